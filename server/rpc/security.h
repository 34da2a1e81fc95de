#pragma once

#include <functional>
#include <string>

#include "absl/status/status.h"

#include "server/rpc/options.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;

}  // namespace grpc

namespace coterie {

// Refuses to let other machines reach `listen` without TLS and some proof of who calls, unless the
// options allow it outright.
absl::Status CheckExposure(const std::string& listen, const SecurityOptions& options);

// Ends each call to the reflection service that fails `check`. Its handlers are gRPC's own, so they
// cannot do the check themselves.
using CallCheck = std::function<absl::Status(const grpc::ServerContextBase&)>;
void GuardReflection(grpc::ServerBuilder& builder, CallCheck check);

}  // namespace coterie
