#pragma once

#include <memory>
#include <mutex>
#include <utility>

namespace coterie {

class Snapshot;

// The version being served. A request takes it once, and so sees one version throughout.
// Thread-safe.
class LiveSnapshot {
 public:
  std::shared_ptr<const Snapshot> Get() const {
    const std::scoped_lock lock(mutex_);
    return snapshot_;
  }

  // Returns the one before.
  std::shared_ptr<const Snapshot> Replace(std::shared_ptr<const Snapshot> next) {
    const std::scoped_lock lock(mutex_);
    return std::exchange(snapshot_, std::move(next));
  }

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Snapshot> snapshot_;
};

}  // namespace coterie
