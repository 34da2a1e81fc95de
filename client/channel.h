#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"

#include "client/options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace coterie {

// The replicas that a channel sends calls to.
enum class Replicas : uint8_t { kReady, kAll };

// A channel that balances and retries. It connects on first use, so this fails only on options that
// cannot work.
absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options,
                                                           Replicas replicas);

}  // namespace coterie
