#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>

#include "server/rpc/dispatcher.h"
#include "server/rpc/raw_service.h"
#include "server/rpc/read_limiter.h"

namespace coterie {

// The value of the call's header `authorization`, or nothing.
std::string_view AuthorizationOf(const grpc::ServerContextBase& context);

// Carries gRPC's calls to a Dispatcher, which must outlive it.
class Service final : public RawService {
 public:
  Service(const RpcOptions& options, Dispatcher& dispatcher);

  // It grows by one as each call starts.
  uint64_t calls_started() const { return calls_started_; }
  bool is_idle() const { return calls_ended_ == calls_started_; }

 private:
  class GrpcCall;

  Dispatcher& dispatcher_;
  ReadLimiter reads_;
  std::atomic<uint64_t> calls_started_ = 0;
  std::atomic<uint64_t> calls_ended_ = 0;
};

}  // namespace coterie
