#pragma once

#include <string_view>
#include <vector>

#include "server/metrics.h"
#include "server/rpc/backend.h"
#include "server/rpc/call.h"
#include "server/rpc/log_limit.h"
#include "server/rpc/options.h"
#include "server/rpc/request_body.h"
#include "server/rpc/sequence_waiters.h"
#include "server/rpc/worker_pool.h"

namespace coterie {

// The one path of every call, whatever its transport. It lets the call in or not, hands it to the
// query engine on a worker thread or to the committer, and records how it went. Thread-safe.
class Dispatcher {
 public:
  Dispatcher(const RpcOptions& options, const Backend& backend);

  const std::vector<Rpc>& rpcs() const { return rpcs_; }
  const Backend& backend() const { return backend_; }
  MemoryPool& memory() { return memory_; }

  // A transport takes a call through these three in turn, and calls End if one of them fails. It
  // reads no body before Admit, which takes the value of the header `authorization`. Parse takes
  // Protobuf's binary form.
  absl::Status Admit(const Call& call, std::string_view authorization);
  absl::Status Parse(Call& call, std::string_view body);
  void Dispatch(Call& call);

  // Records the call, and replies.
  void End(Call& call, absl::Status status);

  // A response of up to this size takes less memory than its call, and is never refused. So the
  // answer to a change that has been made always goes out.
  static constexpr size_t kUncountedResponseBytes = size_t{16} << 10;

  // Counts a response against --response-memory, for as long as `lease` lasts.
  absl::Status HoldResponse(size_t bytes, MemoryPool::Lease& lease) {
    return bytes <= kUncountedResponseBytes ? absl::OkStatus() : responses_.Take(bytes, lease);
  }

 private:
  // Genetic requests cost many times what others do, so they have a queue and workers apart.
  struct Lane {
    LaneMetrics metrics;
    WorkerPool workers;
  };

  void Commit(Call& call);
  void Enqueue(Call& call);
  absl::Status Run(Call& call, Workspace& workspace) const;
  void Record(Call& call, const absl::Status& status);

  // Fails once the caller has given up, or --max-query-seconds have passed since `start`.
  absl::Status CheckInTime(const Call& call, std::chrono::steady_clock::time_point start) const;

  const RpcOptions options_;
  const Backend backend_;
  MemoryPool memory_;  // For requests.
  MemoryPool responses_;
  LogLimit log_limit_;
  std::vector<Rpc> rpcs_;

  // Last, so that their tasks end before the rest is gone.
  Lane main_lane_;
  Lane genetic_lane_;
  SequenceWaiters waiters_{backend_.live};
};

}  // namespace coterie
