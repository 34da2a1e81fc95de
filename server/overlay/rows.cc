#include "server/overlay/rows.h"

#include <algorithm>
#include <iterator>

#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "common/layout/related_rows.h"
#include "common/layout/transition_row.h"
#include "server/overlay/edits.h"

namespace coterie {
namespace {

bool IsEdited(std::span<const Arc> edits, uint32_t target) {
  return std::ranges::binary_search(edits, target, {}, &Arc::target);
}

}  // namespace

std::vector<Arc> KnownItemsRow(std::span<const Arc> stored, std::span<const Arc> edits) {
  std::vector<Arc> row = ApplyEdits<Arc>(stored, edits);
  WeighOnlyTagged(row);
  return row;
}

std::vector<uint32_t> ItemUsersRow(std::span<const uint32_t> stored, std::span<const Arc> edits) {
  std::vector<uint32_t> users;
  users.reserve(stored.size() + edits.size());
  auto next = stored.begin();
  for (const Arc& edit : edits) {
    const auto same = std::ranges::equal_range(next, stored.end(), edit.target);
    users.insert(users.end(), std::exchange(next, same.end()), same.begin());
    if (edit.weight > 0) users.push_back(edit.target);
  }
  users.insert(users.end(), next, stored.end());
  return users;
}

std::vector<Arc> TransitionRow(const OrderedGraph& graph, Position position,
                               std::span<const Arc> edits) {
  std::vector<Arc> given(edits.begin(), edits.end());
  for (Arc& link : given) link.target = graph.order.position(link.target);
  std::ranges::sort(given, {}, &Arc::target);
  std::vector<Arc> row;
  for (const Arc& link : graph.links.RowOrEmpty(position)) {
    if (!IsEdited(given, link.target))
      row.push_back({link.target, link.weight * graph.degree(position)});
  }
  const size_t kept = row.size();
  std::ranges::copy_if(given, std::back_inserter(row),
                       [](const Arc& link) { return link.weight > 0; });
  MakeTransitionRow(row, kept, [&](Position other) { return ColumnWeight(graph.degree(other)); });
  return row;
}

std::vector<TagUse> UsesRow(std::span<const TagUse> stored, std::span<const Arc> edits) {
  std::vector<TagUse> row;
  std::ranges::copy_if(stored, std::back_inserter(row),
                       [&](const TagUse& use) { return !IsEdited(edits, Number(use.tag)); });
  for (const Arc& edit : edits) {
    if (edit.weight > 0) row.push_back({TagId{edit.target}, static_cast<uint32_t>(edit.weight)});
  }
  std::ranges::sort(row, {}, &TagUse::tag);
  return row;
}

absl::StatusOr<HolderList> HoldersRow(const TagListSource& stored, TagId tag,
                                      std::span<const Arc> edits) {
  TagList entries;
  if (Number(tag) < stored.directory().tags() && stored.directory().highest(tag) > 0) {
    ASSIGN_OR_RETURN(const std::string head, stored.ReadHead(tag));
    TagListCursor cursor;
    RETURN_IF_ERROR(cursor.Open(stored, tag, head, 0));
    while (const uint32_t frequency = cursor.frequency()) {
      // A run's users ascend, as the edits do.
      auto edit = edits.begin();
      RETURN_IF_ERROR(cursor.ReadRun([&](Vertex user) {
        if (edit != edits.end() && edit->target < user)
          edit = std::ranges::lower_bound(edit, edits.end(), user, {}, &Arc::target);
        if (edit == edits.end() || edit->target != user) entries.push_back({user, frequency});
      }));
    }
  }
  const auto kept = std::ssize(entries);
  for (const Arc& edit : edits) {
    if (edit.weight > 0) entries.push_back({edit.target, static_cast<uint32_t>(edit.weight)});
  }
  std::sort(entries.begin() + kept, entries.end(), ComesFirstInList);
  std::ranges::inplace_merge(entries, entries.begin() + kept, ComesFirstInList);
  PackedTagLists packed = PackTagLists({&entries, 1});
  return HolderList{std::move(entries), std::move(packed)};
}

}  // namespace coterie
