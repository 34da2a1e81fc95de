#include "server/writes/follower.h"

#include <utility>

#include "google/protobuf/arena.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/overlay/writer.h"
#include "storage/log/log_match.h"
#include "storage/log/open_log.h"

namespace coterie {
namespace {

// In case a notice of a change is lost, and to find out soon that the log is down.
constexpr std::chrono::milliseconds kLookAtLogEvery(200);

template <typename Callback>
absl::Status Replay(ChangeLog& log, const LogPosition& after, OverlayWriter& writer,
                    Callback after_each) {
  return log.Read(after, [&](const LogEntry& entry) {
    google::protobuf::Arena arena;
    auto& changes = *google::protobuf::Arena::CreateMessage<v1::ApplyChangesRequest>(&arena);
    RETURN_IF_ERROR(entry.Parse(changes));
    writer.Apply(changes, ToMicros(entry.time));
    after_each(entry.end());
    return absl::OkStatus();
  });
}

}  // namespace

Follower::Follower(ChangeLog& log, Path index, LiveSnapshot& live)
    : log_(log), index_(std::move(index)), live_(live) {}
Follower::~Follower() = default;

absl::StatusOr<LiveSnapshot::State> Follower::Serve(std::shared_ptr<const Snapshot> version) {
  const std::scoped_lock lock(start_mutex_);
  ASSIGN_OR_RETURN(LiveSnapshot::State before, Start(std::move(version)));
  if (!thread_.joinable())
    thread_ = std::jthread([this](const std::stop_token& stop) { Follow(stop); });
  return before;
}

absl::StatusOr<LiveSnapshot::State> Follower::Start(std::shared_ptr<const Snapshot> version) {
  ASSIGN_OR_RETURN(const LogPosition start, StartOfReplay(log_, version->manifest()));
  RETURN_IF_ERROR(ClaimLog(log_, version->manifest().has_log(), version->stamp().fingerprint,
                           [&] { return ReadDataTables(*version->stored()); }));
  ASSIGN_OR_RETURN(const LogState state, log_.Inspect());
  ASSIGN_OR_RETURN(std::unique_ptr<OverlayWriter> writer,
                   OverlayWriter::Create(version->stored(), start.sequence));
  LogPosition position = start;
  const auto note = [&](const LogPosition& end) { position = end; };
  // Most of it first, while the old overlay still takes writes.
  RETURN_IF_ERROR(Replay(log_, position, *writer, note));
  RETURN_IF_ERROR(NoteTrimmed(log_, index_));

  const std::scoped_lock lock(writer_mutex_);
  RETURN_IF_ERROR(Replay(log_, position, *writer, note));
  RETURN_IF_ERROR(CheckHasAcknowledged(log_, MarkOf(log_.place(), log_at_start_, served())));
  log_at_start_ = state;
  acknowledged_.reset();
  if (auto mark = MarkWriter::Open(AcknowledgedPath(index_), MarkOf(log_.place(), state, position));
      mark.ok())
    acknowledged_.emplace(*std::move(mark));
  writer_.swap(writer);
  caught_up_at_ = std::chrono::steady_clock::now();
  LiveSnapshot::State before = live_.Replace({std::move(version), writer_->overlay(),
                                              start.sequence, position.sequence, writer_->bytes()});
  Advance(position);
  SetLoss(absl::OkStatus());
  return before;
}

LogPosition Follower::served() const {
  const std::scoped_lock lock(position_mutex_);
  return position_;
}

absl::StatusOr<LogPosition> Follower::position() const {
  const std::scoped_lock lock(position_mutex_);
  RETURN_IF_ERROR(loss_);
  return position_;
}

void Follower::SetLoss(absl::Status loss) {
  if (loss.ok()) live_.SetRefusal(loss);
  const std::scoped_lock lock(position_mutex_);
  loss_ = std::move(loss);
}

void Follower::Advance(const LogPosition& position) {
  live_.Advance(position.sequence, writer_->bytes());
  const std::scoped_lock lock(position_mutex_);
  position_ = position;
}

absl::Status Follower::Add(std::span<const v1::ApplyChangesRequest* const> calls, Sequence before,
                           const LogPosition& end) {
  const std::scoped_lock lock(writer_mutex_);
  if (writer_->sequence() == before) {
    writer_->Apply(calls, ToMicros(end.time));
    Advance(end);
  } else if (writer_->sequence() < end.sequence) {
    // If the log is only down, Follow tries again.
    if (const absl::Status status = CatchUp(); !absl::IsUnavailable(status))
      RETURN_IF_ERROR(status);
  }
  if (acknowledged_) acknowledged_->Write(end).IgnoreError();
  return absl::OkStatus();
}

absl::Status Follower::CatchUp() {
  const auto start = std::chrono::steady_clock::now();
  RETURN_IF_ERROR(Replay(log_, served(), *writer_, [&](const LogPosition& end) { Advance(end); }));
  caught_up_at_ = start;
  SetLoss(absl::OkStatus());
  return absl::OkStatus();
}

// Returns OK if it has started over from a log that has been recovered.
absl::Status Follower::HandleFailure(const absl::Status& failure) {
  if (absl::IsUnavailable(failure)) return failure;
  if (absl::IsDataLoss(failure)) SetLoss(failure);
  const std::scoped_lock lock(start_mutex_);
  const absl::StatusOr<LogState> state = log_.Inspect();
  if (!state.ok()) return failure;
  if (state->header.recovered_at_micros() > log_at_start_.header.recovered_at_micros() &&
      Start(live_.state().version).ok()) {
    spdlog::warn("the change log has been recovered; now at sequence {}", live_.sequence());
    return absl::OkStatus();
  }
  if (state->end.time > served().time)
    live_.SetRefusal(Unavailable("this replica lacks acknowledged changes: {}", Message(failure)));
  return failure;
}

void Follower::Follow(const std::stop_token& stop) {
  for (absl::Status last; !stop.stop_requested();) {
    log_.AwaitOthers(kLookAtLogEvery);
    std::unique_lock lock(writer_mutex_);
    absl::Status status = CatchUp();
    lock.unlock();
    if (!status.ok()) status = HandleFailure(status);
    is_log_up_ = status.ok();
    if (std::exchange(last, status).code() == status.code()) continue;
    if (status.ok()) spdlog::info("following the change log again");
    if (!status.ok())
      spdlog::error("staying at sequence {}: {}", live_.sequence(), Printable(Message(status)));
  }
}

}  // namespace coterie
