#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "server/writes/follower.h"
#include "server/writes/pending_limits.h"

namespace coterie {

// Makes calls' changes durable, and then has them served. The calls that come during one commit
// share the next, and so its sync. Thread-safe.
class Committer {
 public:
  struct Call {
    v1::ApplyChangesRequest* request = nullptr;  // It must last until `finish`.
    // Asked before the commit, with a status that ends the call if it is not OK.
    std::function<absl::Status()> is_wanted;
    // Gets the sequence of the call's last change, on the committer's thread.
    std::function<void(absl::StatusOr<Sequence>)> finish;
    // Its changes have their place in the log by then, or never get one.
    ChangeLog::Deadline deadline = ChangeLog::Deadline::max();
  };

  // The references must outlive this.
  Committer(ChangeLog& log, Follower& follower, const LiveSnapshot& live, PendingLimits limits);

  // Returns false, and drops `call`, if too many are waiting.
  bool TryCommit(Call call);

 private:
  void Work(const std::stop_token& stop);
  void Commit(std::vector<Call> calls);

  // Finishes and drops those of `calls` that are given up meanwhile.
  absl::StatusOr<LogPosition> Append(std::vector<Call>& calls);

  ChangeLog& log_;
  Follower& follower_;
  const LiveSnapshot& live_;
  const PendingLimits limits_;
  std::mutex mutex_;
  std::condition_variable_any has_call_;
  std::deque<Call> waiting_;
  size_t waiting_changes_ = 0;
  std::jthread thread_;  // Last, so that it ends before the rest is gone.
};

}  // namespace coterie
