#include "common/index/attribute_table.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {

void AttributeValues::Add(uint32_t entity, const AttributeValue& value) {
  if (const double* number = std::get_if<double>(&value)) {
    entries.push_back({entity, Size32(numbers), Type::kNumber});
    numbers.push_back(*number);
  } else if (const std::string* text = std::get_if<std::string>(&value)) {
    entries.push_back({entity, texts.Add(*text), Type::kText});
  } else {
    for (const std::string& listed : std::get<std::vector<std::string>>(value))
      entries.push_back({entity, texts.Add(listed), Type::kInList});
  }
}

void AttributeValues::ForEach(
    const std::function<void(uint32_t entity, const AttributeValue&)>& visit) const {
  for (size_t next = 0; next < entries.size();) {
    const Entry& first = entries[next++];
    if (first.type == Type::kNumber) {
      visit(first.entity, numbers[first.place]);
    } else if (first.type == Type::kText) {
      visit(first.entity, std::string(texts[first.place]));
    } else {
      std::vector<std::string> list = {std::string(texts[first.place])};
      for (; next < entries.size() && entries[next].entity == first.entity; ++next)
        list.emplace_back(texts[entries[next].place]);
      visit(first.entity, std::move(list));
    }
  }
}

bool AttributeValues::Has(uint32_t entity) const {
  return std::ranges::binary_search(entries, entity, {}, &Entry::entity);
}

std::optional<AttributeType> AttributeValues::type() const {
  if (entries.empty()) return std::nullopt;
  if (2 * numbers.size() > entries.size()) return AttributeType::kNumber;
  if (std::ranges::count(entries, Type::kInList, &Entry::type) > 0) return AttributeType::kList;
  const uint32_t booleans = (texts.Find("true") ? 1 : 0) + (texts.Find("false") ? 1 : 0);
  return numbers.empty() && booleans == texts.size() ? AttributeType::kBoolean
                                                     : AttributeType::kText;
}

AttributeTable ToTable(const Attributes& stored) {
  AttributeTable table;
  for (uint32_t number = 0; number < stored.size(); ++number) {
    const AttributeColumn column = stored[number];
    if (IsReservedName(column.name())) continue;
    // A column may have far fewer values than there are entities.
    const PackedInts holders = column.HoldersOf(column.all());
    std::vector<uint32_t> entities(holders.begin(), holders.end());
    SortUnique(entities);
    AttributeValues& values = table[std::string(column.name())];
    for (const uint32_t entity : entities) {
      if (const std::optional<AttributeValue> value = column.Get(entity))
        values.Add(entity, *value);
    }
  }
  return table;
}

}  // namespace coterie
