#include "client/client.h"

#include <algorithm>
#include <random>
#include <utility>

#include "google/protobuf/wrappers.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/security/credentials.h"

#include "client/channel.h"
#include "common/base/status.h"
#include "common/messages/changes.h"
#include "common/messages/methods.h"

namespace coterie {
namespace {

constexpr std::chrono::milliseconds kReconnectWait(20);

struct Attempt {
  grpc::Status status;
  bool found_no_server = false;
};

Attempt TryCall(const std::shared_ptr<grpc::Channel>& channel, const ClientOptions& options,
                std::chrono::system_clock::time_point deadline, const std::string& path,
                const google::protobuf::Message& request, google::protobuf::Message& response) {
  // gRPC connects on the time of those who wait. If every call failed at once, each step of a
  // handshake with a server that is back would take five seconds.
  if (channel->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_TRANSIENT_FAILURE)
    channel->WaitForConnected(std::chrono::system_clock::now() +
                              std::min(kReconnectWait, options.timeout / 4));
  grpc::ClientContext context;
  context.set_deadline(deadline);
  if (!options.token.empty()) context.AddMetadata("authorization", "Bearer " + options.token);
  grpc::CompletionQueue queue;
  grpc::TemplatedGenericStub<google::protobuf::Message, google::protobuf::Message> stub(channel);
  const auto call = stub.PrepareUnaryCall(&context, path, request, &queue);
  grpc::Status status;
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  queue.Next(&tag, &ok);
  return {status, status.error_code() == grpc::StatusCode::UNAVAILABLE &&
                      !context.GetServerTrailingMetadata().contains(kFromServerKey)};
}

bool IsEventWithoutId(const v1::Change& change) {
  return change.has_event() && change.event().id().empty();
}

// The channel may send a call twice, and an event must count once.
v1::ApplyChangesRequest WithEventIds(v1::ApplyChangesRequest request) {
  std::random_device device;
  const std::string call = fmt::format("{:08x}{:08x}{:08x}", device(), device(), device());
  for (int i = 0; i < request.changes_size(); ++i) {
    if (IsEventWithoutId(request.changes(i)))
      request.mutable_changes(i)->mutable_event()->set_id(
          fmt::format("{}{}-{}", kMadeUpEventId, call, i));
  }
  return request;
}

}  // namespace

Client::Client(ClientOptions options)
    : options_(std::move(options)),
      channel_(OpenChannel(options_, Replicas::kReady)),
      unchecked_channel_(OpenChannel(options_, Replicas::kAll)) {}

Client Client::WithTimeout(std::chrono::milliseconds timeout) const {
  Client client = *this;
  client.options_.timeout = timeout;
  return client;
}

absl::Status Client::CallPath(const std::string& path, const google::protobuf::Message& request,
                              google::protobuf::Message& response) const {
  RETURN_IF_ERROR(channel_.status());
  const auto deadline = std::chrono::system_clock::now() + options_.timeout;
  Attempt attempt = TryCall(*channel_, options_, deadline, path, request, response);
  if (attempt.found_no_server && unchecked_channel_.ok())
    attempt = TryCall(*unchecked_channel_, options_, deadline, path, request, response);
  const grpc::Status& status = attempt.status;
  if (attempt.found_no_server) {
    return Unavailable(
        "no server answers at {}{}; start coterie-server there, name another server, or check that "
        "both sides agree on TLS ({})",
        options_.server, options_.uses_tls() ? " over TLS" : "", status.error_message());
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

absl::Status Client::Call(std::string_view method, const google::protobuf::Message& request,
                          google::protobuf::Message& response) const {
  const std::string path = fmt::format("/coterie.v1.Coterie/{}", method);
  const auto* const changes =
      google::protobuf::DynamicCastToGenerated<v1::ApplyChangesRequest>(&request);
  if (changes != nullptr && std::ranges::any_of(changes->changes(), IsEventWithoutId))
    return CallPath(path, WithEventIds(*changes), response);
  return CallPath(path, request, response);
}

absl::Status Client::CheckHealth() const {
  // On the wire these are the health service's messages, for which Debian ships no header.
  constexpr int kServing = 1;
  google::protobuf::Int32Value state;
  RETURN_IF_ERROR(CallPath("/grpc.health.v1.Health/Check", google::protobuf::StringValue(), state));
  return state.value() == kServing ? absl::OkStatus()
                                   : Unavailable("the server is stopping; name another");
}

#define COTERIE_DEFINE_CALL(Name)                                                           \
  absl::StatusOr<v1::Name##Response> Client::Name(const v1::Name##Request& request) const { \
    v1::Name##Response response;                                                            \
    RETURN_IF_ERROR(Call(#Name, request, response));                                        \
    return response;                                                                        \
  }
COTERIE_FOR_EACH_RPC(COTERIE_DEFINE_CALL)
COTERIE_DEFINE_CALL(ApplyChanges)
#undef COTERIE_DEFINE_CALL

}  // namespace coterie
