#include "common/layout/attribute_layout.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "tbb/parallel_for.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/text_key.h"

namespace coterie {
namespace {

// Where fewer than one entity in so many has a value, only those get a row. That takes a search to
// read, and keeps an attribute of a few entities from costing as much as one of all.
constexpr uint64_t kEntitiesPerSparseRow = 256;

using EntryType = AttributeValues::Type;

std::vector<uint32_t> AscendingOrder(const StringList& texts) {
  std::vector<uint32_t> order = Iota(texts.size());
  std::ranges::sort(order, {}, [&](uint32_t number) { return texts[number]; });
  return order;
}

std::vector<uint32_t> OrderOfKeys(const StringList& texts) {
  std::vector<TextKey> keys(texts.size());
  tbb::parallel_for(0U, texts.size(),
                    [&](uint32_t text) { keys[text] = TextKey::Of(texts[text]); });
  std::vector<uint32_t> order = Iota(texts.size());
  std::ranges::sort(order, [&](uint32_t a, uint32_t b) {
    const std::partial_ordering by_key = keys[a] <=> keys[b];
    return by_key != 0 ? by_key < 0 : texts[a] < texts[b];
  });
  return order;
}

class ColumnPacker {
 public:
  explicit ColumnPacker(uint32_t entities) : entities_(entities) {}

  // In the order of their names.
  void Add(std::string_view name, const AttributeValues& column) {
    names_.Add(name);
    ColumnPlaces& places = places_.emplace_back();
    const std::vector<uint32_t> values = NumberValues(column, places);
    const uint32_t count = places.number_count + places.text_count;
    PackRows(column.entries, values, count, places);
    PackHolders(column.entries, values, count, places);
  }

  Attributes Finish() && {
    return {.names = Freeze(std::move(names_)),
            .places = std::move(places_),
            .numbers = std::move(numbers_),
            .texts = Freeze(std::move(texts_)),
            .packed = std::move(packed_)};
  }

 private:
  using Entries = std::span<const AttributeValues::Entry>;

  // Stores the distinct values, and returns the value number of each entry.
  std::vector<uint32_t> NumberValues(const AttributeValues& column, ColumnPlaces& places) {
    std::vector<double> numbers = column.numbers;
    SortUnique(numbers);
    const std::vector<uint32_t> order = OrderOfKeys(column.texts.strings());
    places = {Size32(numbers_), Size32(numbers), texts_.size(), Size32(order)};
    numbers_.insert(numbers_.end(), numbers.begin(), numbers.end());
    for (const uint32_t text : order) texts_.Add(column.texts[text]);

    const std::vector<uint32_t> ranks = Inverse(order);
    std::vector<uint32_t> values;
    values.reserve(column.entries.size());
    for (const AttributeValues::Entry& entry : column.entries) {
      if (entry.type == EntryType::kNumber) {
        const auto found = std::ranges::lower_bound(numbers, column.numbers[entry.place]);
        values.push_back(static_cast<uint32_t>(found - numbers.begin()));
      } else {
        values.push_back(places.number_count + ranks[entry.place]);
      }
    }
    return values;
  }

  void PackRows(Entries entries, std::span<const uint32_t> values, uint32_t count,
                ColumnPlaces& places) {
    std::vector<uint32_t> rows;
    for (const AttributeValues::Entry& entry : entries) {
      if (rows.empty() || rows.back() != entry.entity) rows.push_back(entry.entity);
    }
    if (rows.size() * kEntitiesPerSparseRow < entities_) {
      places.row_entities = Pack(rows, packed_);
    } else {
      rows = Iota(entities_);
    }
    const bool has_lists =
        std::ranges::count(entries, EntryType::kInList, &AttributeValues::Entry::type) > 0;
    std::vector<uint32_t> cells;  // For each row its start, or without lists its value.
    uint32_t next = 0;
    for (const uint32_t entity : rows) {
      const uint32_t first = next;
      while (next < entries.size() && entries[next].entity == entity) ++next;
      if (has_lists) {
        const bool is_list = first < next && entries[first].type == EntryType::kInList;
        cells.push_back((2 * first) + (is_list ? 1 : 0));
      } else {
        cells.push_back(first < next ? values[first] : count);
      }
    }
    if (has_lists) {
      cells.push_back(2 * next);
      places.row_starts = Pack(cells, packed_);
    }
    places.values = Pack(has_lists ? values : cells, packed_);
  }

