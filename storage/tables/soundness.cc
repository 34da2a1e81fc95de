#include "storage/tables/soundness.h"

#include <bit>
#include <cfloat>
#include <cmath>
#include <functional>

#include "tbb/blocked_range.h"
#include "tbb/parallel_reduce.h"

#include "common/vectors/matrix.h"

namespace coterie {
namespace {

// Whether `holds(i)` for every i below `count`. Arrays run to gigabytes, so it uses all cores.
template <typename Predicate>
bool ForAll(size_t count, Predicate holds) {
  constexpr size_t kGrain = size_t{1} << 18;
  using Block = tbb::blocked_range<size_t>;
  const auto check = [&](const Block& block, bool all) {
    for (size_t i = block.begin(); i < block.end(); ++i) all &= holds(i);
    return all;
  };
  return tbb::parallel_reduce(Block(0, count, kGrain), true, check, std::logical_and());
}

bool AllBelow(std::span<const uint32_t> numbers, size_t count, size_t bound) {
  return numbers.size() == count && ForAll(count, [=](size_t i) { return numbers[i] < bound; });
}

bool AreFinite(std::span<const float> values, size_t count) {
  return values.size() == count &&
         ForAll(count, [=](size_t i) { return std::isfinite(values[i]); });
}

template <typename Entry>
bool HasRows(const Rows<Entry>& rows, size_t count) {
  const std::span<const uint64_t> offsets = rows.offsets;
  return !offsets.empty() && offsets.size() - 1 == count && offsets.front() == 0 &&
         offsets.back() == rows.entries.size() &&
         ForAll(count, [=](size_t i) { return offsets[i] <= offsets[i + 1]; });
}

bool HasNumbers(const Rows<uint32_t>& rows, size_t count, size_t bound) {
  return HasRows(rows, count) && AllBelow(rows.entries, rows.entries.size(), bound);
}

bool IsSound(const StringTable& table) {
  const std::span<const uint32_t> slots = table.slots;
  return coterie::IsSound(table.strings) && std::has_single_bit(slots.size()) &&
         std::ranges::find(slots, kNone) != slots.end() &&
         ForAll(slots.size(),
                [=, count = table.size()](size_t i) { return slots[i] + 1 <= count; });
}

bool IsSound(const SortedNames& names, uint32_t numbers) {
  return coterie::IsSound(names.texts) && AllBelow(names.numbers, names.size(), numbers);
}

bool IsSound(const CommunityNames& names, size_t count) {
  return names.serials.size() == count && AllBelow(names.by_serial, count, count);
}

bool AreSound(const ByInterest<SparseMatrix<CommunityId, InterestId>>& profiles, size_t rows,
              const InterestModel& model) {
  return coterie::IsSound(profiles.items, rows, model.item_classes.size()) &&
         coterie::IsSound(profiles.classes, rows, model.class_names.size());
}

bool IsSound(const CommunityTree& tree) {
  const uint32_t nodes = tree.node_count();
  const auto fits = [&](size_t number) {
    const auto node = static_cast<Node>(number);
    const Range range = tree.range(node);
    if (range.begin >= range.end || range.end > tree.leaf_count()) return false;
    if (tree.is_leaf(node)) return tree.leaf(range.begin) == node;
    if (size_t{node} + (size_t{2} * range.size()) - 1 > nodes) return false;
    const Range left = tree.range(CommunityTree::left(node));
    return left.begin == range.begin && left.begin < left.end && left.end < range.end &&
           tree.range(tree.right(node)) == Range{left.end, range.end} &&
           tree.parent(CommunityTree::left(node)) == node && tree.parent(tree.right(node)) == node;
  };
  return nodes + size_t{1} == size_t{2} * tree.leaf_count() && tree.parents.size() == nodes &&
         tree.leaf_nodes.size() == tree.leaf_count() &&
         tree.parent(CommunityTree::kRoot) == kNone &&
         tree.range(CommunityTree::kRoot) == Range{0, tree.leaf_count()} && ForAll(nodes, fits);
}

bool AllBelow(const PackedInts& numbers, uint64_t bound) {
  return ForAll(numbers.size(),
                [=](size_t i) { return numbers[static_cast<uint32_t>(i)] < bound; });
}

// Whether `starts`, each divided by `scale`, ascend to `end`.
bool AreStarts(const PackedInts& starts, uint32_t scale, uint32_t end) {
  const auto start = [=](size_t i) { return starts[static_cast<uint32_t>(i)] / scale; };
  return !starts.empty() && start(starts.size() - 1) == end &&
         ForAll(starts.size() - 1, [=](size_t i) { return start(i) <= start(i + 1); });
}

bool IsSound(const ColumnPlaces& column, const Attributes& all, uint32_t entities) {
  for (const PackedPlace& place : {column.row_entities, column.row_starts, column.values,
                                   column.holder_starts, column.holders}) {
    if (!LiesWithin(place, all.packed.size())) return false;
  }
  const uint64_t count = uint64_t{column.number_count} + column.text_count;
  const PackedInts starts(all.packed, column.row_starts);
  const PackedInts values(all.packed, column.values);
  if (uint64_t{column.first_number} + column.number_count > all.numbers.size() ||
      uint64_t{column.first_text} + column.text_count > all.texts.size() ||
      column.holder_starts.size != count + 1 ||
      !AreStarts({all.packed, column.holder_starts}, 1, column.holders.size) ||
      !AllBelow({all.packed, column.holders}, entities))
    return false;
  if (starts.empty()) return AllBelow(values, count + 1);
  const auto lists_only_texts = [&](size_t number) {
    const auto row = static_cast<uint32_t>(number);
    const auto is_text = [&](uint32_t value) { return value >= column.number_count; };
    return starts[row] % 2 == 0 ||
           std::ranges::all_of(values.Slice(starts[row] / 2, starts[row + 1] / 2), is_text);
  };
  return AllBelow(values, count) && AreStarts(starts, 2, values.size()) &&
         ForAll(starts.size() - 1, lists_only_texts);
}

}  // namespace

bool IsSound(const Rows<Arc>& matrix, size_t rows, size_t columns) {
  const std::span<const Arc> arcs = matrix.entries;
  return HasRows(matrix, rows) && ForAll(arcs.size(), [=](size_t i) {
           return arcs[i].target < columns && arcs[i].weight >= 0 && arcs[i].weight <= FLT_MAX;
         });
}

bool IsSound(const StringArray& strings) { return HasRows(strings, strings.size()); }

bool IsSound(const Catalog& catalog, uint32_t entities) {
  return IsSound(catalog.ids) && catalog.size() == entities && HasRows(catalog.names, entities) &&
         IsSound(catalog.folded, entities) && catalog.folded.size() == entities &&
         std::ranges::all_of(catalog.word_keys, [&](NameKey key) {
           return key.place < entities && key.offset <= catalog.folded.texts[key.place].size();
         });
}

bool IsSound(const NameFinder& finder, uint32_t numbers) {
  return IsSound(finder.folded, numbers) && finder.ranks.size() == finder.folded.size();
}

bool IsSound(const Descriptions& descriptions, const Counts& counts) {
  const auto fits = [&](Kind kind) {
    return HasRows(descriptions.texts[kind], counts[kind]) &&
           ForAll(descriptions.taggings.size(),
                  [&](size_t i) { return descriptions.taggings[i][kind] < counts[kind]; });
  };
  const uint32_t classes = descriptions.class_names.size();
  return std::ranges::all_of(kAllKinds, fits) && IsSound(descriptions.class_names) &&
         IsSound(descriptions.class_parents, classes, classes) &&
         IsSound(descriptions.item_classes, counts[Kind::kItems], classes);
}

bool IsSound(const Attributes& attributes, uint32_t entities) {
  const uint32_t classes = attributes.class_names.size();
  return HasRows(attributes.names, attributes.places.size()) && IsSound(attributes.texts) &&
         IsSound(attributes.class_names) && IsSound(attributes.class_parents, classes, classes) &&
         std::ranges::all_of(attributes.numbers, [](double one) { return std::isfinite(one); }) &&
         std::ranges::all_of(attributes.places, [&](const ColumnPlaces& column) {
           return IsSound(column, attributes, entities);
         });
}

bool IsSound(const Reactions& reactions, const Counts& counts) {
  const std::span<const Reaction> all = reactions.entries;
  return HasRows<Reaction>(reactions, counts[Kind::kUsers]) &&
         ForAll(all.size(), [=, items = counts[Kind::kItems]](size_t i) {
           return all[i].target < items && all[i].sense <= Sense::kDislike && all[i].time >= 0 &&
                  all[i].time <= kLatestTime;
         });
}

bool IsSound(const Interactions& interactions, const Counts& counts) {
  const std::span<const Interaction> all = interactions.entries;
  return HasRows(interactions, counts[Kind::kUsers]) &&
         ForAll(all.size(), [=, items = counts[Kind::kItems]](size_t i) {
           return all[i].item < items && all[i].sense <= Sense::kDislike && all[i].weight >= 0 &&
                  std::isfinite(all[i].weight) && std::min(all[i].dated, all[i].logged) >= 0 &&
                  std::max(all[i].dated, all[i].logged) <= kLatestTime;
         });
}

bool IsSound(const PastChanges& past) {
  return past.event_ids.size() == past.event_ranks.size() &&
         HasRows<char>(past.standing, Size32(past.standing_times));
}

bool IsSound(const GivenVectors& vectors, uint32_t items) {
  return HasRows(vectors.by_item, items) &&
         AreFinite(vectors.by_item.entries, vectors.by_item.entries.size()) &&
         ForAll(items, [&](size_t item) {
           const size_t size = vectors.by_item[static_cast<uint32_t>(item)].size();
           return size == 0 || size == vectors.width();
         });
}

bool IsSound(const ItemContent& content, uint32_t items) {
  constexpr uint32_t kMostRegionBits = 24;
  const uint32_t features = content.features.size();
  return IsSound(content.features) &&
         std::ranges::adjacent_find(content.features.strings.offsets) ==
             content.features.strings.offsets.end() &&
         AreFinite(content.rarity, features) && IsSound(content.by_item, items, features) &&
         IsSound(content.established, features, items) && IsSound(content.fresh, features, items) &&
         AreFinite(content.mean_vector, content.vectors.width()) &&
         content.region_bits <= kMostRegionBits;
}

bool IsSound(const Popularity& popularity, uint32_t vertices) {
  return AllBelow(popularity.ranks, vertices, vertices) &&
         AllBelow(popularity.by_rank, vertices, vertices);
}

bool IsSound(const OrderedGraph& graph, uint32_t vertices) {
  for (const Array<uint32_t>* numbers : {&graph.order.vertices, &graph.order.positions,
                                         &graph.popularity_ranks, &graph.by_popularity}) {
    if (!AllBelow(*numbers, vertices, vertices)) return false;
  }
  return IsSound(graph.links, vertices, vertices) && AreFinite(graph.degrees, vertices);
}

bool IsSound(const LinkedTree& linked) {
  return IsSound(linked.tree) && linked.is_fragments.size() == linked.tree.node_count();
}

bool IsSound(const ModuleTree& modules, uint32_t vertices) {
  return AllBelow(modules.module_of, vertices, modules.size()) &&
         ForAll(modules.size(), [&](size_t i) { return i == 0 || modules.parents[i] < i; });
}

bool IsSound(const QuantizedVectors& vectors, uint32_t vertices) {
  return vectors.dimensions > 0 && vectors.dimensions % Matrix::kColumnMultiple == 0 &&
         vectors.size() == vertices &&
         vectors.codes.size() == size_t{vertices} * vectors.dimensions &&
         ForAll(vertices, [&](size_t i) {
           return std::isfinite(vectors.scales[i].to_value + vectors.scales[i].to_unit);
         });
}

bool IsSound(const NodeSummaries& summaries, const CommunityTree& tree, uint32_t dimensions) {
  const size_t rows = summaries.popular.size();
  const auto is_rank = [&](uint32_t rank) { return rank < tree.leaf_count(); };
  return summaries.rows.size() == tree.node_count() &&
         AreFinite(summaries.sums, rows * dimensions) &&
         ForAll(rows,
                [&](size_t i) { return std::ranges::all_of(summaries.popular[i], is_rank); }) &&
         ForAll(tree.node_count(), [&](size_t node) {
           return summaries.rows[node] < rows || tree.ranges[node].size() < NodeSummaries::kMinSize;
         });
}

bool IsSound(const TreeLabels& labels, const CommunityTree& tree) {
  const uint32_t count = labels.names.size();
  return IsSound(labels.names) && IsSound(labels.by_vertex, tree.leaf_count(), count) &&
         AreFinite(labels.shares, count);
}

bool IsSound(const LabelCarriers& carriers, const TreeLabels& labels) {
  return HasNumbers(carriers.by_label, labels.names.size(), labels.by_vertex.size()) &&
         carriers.before_entry.size() == carriers.by_label.entries.size() + 1 &&
         carriers.before_position.size() == labels.by_vertex.size() + size_t{1};
}

bool IsSound(const TextIndex& text, uint32_t vertices) {
  const uint32_t terms = text.terms.size();
  const auto is_positive = [](double value) { return value > 0 && std::isfinite(value); };
  return IsSound(text.terms) && IsSound(text.postings, terms, vertices) &&
         IsSound(text.champions, terms, vertices) && AreFinite(text.lengths, vertices) &&
         text.frequencies.size() == terms && std::ranges::all_of(text.frequencies, is_positive) &&
         (terms == 0 || is_positive(text.typical_length));
}

bool IsSound(const TagDirectory& directory, uint32_t tags) {
  return directory.max_hops <= kMaxTagHops && directory.max_frequency.size() == tags &&
         directory.sizes.size() == size_t{tags} * (directory.max_hops + 1);
}

bool IsSound(const TagNetwork& network, const Counts& counts) {
  const uint32_t users = counts[Kind::kUsers];
  const std::span<const TagUse> uses = network.uses.entries;
  return IsSound(network.names, counts[Kind::kTags]) && IsSound(network.undirected, users, users) &&
         HasRows(network.uses, users) &&
         ForAll(uses.size(), [&](size_t i) { return Number(uses[i].tag) < counts[Kind::kTags]; });
}

bool IsSound(const CoiIndex& index, const Counts& counts) {
  const InterestModel& model = index.model;
  const uint32_t users = counts[Kind::kUsers];
  const uint32_t items = counts[Kind::kItems];
  const uint32_t classes = model.class_names.size();
  return IsSound(model.class_names) && IsSound(model.ancestors, classes, classes) &&
         IsSound(model.item_classes, items, classes) && AreFinite(model.rarity.items, items) &&
         AreFinite(model.rarity.classes, classes) && IsSound(index.class_names, classes) &&
         IsSound(index.profiles.items, users, items) &&
         IsSound(index.profiles.classes, users, classes) &&
         IsSound(index.similarity, users, users) && AreFinite(index.lengths, users) &&
         IsSound(index.holders, model.feature_count(), users);
}

bool IsSound(const CoiLevel& level, const CoiIndex& index) {
  const uint32_t users = index.similarity.size();
  const uint32_t cois = level.members.size();
  return IsSound(level.members, cois, users) && AllBelow(level.coi_of, users, cois) &&
         std::ranges::adjacent_find(level.members.offsets) == level.members.offsets.end() &&
         IsSound(level.names, cois) && IsSound(level.neighbors, cois, cois) &&
         AreSound(level.profiles, cois, index.model) &&
         AreSound(level.highlights, cois, index.model);
}

bool IsSound(const CoCitedRanking& ranking, uint32_t communities) {
  return AreFinite(ranking.lift, communities) && ranking.order.size() == communities &&
         IsPermutation(ranking.order) && std::ranges::equal(ranking.places, Inverse(ranking.order));
}

bool IsSound(const CommunityTables& tables, const Counts& counts) {
  const uint32_t count = tables.size();
  for (size_t part = 0; part < tables.parts.size(); ++part) {
    const uint32_t entities = counts[tables.family.parts[part].kind];
    if (!IsSound(tables.parts[part].members, count, entities) ||
        !IsSound(tables.parts[part].memberships, entities, count))
      return false;
  }
  const uint32_t described = tables.family.is_partition() ? 0 : count;
  return IsSound(tables.names, count) && tables.support.size() == described &&
         AreFinite(tables.density, described) &&
         IsSound(tables.tags, described, counts[Kind::kTags]);
}

bool IsSound(const CommunityPages& pages, const CommunityTables& tables, uint32_t above,
             const Counts& counts) {
  const uint32_t count = tables.size();
  const bool holds_parents = tables.family.above == tables.family.name;
  const auto has_parent_and_title = [&](size_t community) {
    const StoredTitle& title = pages.titles[community];
    if (title.kind != StoredTitle::kByLabels && title.kind >= kGraphKinds.size()) return false;
    const uint32_t names = title.kind == StoredTitle::kByLabels
                               ? pages.label_names.size()
                               : counts[static_cast<Kind>(title.kind)];
    // kNone wraps to 0.
    return pages.parents[community] + 1 <= (holds_parents ? community : above) &&
           title.parts[0] + 1 <= names && title.parts[1] + 1 <= names;
  };
  return pages.parents.size() == count && pages.titles.size() == count &&
         IsSound(pages.label_names) && ForAll(count, has_parent_and_title) &&
         HasNumbers(pages.by_parent, above + size_t{1}, count) &&
         HasNumbers(pages.labels, count, pages.label_names.size()) &&
         HasRows(pages.search_texts, count) &&
         HasNumbers(pages.exemplars[Kind::kItems], count, counts[Kind::kItems]) &&
         HasNumbers(pages.exemplars[Kind::kUsers], count, counts[Kind::kUsers]) &&
         AreFinite(pages.shares, count) && pages.history.growth.size() == count &&
         IsSound(pages.affiliates, count, counts[tables.family.affiliate_kind()]) &&
         std::ranges::all_of(pages.history.events, [](const CommunityHistory::Event& event) {
           return event.type <= CommunityHistory::EventType::kEnded;
         });
}

bool IsSound(const Trend& trend, uint32_t items) {
  return trend.likes.size() == items && trend.now >= 0 &&
         ForAll(items,
                [&](size_t item) {
                  return std::isfinite(trend.likes[item]) && trend.likes[item] >= 0;
                }) &&
         std::ranges::all_of(trend.bestsellers, [&](uint32_t item) { return item < items; });
}

bool IsSound(const ItemUsers& table, const Counts& counts) {
  return HasNumbers(table.users, counts[Kind::kItems], counts[Kind::kUsers]) &&
         HasRows(table.live_likes, table.live_likes.size()) &&
         ForAll(table.recent.size(),
                [&](size_t item) { return std::isfinite(table.recent[item].logarithm); });
}

}  // namespace coterie
