#include "server/changes/committer.h"

#include <algorithm>
#include <string>
#include <utility>

#include "common/base/status.h"
#include "common/messages/changes.h"

namespace coterie {
namespace {

// About a second of work, whether in small calls or in large ones.
constexpr size_t kMaxWaitingCalls = 4096;
constexpr size_t kMaxWaitingChanges = 300'000;

}  // namespace

Committer::Committer(ChangeLog& log, Follower& follower, const LiveSnapshot& live,
                     uint64_t max_pending)
    : log_(log),
      follower_(follower),
      live_(live),
      max_pending_(max_pending),
      thread_([this](const std::stop_token& stop) { Work(stop); }) {}

bool Committer::TryCommit(Call call) {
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
    for (int changes = 0; !waiting_.empty() && changes < kMaxChangesInACall; waiting_.pop_front()) {
      changes += waiting_.front().request->changes_size();
      waiting_changes_ -= waiting_.front().request->changes_size();
      calls.push_back(std::move(waiting_.front()));
    }
    lock.unlock();
    Commit(std::move(calls));
    lock.lock();
  }
}

absl::Status Committer::Admit(const Call& call, uint64_t pending) const {
  RETURN_IF_ERROR(call.is_wanted());
  RETURN_IF_ERROR(CheckChanges(*call.request));
  if (pending + call.request->changes_size() <= max_pending_ ||
      std::ranges::all_of(call.request->changes(), &v1::Change::remove))
    return absl::OkStatus();
  return ResourceExhausted(
      "{} are pending, and --max-pending-changes is {}; run `coterie-index update`. Calls that "
      "only remove still get in",
      Counted(pending, "change"), WithCommas(max_pending_));
}

void Committer::Commit(std::vector<Call> calls) {
  const uint64_t pending = live_.state().pending();
  std::vector<Call> admitted;
  std::string changes;  // Messages that are joined are one message.
  uint32_t count = 0;
  for (Call& call : calls) {
    if (const absl::Status status = Admit(call, pending + count); !status.ok()) {
      call.finish(status);
      continue;
    }
    call.request->AppendToString(&changes);
    count += call.request->changes_size();
    admitted.push_back(std::move(call));
  }
  if (admitted.empty()) return;

  const absl::StatusOr<Sequence> last = log_.Append(changes, count);
  if (!last.ok()) {
    for (const Call& call : admitted) call.finish(last.status());
    return;
  }
  std::vector<const v1::ApplyChangesRequest*> requests(admitted.size());
  std::ranges::transform(admitted, requests.begin(), &Call::request);
  follower_.Add(requests, *last - count, *last);
  Sequence sequence = *last - count;
  for (const Call& call : admitted) call.finish(sequence += call.request->changes_size());
}

}  // namespace coterie