  void PackHolders(Entries entries, std::span<const uint32_t> values, uint32_t count,
                   ColumnPlaces& places) {
    std::vector<uint32_t> starts(size_t{count} + 1);
    for (const uint32_t value : values) ++starts[value + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    places.holder_starts = Pack(starts, packed_);
    std::vector<uint32_t> holders(entries.size());
    for (size_t i = 0; i < entries.size(); ++i) holders[starts[values[i]]++] = entries[i].entity;
    places.holders = Pack(holders, packed_);
  }

  uint32_t entities_;
  StringList names_;
  std::vector<ColumnPlaces> places_;
  std::vector<double> numbers_;
  StringList texts_;
  std::vector<uint8_t> packed_;
};

// Makes a built-in field from tags or classes, which it folds when they are first used.
class FoldedLists {
 public:
  explicit FoldedLists(const StringArray& names) : names_(names), places_(names.size(), kNone) {}

  // By ascending entity. Returns false if the entity has that name already.
  bool Add(uint32_t entity, uint32_t name) {
    uint32_t& place = places_[name];
    if (place == kNone) place = values_.texts.Add(Fold(names_[name]));
    last_holders_.resize(values_.texts.size(), kNone);
    if (std::exchange(last_holders_[place], entity) == entity) return false;
    values_.entries.push_back({entity, place, EntryType::kInList});
    return true;
  }

  AttributeValues Finish() && { return std::move(values_); }

 private:
  const StringArray& names_;
  std::vector<uint32_t> places_;        // Of each name among the texts.
  std::vector<uint32_t> last_holders_;  // Of each text.
  AttributeValues values_;
};

AttributeValues TagField(Kind kind, uint32_t entities, std::span<const Tagging> taggings,
                         const StringArray& tag_names) {
  std::vector<Edge> edges;
  edges.reserve(taggings.size());
  for (const Tagging& tagging : taggings) edges.push_back({tagging[kind], Number(tagging.tag)});
  const Graph tags = MakeGraph(entities, edges);
  FoldedLists lists(tag_names);
  for (uint32_t entity = 0; entity < entities; ++entity) {
    for (const Arc& tag : tags[entity]) lists.Add(entity, tag.target);
  }
  return std::move(lists).Finish();
}

AttributeValues ClassField(const Descriptions& descriptions) {
  FoldedLists lists(descriptions.class_names);
  std::vector<Arc> waiting;
  for (uint32_t item = 0; item < descriptions.item_classes.size(); ++item) {
    const std::span<const Arc> own = descriptions.item_classes[item];
    waiting.assign(own.begin(), own.end());
    for (size_t next = 0; next < waiting.size(); ++next) {
      const uint32_t number = waiting[next].target;
      if (!lists.Add(item, number)) continue;
      const std::span<const Arc> parents = descriptions.class_parents[number];
      waiting.insert(waiting.end(), parents.begin(), parents.end());
    }
  }
  return std::move(lists).Finish();
}

void AddTaxonomy(const Descriptions& descriptions, Attributes& attributes) {
  StringList folded;
  for (uint32_t number = 0; number < descriptions.class_names.size(); ++number)
    folded.Add(Fold(descriptions.class_names[number]));
  const std::vector<uint32_t> order = AscendingOrder(folded);
  const std::vector<uint32_t> ranks = Inverse(order);
  StringList names;
  Graph parents;
  for (const uint32_t number : order) {
    names.Add(folded[number]);
    for (const Arc& parent : descriptions.class_parents[number])
      parents.arcs.push_back({ranks[parent.target]});
    parents.EndVertex();
  }
  attributes.class_names = Freeze(std::move(names));
  attributes.class_parents = std::move(parents);
}

}  // namespace

Attributes LayOutAttributes(Kind kind, uint32_t entities, const AttributeTable& given,
                            const Descriptions& descriptions, const StringArray& tag_names) {
  const AttributeValues tags = TagField(kind, entities, descriptions.taggings, tag_names);
  const AttributeValues classes =
      kind == Kind::kItems ? ClassField(descriptions) : AttributeValues();
  std::map<std::string_view, const AttributeValues*> columns = {{kTagField, &tags}};
  if (kind == Kind::kItems) columns.emplace(kClassField, &classes);
  for (const auto& [name, values] : given) columns.emplace(name, &values);

  ColumnPacker packer(entities);
  for (const auto& [name, values] : columns) packer.Add(name, *values);
  Attributes attributes = std::move(packer).Finish();
  if (kind == Kind::kItems) AddTaxonomy(descriptions, attributes);
  return attributes;
}

}  // namespace coterie
