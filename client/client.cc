#include "client/client.h"

#include <utility>

#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/security/credentials.h"

#include "common/status.h"

namespace coterie {
namespace {

// 10,000 locations in a finely cut graph can pass gRPC's default of 4 MiB.
constexpr int kMaxResponseBytes = 64 << 20;

std::shared_ptr<grpc::Channel> Connect(const std::string& server) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMaxResponseBytes);
  // A proxy that the environment names is for the web, and not for a backend beside its caller.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(server, grpc::InsecureChannelCredentials(), arguments);
}

}  // namespace

Client::Client(ClientOptions options)
    : options_(std::move(options)), channel_(Connect(options_.server)) {}

Client Client::WithTimeout(std::chrono::milliseconds timeout) const {
  Client client = *this;
  client.options_.timeout = timeout;
  return client;
}

absl::Status Client::Call(std::string_view method, const google::protobuf::Message& request,
                          google::protobuf::Message& response) const {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + options_.timeout);
  const std::string path = fmt::format("/coterie.v1.Coterie/{}", method);
  grpc::CompletionQueue queue;
  grpc::TemplatedGenericStub<google::protobuf::Message, google::protobuf::Message> stub(channel_);
  const auto call = stub.PrepareUnaryCall(&context, path, request, &queue);
  grpc::Status status;
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);

  if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
    return Unavailable(
        "no server answers at {}; start coterie-server there, or name another server ({})",
        options_.server, status.error_message());
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

template <typename Response>
absl::StatusOr<Response> Client::CallFor(std::string_view method,
                                         const google::protobuf::Message& request) const {
  Response response;
  RETURN_IF_ERROR(Call(method, request, response));
  return response;
}

absl::StatusOr<v1::GetPersonalizedCommunitiesResponse> Client::GetPersonalizedCommunities(
    const v1::GetPersonalizedCommunitiesRequest& request) const {
  return CallFor<v1::GetPersonalizedCommunitiesResponse>("GetPersonalizedCommunities", request);
}

absl::StatusOr<v1::FindInterestGroupsResponse> Client::FindInterestGroups(
    const v1::FindInterestGroupsRequest& request) const {
  return CallFor<v1::FindInterestGroupsResponse>("FindInterestGroups", request);
}

absl::StatusOr<v1::SearchCoiResponse> Client::SearchCoi(const v1::SearchCoiRequest& request) const {
  return CallFor<v1::SearchCoiResponse>("SearchCoi", request);
}

absl::StatusOr<v1::GetCoiResponse> Client::GetCoi(const v1::GetCoiRequest& request) const {
  return CallFor<v1::GetCoiResponse>("GetCoi", request);
}

absl::StatusOr<v1::ListCoiNeighborsResponse> Client::ListCoiNeighbors(
    const v1::ListCoiNeighborsRequest& request) const {
  return CallFor<v1::ListCoiNeighborsResponse>("ListCoiNeighbors", request);
}

absl::StatusOr<v1::ListOverlappingCommunitiesResponse> Client::ListOverlappingCommunities(
    const v1::ListOverlappingCommunitiesRequest& request) const {
  return CallFor<v1::ListOverlappingCommunitiesResponse>("ListOverlappingCommunities", request);
}

absl::StatusOr<v1::ListCoCitedCommunitiesResponse> Client::ListCoCitedCommunities(
    const v1::ListCoCitedCommunitiesRequest& request) const {
  return CallFor<v1::ListCoCitedCommunitiesResponse>("ListCoCitedCommunities", request);
}

absl::StatusOr<v1::RecommendResponse> Client::Recommend(const v1::RecommendRequest& request) const {
  return CallFor<v1::RecommendResponse>("Recommend", request);
}

absl::StatusOr<v1::ListMembersResponse> Client::ListMembers(
    const v1::ListMembersRequest& request) const {
  return CallFor<v1::ListMembersResponse>("ListMembers", request);
}

absl::StatusOr<v1::LookupResponse> Client::Lookup(const v1::LookupRequest& request) const {
  return CallFor<v1::LookupResponse>("Lookup", request);
}

absl::StatusOr<v1::GetIndexInfoResponse> Client::GetIndexInfo(
    const v1::GetIndexInfoRequest& request) const {
  return CallFor<v1::GetIndexInfoResponse>("GetIndexInfo", request);
}

}  // namespace coterie
