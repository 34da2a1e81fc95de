#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "server/query/workspace.h"

namespace coterie {

// Runs tasks on a fixed set of threads, first come first served, with a bounded queue. gRPC's own
// threads must not block, so queries run here. Thread-safe.
class WorkerPool {
 public:
  // A task gets the workspace of the thread that runs it.
  using Task = std::function<void(Workspace&)>;

  // With a `niceness` above 0, its threads give way to the others of the process.
  WorkerPool(size_t threads, size_t max_waiting, int niceness = 0);

  // Runs the tasks that are still waiting first.
  ~WorkerPool() = default;

  // Returns false, and drops `task`, if the queue is full.
  bool TryRun(Task task);

  bool is_full() const {
    const std::scoped_lock lock(mutex_);
    return waiting_.size() >= max_waiting_;
  }

 private:
  void Work(const std::stop_token& stop);

  const size_t max_waiting_;
  mutable std::mutex mutex_;
  std::condition_variable_any has_task_;
  std::deque<Task> waiting_;
  std::vector<std::jthread> threads_;  // Last, so that they end before the rest is gone.
};

}  // namespace coterie
