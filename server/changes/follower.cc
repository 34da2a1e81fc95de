#include "server/changes/follower.h"

#include <utility>

#include "google/protobuf/arena.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/overlay/writer.h"

namespace coterie {
namespace {

// In case a notice of a change is lost, and to find out soon that the log is down.
constexpr std::chrono::milliseconds kLookAtLogEvery(200);

template <typename Callback>
absl::Status Replay(ChangeLog& log, OverlayWriter& writer, Callback after_each) {
  return log.Read(writer.sequence(), [&](const LogEntry& entry) {
    google::protobuf::Arena arena;
    auto& changes = *google::protobuf::Arena::CreateMessage<v1::ApplyChangesRequest>(&arena);
    RETURN_IF_ERROR(entry.Parse(changes));
    writer.Apply(changes);
    after_each();
    return absl::OkStatus();
  });
}

}  // namespace

Follower::Follower(ChangeLog& log, LiveSnapshot& live) : log_(log), live_(live) {}
Follower::~Follower() = default;

absl::StatusOr<LiveSnapshot::State> Follower::Serve(std::shared_ptr<const Snapshot> version) {
  ASSIGN_OR_RETURN(const Sequence start, StartOfReplay(log_, version->sequence()));
  ASSIGN_OR_RETURN(std::unique_ptr<OverlayWriter> writer,
                   OverlayWriter::Create(version->stored(), start));
  // Most of it first, while the old overlay still takes writes.
  RETURN_IF_ERROR(Replay(log_, *writer, [] {}));
  const std::scoped_lock lock(mutex_);
  RETURN_IF_ERROR(Replay(log_, *writer, [] {}));
  writer_.swap(writer);
  caught_up_at_ = std::chrono::steady_clock::now();
  LiveSnapshot::State before =
      live_.Replace({std::move(version), writer_->overlay(), start, writer_->sequence()});
  if (!thread_.joinable())
    thread_ = std::jthread([this](const std::stop_token& stop) { Follow(stop); });
  return before;
}

void Follower::Add(std::span<const v1::ApplyChangesRequest* const> calls, Sequence before,
                   Sequence last) {
  const std::scoped_lock lock(mutex_);
  if (writer_->sequence() == before) {
    for (const v1::ApplyChangesRequest* changes : calls) writer_->Apply(*changes);
    live_.Advance(last);
  } else if (writer_->sequence() < last) {
    CatchUp().IgnoreError();  // Follow tries again, and reports it.
  }
}

absl::Status Follower::CatchUp() {
  const auto start = std::chrono::steady_clock::now();
  RETURN_IF_ERROR(Replay(log_, *writer_, [&] { live_.Advance(writer_->sequence()); }));
  caught_up_at_ = start;
  return absl::OkStatus();
}

// As after a failover to a standby that was behind.
absl::Status Follower::CheckNothingIsLost() {
  const Sequence served = live_.sequence();
  ASSIGN_OR_RETURN(const LogBounds bounds, log_.Bounds());
  if (bounds.last >= served) return absl::OkStatus();
  return DataLoss(
      "the change log has lost the changes from {} to {}; restore it, or restart every replica to "
      "go on without them",
      bounds.last + 1, served);
}

void Follower::Follow(const std::stop_token& stop) {
  for (absl::Status last; !stop.stop_requested();) {
    absl::Status status =
        log_.AwaitOthers(kLookAtLogEvery) ? absl::OkStatus() : CheckNothingIsLost();
    if (status.ok()) {
      const std::scoped_lock lock(mutex_);
      status = CatchUp();
    }
    is_log_up_ = status.ok();
    if (std::exchange(last, status).code() == status.code()) continue;
    if (status.ok()) spdlog::info("following the change log again");
    if (!status.ok())
      spdlog::error("still serving sequence {}: {}", live_.sequence(), Printable(Message(status)));
  }
}

}  // namespace coterie
