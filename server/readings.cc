#include "server/readings.h"

#include <ctime>
#include <filesystem>

#include "absl/time/clock.h"

#include "common/process/process_usage.h"
#include "server/snapshot/snapshot.h"
#include "server/writes/follower.h"
#include "storage/database/copied_arrays.h"

namespace coterie {
namespace {

double UnixSeconds(absl::Time time) { return absl::ToDoubleSeconds(time - absl::UnixEpoch()); }

auto OpenFiles() {
  std::error_code ignored;
  return std::ranges::distance(std::filesystem::directory_iterator("/proc/self/fd", ignored));
}

}  // namespace

Readings::Readings(const LiveSnapshot& live, const Follower* follower, PendingLimits max_pending)
    : live_(live),
      follower_(follower),
      max_pending_(max_pending),
      started_(UnixSeconds(absl::Now())) {}

std::vector<prometheus::MetricFamily> Readings::Collect() const {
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
    add("coterie_changes_pending", state.pending(), "Changes that the version being served lacks.");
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

}  // namespace coterie
