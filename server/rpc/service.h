#pragma once

#include <atomic>
#include <deque>
#include <string>

#include "common/messages/methods.h"
#include "server/metrics.h"
#include "server/rpc/backend.h"
#include "server/rpc/log_limit.h"
#include "server/rpc/options.h"
#include "server/rpc/raw_service.h"
#include "server/rpc/read_limiter.h"
#include "server/rpc/request_body.h"
#include "server/rpc/sequence_waiters.h"
#include "server/rpc/worker_pool.h"

namespace coterie {

// Lets each call in or not before it reads the request, hands it to the query engine on a worker
// thread or to the committer, and records how it went.
class Service final : public RawService {
 public:
  Service(const RpcOptions& options, const Backend& backend);

  // It grows by one as each call starts.
  uint64_t calls_started() const { return calls_started_; }
  bool is_idle() const { return calls_ended_ == calls_started_; }

 private:
  // Genetic requests cost many times what others do, so they have a queue and workers apart.
  struct Lane {
    LaneMetrics metrics;
    WorkerPool workers;
  };

  struct Rpc {
    Method method;
    MethodMetrics metrics;

    bool writes() const { return method.name == "ApplyChanges"; }
    bool may_be_genetic() const { return method.name == "GetPersonalizedCommunities"; }
  };

  class Call;

  // A call's steps, in order.
  absl::Status Admit(const Call& call);
  void Dispatch(Call& call);
  void Commit(Call& call);
  void Enqueue(Call& call);
  absl::Status Run(Call& call, Workspace& workspace) const;
  void Record(Call& call, const absl::Status& status);

  // Fails once the caller has given up, or --max-query-seconds have passed since `start`.
  absl::Status CheckInTime(const Call& call, std::chrono::steady_clock::time_point start) const;

  const RpcOptions options_;
  const Backend backend_;
  RequestMemory memory_;
  ReadLimiter reads_;
  LogLimit log_limit_;
  std::deque<Rpc> rpcs_;
  std::atomic<uint64_t> calls_started_ = 0;
  std::atomic<uint64_t> calls_ended_ = 0;

  // Last, so that their tasks end before the rest is gone.
  Lane main_lane_;
  Lane genetic_lane_;
  SequenceWaiters waiters_{backend_.live};
};

}  // namespace coterie
