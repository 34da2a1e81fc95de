#include "server/metrics.h"

#include <exception>

#include "prometheus/counter.h"
#include "prometheus/exposer.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"

#include "common/status.h"

namespace coterie {

void MethodMetrics::Record(absl::StatusCode code, std::chrono::duration<double> latency) const {
  requests_.at(static_cast<size_t>(code))->Increment();
  latency_->Observe(latency.count());
}

Metrics::Metrics()
    : registry_(std::make_shared<prometheus::Registry>()),
      requests_(prometheus::BuildCounter()
                    .Name("coterie_requests_total")
                    .Help("Finished requests, by method and gRPC status code.")
                    .Register(*registry_)),
      latency_(prometheus::BuildHistogram()
                   .Name("coterie_request_duration_seconds")
                   .Help("Time from a request's arrival to its answer, waiting included.")
                   .Register(*registry_)) {}

Metrics::~Metrics() = default;

MethodMetrics Metrics::ForMethod(const std::string& method) {
  // Most answers take under a millisecond, so the steps are finest there.
  const prometheus::Histogram::BucketBoundaries seconds = {
      50e-6, 100e-6, 200e-6, 300e-6, 400e-6, 500e-6, 600e-6, 700e-6, 800e-6, 900e-6, 1e-3, 1.5e-3,
      2e-3,  3e-3,   5e-3,   0.01,   0.025,  0.05,   0.1,    0.25,   0.5,    1,      2.5,  10};
  MethodMetrics metrics;
  metrics.latency_ = &latency_.Add({{"method", method}}, seconds);
  for (int code = 0; code < MethodMetrics::kCodes; ++code) {
    const std::string name = absl::StatusCodeToString(static_cast<absl::StatusCode>(code));
    metrics.requests_[code] = &requests_.Add({{"method", method}, {"code", name}});
  }
  return metrics;
}

absl::StatusOr<int> Metrics::Expose(const std::string& address) {
  // The HTTP library takes no host names.
  const std::string numeric =
      address.starts_with("localhost:") ? "127.0.0.1" + address.substr(9) : address;
  try {
    exposer_ = std::make_unique<prometheus::Exposer>(numeric);
  } catch (const std::exception&) {
    return Unavailable(
        "cannot serve metrics on {}: the port is in use, or the address is not this machine's; "
        "choose another with --metrics-listen, or turn them off with --metrics-listen off",
        address);
  }
  exposer_->RegisterCollectable(registry_);
  return exposer_->GetListeningPorts().front();
}

}  // namespace coterie
