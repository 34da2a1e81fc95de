#include "common/index/attributes.h"

#include <algorithm>
#include <set>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"

namespace coterie {
namespace {

std::optional<uint32_t> PlaceAmong(const StringArray& sorted, std::string_view text) {
  const uint32_t place =
      PartitionPoint(0, sorted.size(), [&](uint32_t i) { return sorted[i] < text; });
  if (place == sorted.size() || sorted[place] != text) return std::nullopt;
  return place;
}

}  // namespace

std::optional<AttributeColumn> Attributes::Find(std::string_view name) const {
  const std::optional<uint32_t> column = PlaceAmong(names, name);
  if (!column) return std::nullopt;
  return (*this)[*column];
}

AttributeMap Attributes::Of(uint32_t entity) const {
  AttributeMap own;
  for (uint32_t column = 0; column < size(); ++column) {
    if (IsReservedName(names[column])) continue;
    if (std::optional<AttributeValue> value = (*this)[column].Get(entity))
      own.emplace(names[column], *std::move(value));
  }
  return own;
}

std::vector<std::string> Attributes::WithAncestors(
    std::span<const std::string_view> classes) const {
  std::set<std::string> reached;
  std::vector<uint32_t> waiting;
  for (const std::string_view name : classes) {
    const auto known = PlaceAmong(class_names, *reached.insert(Fold(name)).first);
    if (known) waiting.push_back(*known);
  }
  while (!waiting.empty()) {
    const uint32_t child = waiting.back();
    waiting.pop_back();
    for (const Arc& parent : class_parents[child]) {
      if (reached.emplace(class_names[parent.target]).second) waiting.push_back(parent.target);
    }
  }
  return {reached.begin(), reached.end()};
}

AttributeColumn::AttributeColumn(const Attributes& all, uint32_t column)
    : name_(all.names[column]), text_bytes_(all.texts.entries.data()) {
  const ColumnPlaces& places = all.places[column];
  numbers_ = all.numbers.subspan(places.first_number, places.number_count);
  text_offsets_ = all.texts.offsets.data() + places.first_text;
  count_ = places.number_count + places.text_count;
  row_entities_ = {all.packed, places.row_entities};
  row_starts_ = {all.packed, places.row_starts};
  values_ = {all.packed, places.values};
  holder_starts_ = {all.packed, places.holder_starts};
  holders_ = {all.packed, places.holders};
  rows_ = row_starts_.empty() ? values_.size() : row_starts_.size() - 1;
}

std::optional<AttributeValue> AttributeColumn::Get(uint32_t entity) const {
  const PackedInts values = ValuesOf(entity);
  if (values.empty()) return std::nullopt;
  if (numbers().Has(values[0])) return number(values[0]);
  if (!IsList(entity)) return std::string(text(values[0]));
  std::vector<std::string> list;
  for (const uint32_t value : values) list.emplace_back(text(value));
  return list;
}

std::optional<AttributeType> AttributeColumn::type() const {
  if (count_ == 0) return std::nullopt;
  if (HoldersOf(numbers()).size() > HoldersOf(texts()).size()) return AttributeType::kNumber;
  if (has_lists()) return AttributeType::kList;
  for (uint32_t value = 0; value < count_; ++value) {
    if (numbers().Has(value) || (text(value) != "true" && text(value) != "false"))
      return AttributeType::kText;
  }
  return AttributeType::kBoolean;
}

uint32_t AttributeColumn::SearchRow(uint32_t entity) const {
  const uint32_t row = PartitionPoint(0, row_entities_.size(),
                                      [&](uint32_t i) { return row_entities_[i] < entity; });
  return row < row_entities_.size() && row_entities_[row] == entity ? row : kNone;
}

}  // namespace coterie
