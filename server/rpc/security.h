#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "server/rpc/options.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;
class ServerCredentials;
}  // namespace grpc

namespace coterie {

// Refuses to let other machines reach `listen` without TLS and some proof of who calls, unless the
// options allow it outright.
absl::Status CheckExposure(const std::string& listen, const SecurityOptions& options);

// Plain, TLS or mutual TLS. The files are checked now, and read again every few seconds.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    const SecurityOptions& options);

// Ends each call to the reflection service that fails `check`. Its handlers are gRPC's own, so they
// cannot do the check themselves.
using CallCheck = std::function<absl::Status(const grpc::ServerContextBase&)>;
void GuardReflection(grpc::ServerBuilder& builder, CallCheck check);

}  // namespace coterie
