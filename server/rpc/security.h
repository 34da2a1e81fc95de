#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "server/rpc/options.h"

namespace grpc {
class ServerBuilder;
class ServerContextBase;

}  // namespace grpc

namespace coterie {

// Whether only this machine is meant by a host, or can reach an address to listen on.
bool IsLoopback(std::string_view host);
bool IsLocal(std::string_view listen);

// Refuses to let other machines reach `listen` without TLS and some proof of who calls, unless the
// options allow it outright. `flag` is the one that names it.
absl::Status CheckExposure(std::string_view flag, const std::string& listen,
                           const SecurityOptions& options);

// Ends each call to the reflection service that fails `check`. Its handlers are gRPC's own, so they
// cannot do the check themselves.
using CallCheck = std::function<absl::Status(const grpc::ServerContextBase&)>;
void GuardReflection(grpc::ServerBuilder& builder, CallCheck check);

}  // namespace coterie
