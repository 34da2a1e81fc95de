#include "server/reloader.h"

#include <malloc.h>
#include <sys/stat.h>

#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/metrics.h"
#include "server/query/warm_up.h"
#include "server/snapshot/snapshot.h"
#include "server/writes/follower.h"
#include "storage/database/copied_arrays.h"
#include "storage/log/log_match.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

constexpr auto kLookEvery = std::chrono::milliseconds(200);
// A version may have been refused only because it was still being copied.
constexpr auto kRetryAfter = std::chrono::seconds(30);

// The number in CURRENT would not do: a folder that is wiped and built again repeats it.
std::string MarkOfCurrent(const Path& index) {
  struct stat file{};
  if (stat((index / "CURRENT").c_str(), &file) != 0) return "";
  return fmt::format("{} {} {}", file.st_ino, file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
}

bool IsSameBuild(const v1::Manifest& a, const v1::Manifest& b) {
  return a.index_version() == b.index_version() && a.created_at() == b.created_at() &&
         StampOf(a).fingerprint == StampOf(b).fingerprint;
}

}  // namespace

Reloader::Reloader(std::string index, size_t cache_bytes, LiveSnapshot& live, Follower* follower,
                   Metrics& metrics, ServingRules rules, bool ignores_log)
    : index_(std::move(index)),
      cache_bytes_(cache_bytes),
      rules_(std::move(rules)),
      ignores_log_(ignores_log),
      live_(live),
      follower_(follower),
      metrics_(metrics) {}

absl::Status Reloader::Start() {
  seen_ = MarkOfCurrent(index_);
  RETURN_IF_ERROR(Load().status());
  watcher_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
  return absl::OkStatus();
}

void Reloader::Nudge() {
  const std::scoped_lock lock(mutex_);
  nudged_ = true;
  wake_.notify_one();
}

void Reloader::Watch(const std::stop_token& stop) {
  live_.state().version->TouchPages(
      stop);  // The first version is served meanwhile, as there is no other.
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, stop, kLookEvery, [&] { return nudged_; });
    if (stop.stop_requested()) return;
    const bool nudged = std::exchange(nudged_, false);
    lock.unlock();
    FreeRetired();
    Look(nudged);
    if (follower_ != nullptr || ignores_log_) continue;
    const absl::Status whole = CheckHoldsAcknowledged(live_.state().version->manifest(), index_);
    live_.SetRefusal(whole.ok() ? whole : Unavailable("{}", Message(whole)));
  }
}

void Reloader::Look(bool nudged) {
  const auto start = std::chrono::steady_clock::now();
  const std::string mark = MarkOfCurrent(index_);
  if (std::exchange(seen_, mark) == mark && !nudged && start < retry_at_) return;

  absl::StatusOr<bool> swapped;
  try {
    swapped = Load();
  } catch (const std::bad_alloc&) {
    swapped = ResourceExhausted("it does not fit in memory beside the old one; restart the server");
  }
  const auto end = std::chrono::steady_clock::now();
  const uint32_t served = live_.Get()->version();
  retry_at_ = swapped.ok() ? decltype(end)::max() : end + kRetryAfter;
  if (!swapped.ok()) {
    spdlog::error("refused a new version, and still serving version {}: {}", served,
                  Printable(Message(swapped.status())));
    metrics_.CountReload(/*ok=*/false);
  } else if (*swapped) {
    spdlog::info("now serving version {}, which took {:.2f} s to load", served,
                 std::chrono::duration<double>(end - start).count());
    metrics_.CountReload(/*ok=*/true);
  } else if (nudged) {
    spdlog::info("version {} is still the published one", served);
  }
}

absl::StatusOr<bool> Reloader::Load() {
  ASSIGN_OR_RETURN(const uint32_t number, CurrentVersion(index_));
  const Path folder = VersionFolder(index_, number);
  if (const std::shared_ptr<const Snapshot> served = live_.Get()) {
    ASSIGN_OR_RETURN(const v1::Manifest manifest, ReadManifest(folder));
    if (IsSameBuild(manifest, served->manifest())) return false;
  }
  const uint64_t copied_before = copied_array_bytes;
  ASSIGN_OR_RETURN(IndexVersion version, OpenVersion(folder, cache_bytes_));
  if (follower_ == nullptr) RETURN_IF_ERROR(CheckNotStale(version.manifest, index_));
  ASSIGN_OR_RETURN(std::shared_ptr<const Snapshot> next,
                   Snapshot::Load(std::move(version), rules_));
  if (const uint64_t copied = copied_array_bytes - copied_before; copied > 0)
    spdlog::warn("{} of version {} cannot be mapped here, and is copied into memory",
                 ByteSize(copied), number);
  if (live_.Get() != nullptr) next->TouchPages();
  RETURN_IF_ERROR(WarmUp(*next));
  const Sequence held = next->sequence();
  ASSIGN_OR_RETURN(
      LiveSnapshot::State before,
      follower_ != nullptr
          ? follower_->Serve(std::move(next))
          : live_.Replace({.version = std::move(next), .start = held, .sequence = held}));
  retired_.emplace_back(std::move(before.overlay));
  if (before.version != nullptr) retired_.emplace_back(before.version->stored());
  return true;
}

void Reloader::FreeRetired() {
  // Nobody can take a retired version anew, so once this is its only holder, it stays so.
  const auto is_unused = [](const auto& held) { return held.use_count() <= 1; };
  if (std::erase_if(retired_, is_unused) > 0) malloc_trim(0);
}

}  // namespace coterie
