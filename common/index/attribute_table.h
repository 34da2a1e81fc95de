#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/base/attribute_value.h"
#include "common/containers/dictionary.h"
#include "common/index/attributes.h"

namespace coterie {

// The values of one attribute while an index is built.
struct AttributeValues {
  enum class Type : uint8_t { kNumber, kText, kInList };
  struct Entry {
    uint32_t entity = 0;
    uint32_t place = 0;  // In `numbers` or `texts`.
    Type type = Type::kNumber;
  };

  // `entity` must be above all so far, and `value` tidy.
  void Add(uint32_t entity, const AttributeValue& value);
  // By ascending entity.
  void ForEach(const std::function<void(uint32_t entity, const AttributeValue&)>& visit) const;
  bool Has(uint32_t entity) const;
  // As AttributeColumn has it.
  std::optional<AttributeType> type() const;

  std::vector<Entry> entries;  // By entity.
  std::vector<double> numbers;
  Dictionary texts;  // Each is in some entry.
};

// By name. An attribute may have no values.
using AttributeTable = std::map<std::string, AttributeValues, std::less<>>;

// What `stored` was made from, without the built-in fields.
AttributeTable ToTable(const Attributes& stored);

}  // namespace coterie
