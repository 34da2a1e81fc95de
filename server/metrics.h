#pragma once

#include <array>
#include <chrono>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace prometheus {
class Counter;
class Exposer;
class Histogram;
class Registry;
template <typename T>
class Family;
}  // namespace prometheus

namespace coterie {

// The series of one RPC. They are resolved at start-up, so recording takes no lookup. Thread-safe.
class MethodMetrics {
 public:
  void Record(absl::StatusCode code, std::chrono::duration<double> latency) const;

 private:
  friend class Metrics;
  static constexpr int kCodes = 17;

  std::array<prometheus::Counter*, kCodes> requests_{};
  prometheus::Histogram* latency_ = nullptr;
};

// The server's Prometheus metrics. Their names are public; see docs/operations.md.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // The result is valid while this is.
  MethodMetrics ForMethod(const std::string& method);

  // Serves /metrics at HOST:PORT until this is destroyed. Returns the port, which matters for 0.
  absl::StatusOr<int> Expose(const std::string& address);

 private:
  std::shared_ptr<prometheus::Registry> registry_;
  prometheus::Family<prometheus::Counter>& requests_;
  prometheus::Family<prometheus::Histogram>& latency_;
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace coterie
