#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "server/snapshot/live_snapshot.h"
#include "storage/changes/change_log.h"

namespace coterie {

class OverlayWriter;

// Keeps what is served at the end of the log. Thread-safe.
class Follower {
 public:
  // Both must outlive this.
  Follower(ChangeLog& log, LiveSnapshot& live);
  ~Follower();

  // Replays over `version` the changes that it lacks, and then serves it, at a sequence no lower
  // than the one before. Returns what was served until then. The first call starts the following.
  absl::StatusOr<LiveSnapshot::State> Serve(std::shared_ptr<const Snapshot> version);

  // For the entry that this server has just appended, after `before` and up to `last`. Unless the
  // log has gone down meanwhile, they are served when it returns.
  void Add(std::span<const v1::ApplyChangesRequest* const> calls, Sequence before, Sequence last);

  // Whether the last look at the log succeeded.
  bool is_log_up() const { return is_log_up_; }

  // The time since it last knew that it had all changes.
  std::chrono::duration<double> lag() const {
    return std::chrono::steady_clock::now() - caught_up_at_.load();
  }

 private:
  void Follow(const std::stop_token& stop);
  absl::Status CatchUp();
  absl::Status CheckNothingIsLost();

  ChangeLog& log_;
  LiveSnapshot& live_;
  std::mutex mutex_;
  std::unique_ptr<OverlayWriter> writer_;
  std::atomic<bool> is_log_up_ = true;
  std::atomic<std::chrono::steady_clock::time_point> caught_up_at_ =
      std::chrono::steady_clock::now();
  std::jthread thread_;  // Last, so that it stops before the rest is gone.
};

}  // namespace coterie
