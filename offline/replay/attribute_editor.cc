#include "offline/replay/attribute_editor.h"

#include <algorithm>
#include <variant>
#include <vector>

namespace coterie {

AttributeType AttributeEditor::TypeOf(const AttributeTable& given, const std::string& name,
                                      AttributeType if_new) {
  const auto [entry, is_first] = types_.try_emplace(name, if_new);
  if (const auto values = given.find(name); is_first && values != given.end())
    entry->second = values->second.type().value_or(if_new);
  return entry->second;
}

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
  const bool has_lists = std::ranges::any_of(edits, [](const auto& edit) {
    return edit.second.value && coterie::TypeOf(*edit.second.value) == AttributeType::kList;
  });
  const auto keep = [&](uint32_t entity, uint64_t change, const AttributeValue& value) {
    const auto replaced = replacements_.find(entity);
    if (numbers[entity] == kNone || (replaced != replacements_.end() && replaced->second > change))
      return;
    const std::string* const text = std::get_if<std::string>(&value);
    result.Add(numbers[entity], has_lists && text != nullptr ? std::vector{*text} : value);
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
