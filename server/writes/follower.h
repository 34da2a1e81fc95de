#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <thread>

#include "server/snapshot/live_snapshot.h"
#include "storage/log/change_log.h"
#include "storage/log/log_mark.h"

namespace coterie {

class OverlayWriter;

// Keeps what is served at the end of the log. Thread-safe.
//
// If the log loses changes that are being served, this takes no more. If the log then gets others,
// which can never be applied here, it has reads refused too. Both end when the log is restored, or
// `coterie-index recover` has accepted the loss.
class Follower {
 public:
  // `log` is that of the folder `index`. It and `live` must outlive this.
  Follower(ChangeLog& log, Path index, LiveSnapshot& live);
  ~Follower();

  // Checks that `version` belongs with the log, replays over it the changes that it lacks, and
  // serves it. Returns what was served until then. The first call starts the following.
  absl::StatusOr<LiveSnapshot::State> Serve(std::shared_ptr<const Snapshot> version);

  // The last change that is served, which the log must have for another to be appended. Fails while
  // the log is known to have lost any.
  absl::StatusOr<LogPosition> position() const;

  // For the entry that this server has just appended, after `before` and up to `end`. Unless the
  // log has gone down meanwhile, its changes are served when this returns OK.
  absl::Status Add(std::span<const v1::ApplyChangesRequest* const> calls, Sequence before,
                   const LogPosition& end);

  // Whether the last look at the log succeeded.
  bool is_log_up() const { return is_log_up_; }

  // The time since it last knew that it had all changes.
  std::chrono::duration<double> lag() const {
    return std::chrono::steady_clock::now() - caught_up_at_.load();
  }

 private:
  absl::StatusOr<LiveSnapshot::State> Start(std::shared_ptr<const Snapshot> version);
  void Follow(const std::stop_token& stop);
  absl::Status HandleFailure(const absl::Status& failure);

  // These need `writer_mutex_`.
  absl::Status CatchUp();
  void Advance(const LogPosition& position);

  LogPosition served() const;
  void SetLoss(absl::Status loss);

  ChangeLog& log_;
  const Path index_;
  LiveSnapshot& live_;

  std::mutex start_mutex_;
  LogState log_at_start_;

  std::mutex writer_mutex_;
  std::unique_ptr<OverlayWriter> writer_;
  std::optional<MarkWriter> acknowledged_;  // Nothing if the folder cannot be written.

  mutable std::mutex position_mutex_;  // Never held while the log is read.
  LogPosition position_;
  absl::Status loss_;

  std::atomic<bool> is_log_up_ = true;
  std::atomic<std::chrono::steady_clock::time_point> caught_up_at_ =
      std::chrono::steady_clock::now();
  std::jthread thread_;  // Last, so that it stops before the rest is gone.
};

}  // namespace coterie
