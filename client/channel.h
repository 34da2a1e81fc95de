#pragma once

#include <memory>

#include "absl/status/statusor.h"

#include "client/options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace coterie {

// A channel that balances, checks health and retries. It connects on first use, so this fails only
// on options that cannot work.
absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options);

}  // namespace coterie
