#include "server/metrics.h"

#include <ctime>
#include <filesystem>

#include "absl/time/clock.h"
#include "prometheus/counter.h"
#include "prometheus/exposer.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"

#include "common/base/status.h"
#include "common/process/process_usage.h"
#include "server/snapshot/snapshot.h"
#include "server/writes/follower.h"
#include "storage/database/copied_arrays.h"

namespace coterie {
namespace {

// The registry has one family for each name, however often it is asked.
prometheus::Counter& AddCounter(prometheus::Registry& registry, const char* name, const char* help,
                                const prometheus::Labels& labels) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry).Add(labels);
}

prometheus::Gauge& AddGauge(prometheus::Registry& registry, const char* name, const char* help,
                            const prometheus::Labels& labels) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels);
}

double UnixSeconds(absl::Time time) { return absl::ToDoubleSeconds(time - absl::UnixEpoch()); }

auto OpenFiles() {
  std::error_code ignored;
  return std::ranges::distance(std::filesystem::directory_iterator("/proc/self/fd", ignored));
}

// The metrics that are read at each scrape, and not counted as things happen: those of the index,
// its cache and the process. `live` must have a version by the first scrape.
class Readings final : public prometheus::Collectable {
 public:
  Readings(const LiveSnapshot& live, const Follower* follower, PendingLimits max_pending)
      : live_(live), follower_(follower), max_pending_(max_pending) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families;
    const auto add = [&](const std::string& name, auto value, const char* help) {
      prometheus::ClientMetric metric;
      metric.counter.value = metric.gauge.value = static_cast<double>(value);
      using Type = prometheus::MetricType;
      families.push_back(
          {name, help, name.ends_with("_total") ? Type::Counter : Type::Gauge, {metric}});
    };
    const std::shared_ptr<const Snapshot> snapshot = live_.Get();
    absl::Time built = absl::UnixEpoch();
    absl::ParseTime(absl::RFC3339_sec, snapshot->manifest().created_at(), &built, nullptr);
    add("coterie_index_version", snapshot->version(), "The index version being served.");
    add("coterie_index_age_seconds", absl::ToDoubleSeconds(absl::Now() - built),
        "Time since that version was built.");
    if (follower_ != nullptr) {
      const LiveSnapshot::State state = live_.state();
      add("coterie_change_sequence", state.sequence, "The last change that answers reflect.");
      add("coterie_changes_pending", state.pending(),
          "Changes that the version being served lacks.");
      add("coterie_changes_pending_limit", max_pending_.changes,
          "The value of --max-pending-changes.");
      add("coterie_changes_pending_bytes", state.pending_bytes, "About what those changes take.");
      add("coterie_changes_pending_bytes_limit", max_pending_.bytes,
          "The value of --max-pending-bytes.");
      add("coterie_change_lag_seconds", follower_->lag().count(),
          "Time since the server last knew that it had all changes.");
      add("coterie_change_log_up", follower_->is_log_up(),
          "1 if the last look at the change log succeeded.");
    }
    const CacheCounts cache = BlockCacheCounts();
    add("coterie_block_cache_hits_total", cache.hits, "Blocks that were found in the cache.");
    add("coterie_block_cache_misses_total", cache.misses,
        "Blocks that were read from the index's files.");
    add("coterie_index_copied_bytes_total", copied_array_bytes.load(),
        "Bytes of arrays that could not be mapped, and were copied into memory.");
    add("process_resident_memory_bytes", ResidentBytes(), "Resident memory.");
    add("process_open_fds", OpenFiles(), "Open file descriptors.");
    add("process_cpu_seconds_total", static_cast<double>(std::clock()) / CLOCKS_PER_SEC,
        "Processor time used.");
    add("process_start_time_seconds", started_, "When the process started, in Unix time.");
    return families;
  }

 private:
  const LiveSnapshot& live_;
  const Follower* follower_;
  PendingLimits max_pending_;
  double started_ = UnixSeconds(absl::Now());
};

}  // namespace

void MethodMetrics::Record(absl::StatusCode code, const PhaseClock& clock) const {
  requests_.at(static_cast<size_t>(code))->Increment();
  latency_->Observe(clock.total());
  for (size_t phase = 0; phase < phases_.size(); ++phase)
    phases_[phase]->Increment(clock[static_cast<Phase>(phase)]);
}

