#pragma once

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/status.h"

#include "server/snapshot/live_snapshot.h"

namespace coterie {

class Follower;
class Metrics;

// Keeps a LiveSnapshot at the version that the index folder's CURRENT names. Versions are loaded
// and freed on a thread of its own, so no request pays for either.
class Reloader {
 public:
  // `follower` is null without live changes. It, `live` and `metrics` must outlive this. Unless it
  // `ignores_log`, reads are then refused while the folder knows of changes that the version lacks.
  Reloader(std::string index, size_t cache_bytes, LiveSnapshot& live, Follower* follower,
           Metrics& metrics, ServingRules rules = {}, bool ignores_log = false);

  // Loads the published version, and from then on watches for another.
  absl::Status Start();
  // Looks at once, and tries a refused version again.
  void Nudge();

 private:
  void Watch(const std::stop_token& stop);
  void Look(bool nudged);
  // Whether there was a version to swap in, other than the one being served.
  absl::StatusOr<bool> Load();
  void FreeRetired();

  const std::string index_;
  const size_t cache_bytes_;
  const ServingRules rules_;
  const bool ignores_log_;
  LiveSnapshot& live_;
  Follower* follower_;
  Metrics& metrics_;
  std::string seen_;  // Tells one writing of CURRENT from another.
  std::chrono::steady_clock::time_point retry_at_ = std::chrono::steady_clock::time_point::max();
  std::vector<std::shared_ptr<const void>> retired_;  // Overlays, and their versions.

  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool nudged_ = false;
  std::jthread watcher_;  // Last, so that it stops before the rest is gone.
};

}  // namespace coterie
