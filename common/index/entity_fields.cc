#include "common/index/entity_fields.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {

bool EntityFields::Has(std::string_view field) const {
  return field == kIdField || stored->Find(field) || (patch != nullptr && patch->HasField(field));
}

std::vector<std::string> EntityFields::Names() const {
  constexpr uint32_t kMaxNames = 1000;  // Each is compared with the mistyped one.
  std::vector<std::string> names;
  if (patch != nullptr) names = patch->Fields(kMaxNames);
  for (uint32_t column = 0; column < std::min(stored->size(), kMaxNames); ++column)
    names.emplace_back(stored->names[column]);
  names.emplace_back(kIdField);
  SortUnique(names);
  return names;
}

std::optional<AttributeValue> EntityFields::Get(uint32_t entity, std::string_view field) const {
  if (field == kIdField) return std::string(catalog->id(entity));
  if (const auto changed = patch != nullptr ? patch->Changed(entity, field) : std::nullopt)
    return *changed != nullptr ? std::optional(**changed) : std::nullopt;
  const std::optional<AttributeColumn> column = stored->Find(field);
  return column ? column->Get(entity) : std::nullopt;
}

}  // namespace coterie