Metrics::Metrics(const LiveSnapshot& live, const Follower* follower, PendingLimits max_pending)
    : registry_(std::make_shared<prometheus::Registry>()),
      readings_(std::make_shared<Readings>(live, follower, max_pending)),
      changes_(&AddCounter(*registry_, "coterie_changes_total",
                           "Changes that this server has made durable.", {})),
      http_connections_(&AddGauge(*registry_, "coterie_http_connections",
                                  "Open connections to the port of --http-listen.", {})) {
  const auto reloads = [&](const std::string& result) {
    return &AddCounter(*registry_, "coterie_index_reloads_total",
                       "New index versions that were swapped in, or refused.",
                       {{"result", result}});
  };
  reloads_ = {reloads("refused"), reloads("ok")};
}

Metrics::~Metrics() = default;

MethodMetrics Metrics::ForMethod(const std::string& method) {
  // Most answers take under a millisecond, so the steps are finest there.
  const prometheus::Histogram::BucketBoundaries seconds = {
      50e-6, 100e-6, 200e-6, 300e-6, 400e-6, 500e-6, 600e-6, 700e-6, 800e-6, 900e-6, 1e-3, 1.5e-3,
      2e-3,  3e-3,   5e-3,   0.01,   0.025,  0.05,   0.1,    0.25,   0.5,    1,      2.5,  10};
  MethodMetrics metrics;
  metrics.latency_ = &prometheus::BuildHistogram()
                          .Name("coterie_request_duration_seconds")
                          .Help("Time from a request's arrival to its answer, waiting included.")
                          .Register(*registry_)
                          .Add({{"method", method}}, seconds);
  for (int code = 0; code < MethodMetrics::kCodes; ++code) {
    const std::string name = absl::StatusCodeToString(static_cast<absl::StatusCode>(code));
    metrics.requests_[code] = &AddCounter(*registry_, "coterie_requests_total",
                                          "Finished requests, by method and gRPC status code.",
                                          {{"method", method}, {"code", name}});
  }
  for (size_t phase = 0; phase < kPhaseNames.size(); ++phase) {
    metrics.phases_[phase] = &AddCounter(*registry_, "coterie_query_phase_seconds_total",
                                         "Time that requests have spent in each phase.",
                                         {{"method", method}, {"phase", kPhaseNames[phase]}});
  }
  return metrics;
}

LaneMetrics Metrics::ForLane(const std::string& lane) {
  return {.in_flight = AddGauge(*registry_, "coterie_requests_in_flight",
                                "Requests that are waiting or running.", {{"lane", lane}}),
          .shed = AddCounter(*registry_, "coterie_requests_shed_total",
                             "Requests that were refused because the queue was full.",
                             {{"lane", lane}})};
}

void Metrics::SetCredentials(const std::string& files, bool are_refused, bool is_news) {
  AddGauge(*registry_, "coterie_credentials_refused",
           "1 while the files cannot be used, and the last good ones are in force.",
           {{"files", files}})
      .Set(are_refused ? 1 : 0);
  AddCounter(*registry_, "coterie_credential_refusals_total",
             "Times that the files have become unusable.", {{"files", files}})
      .Increment(are_refused && is_news ? 1 : 0);
}

void Metrics::SetExpiry(const std::string& file, int64_t unix_seconds) {
  AddGauge(*registry_, "coterie_certificate_expiry_time_seconds",
           "When the certificate in force expires, in Unix time.", {{"file", file}})
      .Set(static_cast<double>(unix_seconds));
}

void Metrics::CountReload(bool ok) const { reloads_[ok ? 1 : 0]->Increment(); }

void Metrics::CountChanges(int count) const { changes_->Increment(count); }

absl::StatusOr<int> Metrics::Expose(const std::string& address) {
  // The HTTP library takes no host names.
  const std::string numeric =
      address.starts_with("localhost:") ? "127.0.0.1" + address.substr(9) : address;
  try {
    exposer_ = std::make_unique<prometheus::Exposer>(numeric);
  } catch (const std::exception&) {
    if (address.starts_with('[')) {
      return Unavailable(
          "cannot serve metrics on {}: Debian builds the HTTP library, civetweb, without IPv6; "
          "give --metrics-listen an IPv4 address such as 127.0.0.1:9464, with a proxy if IPv6 "
          "must reach it",
          address);
    }
    return Unavailable(
        "cannot serve metrics on {}: the port is in use, or the address is not this machine's; "
        "choose another with --metrics-listen, or turn them off with --metrics-listen off",
        address);
  }
  exposer_->RegisterCollectable(registry_);
  exposer_->RegisterCollectable(readings_);
  return exposer_->GetListeningPorts().front();
}

}  // namespace coterie
