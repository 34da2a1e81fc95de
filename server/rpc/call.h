#pragma once

#include <chrono>
#include <optional>

#include "absl/status/status.h"

#include "common/messages/methods.h"
#include "server/metrics.h"
#include "server/query/arena.h"
#include "server/rpc/request_body.h"

namespace coterie {

// A method of the API, as it is served.
struct Rpc {
  Method method;
  MethodMetrics metrics;

  bool writes() const { return method.name == "ApplyChanges"; }
  bool may_be_genetic() const { return method.name == "GetPersonalizedCommunities"; }
};

// One call on its way through a Dispatcher. Each transport derives its own, and keeps it until
// Reply has been called.
class Call {
 public:
  using Deadline = std::chrono::system_clock::time_point;

  Call(const Rpc& rpc, Deadline deadline) : rpc_(rpc), deadline_(deadline) {}
  virtual ~Call() = default;

  const Rpc& rpc() const { return rpc_; }

  // Fails once the caller has given up, or the deadline has passed.
  absl::Status CheckStillWanted() const {
    // The caller's timer starts before ours, so its cancellation can arrive just ahead of our
    // deadline.
    constexpr auto kSlack = std::chrono::milliseconds(10);
    const auto now = std::chrono::system_clock::now();
    const bool cancelled = IsCancelled();
    if (deadline_ <= (cancelled ? now + kSlack : now))
      return absl::DeadlineExceededError("the deadline passed; allow more time, or ask for less");
    return cancelled ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
  }

 private:
  friend class Dispatcher;

  // Whether the caller has given up. Asked often, and from any thread.
  virtual bool IsCancelled() const = 0;

  // Keeps the bytes to send, if Dispatcher::HoldResponse has room for them. On any thread.
  virtual absl::Status Encode(const google::protobuf::Message& response) = 0;

  // Called once, on any thread. If `status` is OK, Encode has succeeded.
  virtual void Reply(const absl::Status& status) = 0;

  const Rpc& rpc_;
  const Deadline deadline_;
  PhaseClock clock_;
  MemoryPool::Lease memory_;
  std::optional<CallArena> arena_;                // From when it is read until it is answered.
  google::protobuf::Message* request_ = nullptr;  // Both are in the arena.
  google::protobuf::Message* response_ = nullptr;
};

}  // namespace coterie
