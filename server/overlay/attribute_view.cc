#include "server/overlay/attribute_view.h"

#include <set>

#include "common/base/folding.h"

namespace coterie {

std::optional<const AttributeValue*> AttributeView::Changed(uint32_t entity,
                                                            std::string_view field) const {
  if (field != kTagField) return changes_.Changed(entity, field, sequence_);
  const auto& cache = kind_ == Kind::kItems ? overlay_.item_tags : overlay_.user_tags;
  const std::optional<AttributeValue>* const tags = cache.Get(
      entity, sequence_,
      [&](const Edit& /*newest*/, std::span<const Arc> edits) { return TagsOf(entity, edits); });
  if (tags == nullptr) return std::nullopt;
  return *tags ? &**tags : nullptr;
}

std::optional<AttributeValue> AttributeView::TagsOf(uint32_t entity,
                                                    std::span<const Arc> edits) const {
  std::set<std::string> names;
  if (const auto column = overlay_.stored().attributes[kind_].Find(kTagField)) {
    const PackedInts stored = column->ValuesOf(entity);
    for (const uint32_t value : stored) names.emplace(column->text(value));
  }
  for (const Arc& edit : edits) {
    std::string name = Fold(tags_.name(edit.target));
    names.erase(name);
    if (edit.weight > 0) names.insert(std::move(name));
  }
  if (names.empty()) return std::nullopt;
  return std::vector(names.begin(), names.end());
}

uint32_t AttributeView::CountGiven(std::string_view field,
                                   std::optional<std::string_view> text) const {
  const auto* const newest = changes_.NewestGiven(field, text, sequence_);
  return newest != nullptr ? newest->value.count : 0;
}

void AttributeView::AddGiven(std::string_view field, std::optional<std::string_view> text,
                             std::vector<uint32_t>& entities) const {
  for (const auto* given = changes_.NewestGiven(field, text, sequence_); given != nullptr;
       given = given->earlier)
    entities.push_back(given->value.entity);
}

}  // namespace coterie
