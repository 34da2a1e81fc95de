#include "offline/changes/attribute_editor.h"

namespace coterie {

void AttributeEditor::Set(uint32_t entity, std::span<const AttributeEdit> edits, bool merges) {
  ++changes_;
  if (!merges) replacements_[entity] = changes_;
  for (const auto& [name, value] : edits) {
    edits_[name][entity] = {changes_, value};
    if (value) set_names_.insert(name);
  }
}

AttributeValues AttributeEditor::Edited(const AttributeValues& given, const Edits& edits,
                                        std::span<const uint32_t> numbers) const {
  AttributeValues result;
  const auto keep = [&](uint32_t entity, uint64_t change, const AttributeValue& value) {
    const auto replaced = replacements_.find(entity);
    if (numbers[entity] != kNone && (replaced == replacements_.end() || replaced->second <= change))
      result.Add(numbers[entity], value);
  };
  auto edit = edits.begin();
  const auto keep_edits_before = [&](uint32_t entity) {
    for (; edit != edits.end() && edit->first < entity; ++edit) {
      if (edit->second.value) keep(edit->first, edit->second.change, *edit->second.value);
    }
  };
  given.ForEach([&](uint32_t entity, const AttributeValue& value) {
    keep_edits_before(entity);
    if (edit == edits.end() || edit->first != entity) keep(entity, /*change=*/0, value);
  });
  keep_edits_before(kNone);
  return result;
}

AttributeTable AttributeEditor::Finish(AttributeTable given,
                                       std::span<const uint32_t> numbers) const {
  for (const std::string& name : set_names_) given.try_emplace(name);
  const Edits none;
  for (auto& [name, values] : given) {
    const auto edits = edits_.find(name);
    values = Edited(values, edits != edits_.end() ? edits->second : none, numbers);
  }
  return given;
}

}  // namespace coterie
