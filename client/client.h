#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "client/options.h"
#include "coterie/v1/coterie.pb.h"
#include "coterie/v1/methods.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace coterie {

// Calls a Coterie server, or its replicas in turn. Each method blocks until the answer or the
// timeout, and fails with the server's status, or with UNAVAILABLE if no server answers. A call
// that a replica drops is tried again on another. It connects on first use, and again as needed.
// Thread-safe; copies share their connections.
//
//   const coterie::Client client({.server = "127.0.0.1:50051"});
//   coterie::v1::GetPersonalizedCommunitiesRequest request;
//   request.mutable_need()->set_text("modal jazz");
//   const auto response = client.GetPersonalizedCommunities(request);
class Client {
 public:
  explicit Client(ClientOptions options = {});

  // A client on the same connection, whose calls have another timeout.
  Client WithTimeout(std::chrono::milliseconds timeout) const;

  // One for each RPC, as in `absl::StatusOr<v1::LookupResponse> Lookup(const v1::LookupRequest&)`.
#define COTERIE_DECLARE_CALL(Name) \
  absl::StatusOr<v1::Name##Response> Name(const v1::Name##Request& request = {}) const;
  COTERIE_FOR_EACH_RPC(COTERIE_DECLARE_CALL)
#undef COTERIE_DECLARE_CALL

  // After a failure the changes have been made all or not at all, so send them again.
  absl::StatusOr<v1::ApplyChangesResponse> ApplyChanges(
      const v1::ApplyChangesRequest& request) const;

  // OK if a server reports SERVING. It needs no token.
  absl::Status CheckHealth() const;

  // Calls a method by its name, as in "Lookup". The messages must be of that method's types.
  absl::Status Call(std::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) const;

 private:
  absl::Status CallPath(const std::string& path, const google::protobuf::Message& request,
                        google::protobuf::Message& response) const;

  ClientOptions options_;
  absl::StatusOr<std::shared_ptr<grpc::Channel>> channel_;
  // For when no replica is ready, so that one can say why. It connects only then.
  absl::StatusOr<std::shared_ptr<grpc::Channel>> unchecked_channel_;
};

}  // namespace coterie
