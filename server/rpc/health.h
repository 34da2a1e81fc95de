#pragma once

#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <thread>

#include "server/rpc/raw_service.h"
#include "server/rpc/read_limiter.h"

namespace coterie {

// grpc.health.v1.Health, for the empty name and for Coterie's. gRPC's own cannot read a compressed
// request unless gRPC inflates all of them, with no bound. Thread-safe.
class HealthService final : public RawService {
 public:
  // While `is_ready` is false, a check or a watch of Coterie's name gives NOT_SERVING. The empty
  // name does not, since that is what makes a supervisor restart the process.
  explicit HealthService(std::function<bool()> is_ready);

  // From now on it reports NOT_SERVING. It tells those who watch, and ends their calls.
  void Stop();

 private:
  class Call;

  // Tells each watcher whose state is no longer the one that it was sent.
  void SendChanges();

  const std::function<bool()> is_ready_;
  // Its own, so that a health check never waits for queries to arrive.
  ReadLimiter reads_{2};
  std::mutex mutex_;
  bool is_stopping_ = false;
  std::set<Call*> watchers_;  // Those with no write under way.
  std::jthread thread_;       // Last, so that it ends before the rest is gone.
};

}  // namespace coterie
