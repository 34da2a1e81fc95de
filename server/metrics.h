#pragma once

#include <array>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "server/query/phases.h"
#include "server/writes/pending_limits.h"

namespace prometheus {
class Collectable;
class Counter;
class Exposer;
class Gauge;
class Histogram;
class Registry;
}  // namespace prometheus

namespace coterie {

class Follower;
class LiveSnapshot;

// The series of one RPC. They are resolved at start-up, so recording takes no lookup. Thread-safe.
class MethodMetrics {
 public:
  void Record(absl::StatusCode code, const PhaseClock& clock) const;

 private:
  friend class Metrics;
  static constexpr int kCodes = 17;

  std::array<prometheus::Counter*, kCodes> requests_{};
  std::array<prometheus::Counter*, kPhaseNames.size()> phases_{};
  prometheus::Histogram* latency_ = nullptr;
};

// The series of one pool of workers.
struct LaneMetrics {
  prometheus::Gauge& in_flight;
  prometheus::Counter& shed;
};

// The server's Prometheus metrics. Their names are public; see docs/operations.md.
class Metrics {
 public:
  // `follower` is null without live changes. It and `live` must outlive this.
  Metrics(const LiveSnapshot& live, const Follower* follower, PendingLimits max_pending);
  ~Metrics();

  // The results are valid while this is.
  MethodMetrics ForMethod(const std::string& method);
  LaneMetrics ForLane(const std::string& lane);

  prometheus::Gauge& http_connections() const { return *http_connections_; }

  // `files` are those of "tokens" or of "tls". `is_news` if they were not in this state before.
  void SetCredentials(const std::string& files, bool are_refused, bool is_news);
  void SetExpiry(const std::string& file, int64_t unix_seconds);
  void CountReload(bool ok) const;
  void CountChanges(int count) const;

  // Serves /metrics at HOST:PORT until this is destroyed. Returns the port, which matters for 0.
  absl::StatusOr<int> Expose(const std::string& address);

 private:
  std::shared_ptr<prometheus::Registry> registry_;
  std::shared_ptr<prometheus::Collectable> readings_;
  std::array<prometheus::Counter*, 2> reloads_{};  // Refused, and ok.
  prometheus::Counter* changes_;
  prometheus::Gauge* http_connections_;
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace coterie
