#include "offline/replay/rebase.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "offline/replay/dataset_editor.h"
#include "offline/replay/pair_merger.h"
#include "storage/log/log_position.h"

namespace coterie {
namespace {

template <typename T>
void ShareFromRoot(Communicator& communicator, Array<T>& values) {
  const auto end = communicator.is_root() ? values.end() : values.begin();
  values = JoinValues(communicator, std::vector(values.begin(), end));
}

template <typename Entry>
void ShareFromRoot(Communicator& communicator, Rows<Entry>& rows) {
  ShareFromRoot(communicator, rows.offsets);
  ShareFromRoot(communicator, rows.entries);
}

template <typename Number>
Number OfRoot(Communicator& communicator, Number own) {
  return JoinValues(communicator, std::vector{own})[0];
}

// Only the root rank needs the ids of events, which it stores.
void ShareFromRoot(Communicator& communicator, LiveRecord& live) {
  for (const Kind kind : kGraphKinds) ShareFromRoot(communicator, live.ids[kind]);
  ShareFromRoot(communicator, live.interactions);
  ShareFromRoot(communicator, live.past.removals);
  ShareFromRoot(communicator, live.past.standing);
  ShareFromRoot(communicator, live.past.standing_times);
  live.past.key = OfRoot(communicator, live.past.key);
  live.past.exported_at = OfRoot(communicator, live.past.exported_at);
  live.knows_earlier_files = OfRoot(communicator, live.knows_earlier_files);
  live.exported_at = OfRoot(communicator, live.exported_at);
}

void PlayStandingChanges(const PastChanges& past, const FeedbackRules& rules,
                         DatasetEditor& editor) {
  ChangePlayer player(rules, {});  // They all came after the removals of their entities.
  v1::Change change;
  for (uint32_t i = 0; i < past.standing.size(); ++i) {
    change.ParseFromArray(past.standing[i].data(), static_cast<int>(past.standing[i].size()));
    editor.set_only_fills_gaps(past.standing_times[i] < past.exported_at);
    player.Play(change, past.standing_times[i], editor);
  }
}

void AddLivePairs(const LiveRecord& live, DatasetEditor& editor) {
  for (uint32_t earlier = 0; earlier < live.interactions.size(); ++earlier) {
    ForEachPair(live.interactions[earlier], [&](std::span<const Interaction> pair) {
      if (std::ranges::none_of(pair, [](const auto& one) { return one.is_live; })) return;
      // A removal makes no entity.
      const bool adds = std::ranges::any_of(
          pair, [](const auto& one) { return one.is_live && one.sense != Sense::kNeutral; });
      const auto number_of = [&](Kind kind, uint32_t entity) {
        const std::string_view id = live.ids[kind][entity];
        return adds ? editor.FindOrAdd(kind, id) : editor.Find(kind, id);
      };
      const uint32_t user = number_of(Kind::kUsers, earlier);
      const uint32_t item = number_of(Kind::kItems, pair[0].item);
      if (user == kNone || item == kNone) return;
      for (Interaction one : pair) {
        one.item = item;
        editor.AddInteraction(user, one);
      }
    });
  }
}

// A date to come proves nothing.
bool HasNewRow(const Dataset& files, uint32_t user, Micros since, Micros now,
               const ChangeMemory& memory) {
  return std::ranges::any_of(InteractionsOf(files, user), [&](const Interaction& one) {
    return one.dated > since && one.dated <= now &&
           !memory.IsTakenDown(files.entities[Kind::kItems].ids[one.item]);
  });
}

// One that is back keeps only the rows that are dated after its removal.
void RemoveAgain(const ChangeMemory& memory, Micros now, DatasetEditor& editor) {
  const Dataset& files = editor.given();
  for (const Kind kind : kGraphKinds) {
    const Dictionary& ids = files.entities[kind].ids;
    for (uint32_t entity = 0; entity < ids.size(); ++entity) {
      const Micros since = memory.LatestRemovedRow(kind, ids[entity]);
      if (since == kNoTime) continue;
      editor.Remove(kind, entity);
      const bool is_back = kind == Kind::kItems ? !memory.IsTakenDown(ids[entity])
                                                : HasNewRow(files, entity, since, now, memory);
      if (is_back) editor.AddReturn(kind, entity, since);
    }
  }
}

}  // namespace

absl::StatusOr<Dataset> Rebase(Dataset files, LiveRecord live, const IngestOptions& input,
                               Communicator& communicator) {
  if (communicator.size() > 1) ShareFromRoot(communicator, live);
  live.past.exported_at = std::max(live.past.exported_at, live.exported_at);
  // Counts of tags hold no event.
  if (files.derives_interests || !files.interests) live.exported_at = kNoTime + 1;
  PairMerger merger(live.exported_at != kNoTime ? std::optional(live.exported_at) : std::nullopt,
                    live.knows_earlier_files != 0);

  DatasetEditor editor(std::move(files), input.undirected);
  // The ranks' clocks differ, and all must come to the same entities.
  const Micros now = OfRoot(communicator, ToMicros(LogTimeNow()));
  RemoveAgain(ChangeMemory(live.past), now, editor);
  PlayStandingChanges(live.past, input.rules, editor);
  AddLivePairs(live, editor);
  live.interactions = {};
  Dataset result =
      std::move(editor).Finish(communicator, std::bind_front(&PairMerger::Merge, &merger)).dataset;
  RETURN_IF_ERROR(merger.Verdict());
  result.past = std::move(live.past);
  return result;
}

}  // namespace coterie
