#include "server/overlay/look_ahead.h"

#include "absl/container/inlined_vector.h"

#include "common/base/prefetch.h"
#include "common/base/sequences.h"

namespace coterie {
namespace {

// An id in a change.
struct Mention {
  Kind kind{};
  bool is_in_a_link = false;
  const uint32_t* slot = nullptr;
};

template <typename Visit>
void ForEachId(const v1::Change& change, Visit visit) {
  const auto user_and_item = [&](const auto& row) {
    visit(Kind::kUsers, false, row.user_id());
    visit(Kind::kItems, false, row.item_id());
  };
  const auto both_ends = [&](Kind kind, const v1::Change::Link& link) {
    visit(kind, true, link.source());
    visit(kind, true, link.target());
  };
  if (change.has_interest()) user_and_item(change.interest());
  if (change.has_event()) user_and_item(change.event());
  if (change.has_tagging()) user_and_item(change.tagging());
  if (change.has_link()) both_ends(Kind::kUsers, change.link());
  if (change.has_item_link()) both_ends(Kind::kItems, change.item_link());
}

// The first step fetches where the row is, and the second the row.
template <typename Entry>
void FetchRow(const Rows<Entry>& rows, uint32_t row, int step) {
  constexpr size_t kMostBytes = 256;
  if (row >= rows.size()) return;
  if (step == 0) return __builtin_prefetch(&rows.offsets[row]);
  Prefetch(Prefix(rows[row], kMostBytes / sizeof(Entry)));
}

void FetchEdits(const Overlay& overlay, const Mention& mention, uint32_t entity) {
  overlay.entities[mention.kind].removals().Prefetch(entity);
  if (mention.is_in_a_link) {
    overlay.pairs[mention.kind].Prefetch(entity);
    overlay.follows.Prefetch(entity);
  } else if (mention.kind == Kind::kUsers) {
    overlay.interests.Prefetch(entity);
    overlay.known_items.Prefetch(entity);
  } else {
    overlay.audiences.Prefetch(entity);
    overlay.related.Prefetch(entity);
  }
}

}  // namespace

void LookAhead(const Overlay& overlay, std::span<const v1::Change* const> changes) {
  const ServedTables& stored = overlay.stored();
  absl::InlinedVector<Mention, 2 * kChangesLookedAhead> mentions;
  for (const v1::Change* const change : changes) {
    ForEachId(*change, [&](Kind kind, bool is_in_a_link, std::string_view id) {
      mentions.push_back({kind, is_in_a_link, &stored.catalogs[kind].ids.FirstSlot(id)});
      __builtin_prefetch(mentions.back().slot);
    });
  }
  for (const int step : {0, 1}) {
    for (const Mention& mention : mentions) {
      const uint32_t entity = *mention.slot;
      FetchRow(stored.catalogs[mention.kind].ids.strings, entity, step);
      if (step == 0) FetchEdits(overlay, mention, entity);
      if (mention.kind != Kind::kUsers) continue;
      if (mention.is_in_a_link && stored.follows.ok()) FetchRow(stored.follows->arcs, entity, step);
      if (mention.is_in_a_link) continue;
      if (stored.known_items.ok()) FetchRow(*stored.known_items, entity, step);
      FetchRow(stored.reactions, entity, step);
    }
  }
}

}  // namespace coterie
