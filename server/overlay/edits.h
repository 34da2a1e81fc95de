#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "common/index/reactions.h"
#include "server/overlay/history.h"

// The edits of a sparse matrix, by row. Each sets the entry for one `target`. An Arc of weight 0
// takes that away, as does a neutral Reaction.
namespace coterie {

using Edits = History<Arc>;
using Edit = Edits::Record;

inline bool TakesAway(const Arc& edit) { return edit.weight == 0; }
inline bool TakesAway(const Reaction& edit) { return edit.sense == Sense::kNeutral; }

// The last edit of each entry, in ascending order, from `newest` back to just after `known`. It
// reads at most `limit` edits.
template <typename Record, typename Entry = decltype(Record::value)>
std::vector<Entry> LastEdits(const Record* newest,
                             std::type_identity_t<const Record*> known = nullptr,
                             size_t limit = SIZE_MAX) {
  std::vector<Entry> edits;
  for (const Record* edit = newest; edit != known && edits.size() < limit; edit = edit->earlier)
    edits.push_back(edit->value);
  std::ranges::stable_sort(edits, {}, &Entry::target);
  edits.erase(std::ranges::unique(edits, {}, &Entry::target).begin(), edits.end());
  return edits;
}

// `row`, with `edits` in place of its own entries. Both are in ascending order, as is the result.
template <typename Entry>
std::vector<Entry> Overwrite(std::span<const Entry> row, std::span<const Entry> edits) {
  std::vector<Entry> merged;
  merged.reserve(row.size() + edits.size());
  std::ranges::set_union(edits, row, std::back_inserter(merged), {}, &Entry::target,
                         &Entry::target);
  return merged;
}

// The same, without the entries that were taken away.
template <typename Entry>
std::vector<Entry> ApplyEdits(std::span<const Entry> row, std::span<const Entry> edits) {
  std::vector<Entry> merged = Overwrite(row, edits);
  std::erase_if(merged, [](const Entry& entry) { return TakesAway(entry); });
  return merged;
}

}  // namespace coterie
