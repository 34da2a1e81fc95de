#pragma once

#include <atomic>
#include <chrono>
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
  uint64_t open_calls() const { return calls_started_ - calls_ended_; }
  uint64_t uploads() const { return uploads_; }  // Those whose request has yet to arrive.

 private:
  class GrpcCall;

  Dispatcher& dispatcher_;
  const std::chrono::microseconds transfer_time_;
  ReadLimiter reads_;
  std::atomic<uint64_t> calls_started_ = 0;
  std::atomic<uint64_t> calls_ended_ = 0;
  std::atomic<uint64_t> uploads_ = 0;
};

}  // namespace coterie
