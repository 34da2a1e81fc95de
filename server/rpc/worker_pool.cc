#include "server/rpc/worker_pool.h"

#include <unistd.h>

#include <tuple>
#include <utility>

namespace coterie {

WorkerPool::WorkerPool(size_t threads, size_t max_waiting, int niceness)
    : max_waiting_(max_waiting) {
  while (threads_.size() < threads)
    threads_.emplace_back([this, niceness](const std::stop_token& stop) {
      std::ignore = nice(niceness);  // On Linux, of this thread alone.
      Work(stop);
    });
}

bool WorkerPool::TryRun(Task task) {
  {
    const std::scoped_lock lock(mutex_);
    if (waiting_.size() >= max_waiting_) return false;
    waiting_.push_back(std::move(task));
  }
  has_task_.notify_one();
  return true;
}

void WorkerPool::Work(const std::stop_token& stop) {
  Workspace workspace;
  std::unique_lock lock(mutex_);
  while (has_task_.wait(lock, stop, [&] { return !waiting_.empty(); })) {
    const Task task = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    task(workspace);
    workspace.Reset();
    lock.lock();
  }
}

}  // namespace coterie
