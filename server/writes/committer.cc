#include "server/writes/committer.h"

#include <algorithm>
#include <string>
#include <utility>

#include "common/base/status.h"
#include "common/messages/changes.h"
#include "server/writes/admission.h"

namespace coterie {
namespace {

// About a second of work, whether in small calls or in large ones.
constexpr size_t kMaxWaitingCalls = 4096;
constexpr size_t kMaxWaitingChanges = 300'000;

// Calls share an entry only up to this size, since every reader holds an entry whole.
constexpr size_t kMaxSharedBytes = size_t{4} << 20;

// Finishes and drops the calls for which `check` fails. Returns whether there were any.
template <typename Check>
bool DropFailing(std::vector<Committer::Call>& calls, Check check) {
  return std::erase_if(calls, [&](const Committer::Call& call) {
           const absl::Status status = check(call);
           if (!status.ok()) call.finish(status);
           return !status.ok();
         }) > 0;
}

uint32_t CountChanges(std::span<const Committer::Call> calls) {
  uint32_t count = 0;
  for (const Committer::Call& call : calls) count += call.request->changes_size();
  return count;
}

}  // namespace

Committer::Committer(ChangeLog& log, Follower& follower, const LiveSnapshot& live,
                     PendingLimits limits)
    : log_(log),
      follower_(follower),
      live_(live),
      limits_(limits),
      thread_([this](const std::stop_token& stop) { Work(stop); }) {}

bool Committer::TryCommit(Call call) {
  call.request->ByteSizeLong();  // The message remembers it, so this is not the committer's work.
  {
    const std::scoped_lock lock(mutex_);
    if (waiting_.size() >= kMaxWaitingCalls || waiting_changes_ >= kMaxWaitingChanges) return false;
    waiting_changes_ += call.request->changes_size();
    waiting_.push_back(std::move(call));
  }
  has_call_.notify_one();
  return true;
}

void Committer::Work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (has_call_.wait(lock, stop, [&] { return !waiting_.empty(); })) {
    std::vector<Call> calls;
    size_t bytes = 0;
    for (int changes = 0;
         !waiting_.empty() && changes < kMaxChangesInACall && bytes < kMaxSharedBytes;
         waiting_.pop_front()) {
      changes += waiting_.front().request->changes_size();
      bytes += waiting_.front().request->GetCachedSize();
      waiting_changes_ -= waiting_.front().request->changes_size();
      calls.push_back(std::move(waiting_.front()));
    }
    lock.unlock();
    Commit(std::move(calls));
    lock.lock();
  }
}

absl::StatusOr<LogPosition> Committer::Append(std::vector<Call>& calls) {
  const ChangeLog::Deadline give_up = std::chrono::system_clock::now() + ChangeLog::kMaxAppendTime;
  std::string changes;  // Messages that are joined are one message.
  while (true) {
    if (DropFailing(calls, [](const Call& call) { return call.is_wanted(); }) || changes.empty()) {
      changes.clear();
      for (const Call& call : calls) call.request->AppendToString(&changes);
    }
    if (calls.empty()) return absl::CancelledError("");
    ASSIGN_OR_RETURN(const LogPosition known, follower_.position());
    const ChangeLog::Deadline first_deadline =
        std::ranges::min(calls, {}, &Call::deadline).deadline;
    absl::StatusOr<LogPosition> end =
        log_.Append(known, changes, CountChanges(calls), std::min(give_up, first_deadline));
    if (!absl::IsAborted(end.status())) return end;
    if (std::chrono::system_clock::now() >= give_up)
      return Unavailable("{}", Message(end.status()));
  }
}

void Committer::Commit(std::vector<Call> calls) {
  {
    LiveSnapshot::State pending = live_.state();
    DropFailing(calls, [&](const Call& call) { return Admit(*call.request, limits_, pending); });
  }
  const absl::StatusOr<LogPosition> end = Append(calls);
  absl::Status status = end.status();
  Sequence sequence = 0;
  if (status.ok()) {
    std::vector<const v1::ApplyChangesRequest*> requests(calls.size());
    std::ranges::transform(calls, requests.begin(), &Call::request);
    sequence = end->sequence - CountChanges(calls);
    status = follower_.Add(requests, sequence, *end);
  }
  for (const Call& call : calls) {
    sequence += call.request->changes_size();
    call.finish(status.ok() ? absl::StatusOr<Sequence>(sequence) : status);
  }
}

}  // namespace coterie
