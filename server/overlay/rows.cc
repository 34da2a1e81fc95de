#include "server/overlay/rows.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <iterator>

#include "absl/container/flat_hash_map.h"

#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "server/overlay/edits.h"

namespace coterie {
namespace {

// Someone with more says little about any one of them.
constexpr size_t kMaxItemsOfAUser = 500;

bool IsEdited(std::span<const Arc> edits, uint32_t target) {
  return std::ranges::binary_search(edits, target, {}, &Arc::target);
}

float Power(double base, double exponent) { return static_cast<float>(std::pow(base, exponent)); }

}  // namespace

std::vector<Arc> KnownItemsRow(std::span<const Arc> stored, std::span<const Arc> edits) {
  std::vector<Arc> row = ApplyEdits(stored, edits);
  float least = FLT_MAX;
  for (const Arc& item : row) least = item.weight > 0 ? std::min(least, item.weight) : least;
  for (Arc& item : row) {
    if (item.weight == kOnlyTagged) item.weight = least == FLT_MAX ? 1 : least;
  }
  return row;
}

std::vector<Arc> TransitionRow(const OrderedGraph& graph, Position position,
                               std::span<const Arc> edits) {
  std::vector<Arc> given(edits.begin(), edits.end());
  for (Arc& link : given) link.target = graph.order.position(link.target);
  std::ranges::sort(given, {}, &Arc::target);
  std::vector<Arc> kept;
  for (const Arc& link : graph.links.stored(position)) {
    if (!IsEdited(given, link.target))
      kept.push_back({link.target, link.weight * graph.degree(position)});
  }
  std::erase_if(given, [](const Arc& link) { return link.weight == 0; });

  const auto key = [&](const Arc& link) {
    return Arc{link.target, link.weight * ColumnWeight(graph.degree(link.target))};
  };
  std::ranges::sort(given, Heavier, key);
  std::vector<Arc> row(kept.size() + given.size());
  std::ranges::merge(kept, given, row.begin(), Heavier, key, key);
  const double total = std::max(TotalWeight(row), DBL_MIN);
  for (Arc& link : row) link.weight = static_cast<float>(link.weight / total);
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

RelatedRow RelateAgain(const RelatedItems& stored, uint32_t item, AudienceChange change,
                       const Rows<Arc>& known, std::span<const uint32_t> degrees) {
  constexpr double kAlpha = RelatedItems::kAlpha;
  const auto degree_of = [&](uint32_t one) { return one < degrees.size() ? degrees[one] : 0; };
  const double degree = std::max(1.0, degree_of(item) + double{change.gained});
  absl::flat_hash_map<uint32_t, float> paths(size_t{4} * RelatedItems::kNeighbors);
  RelatedRow row;
  for (const Arc& user : stored.audiences.stored(item)) {
    if (!IsEdited(change.recent, user.target)) row.audience.push_back(user);
  }
  const float share = std::max(1.0F, change.gained / static_cast<float>(change.recent.size()));
  for (const Arc& user : change.recent) {
    const std::span<const Arc> items =
        user.weight > 0 ? known[user.target] : std::span<const Arc>();
    if (items.empty()) continue;
    row.audience.push_back({user.target, ColumnWeight(static_cast<float>(items.size()))});
    if (WeightIn(known.stored(user.target), item) > 0) continue;  // They left, and have come back.
    const float weight = share * Power(degree * static_cast<double>(items.size()), -kAlpha);
    for (const Arc& other : Prefix(items, kMaxItemsOfAUser)) {
      if (other.target != item) paths[other.target] += weight;
    }
  }

  for (auto& [other, weight] : paths)
    weight *= Power(std::max(1U, degree_of(other)), -RelatedItems::kBeta);
  const float dilution = Power(std::min(1.0, degree_of(item) / degree), kAlpha);
  for (const Arc& other : stored.neighbors.stored(item))
    paths[other.target] += dilution * other.weight;
  for (const auto& [other, weight] : paths) row.neighbors.push_back({other, weight});
  const auto heavier = [](const Arc& a, const Arc& b) { return Heavier(a, b); };
  KeepFirst(row.neighbors, RelatedItems::kNeighbors, heavier);
  row.neighbors.shrink_to_fit();
  KeepFirst(row.audience, kSketchSize, heavier);
  return row;
}

}  // namespace coterie
