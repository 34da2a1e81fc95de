#include "common/dictionary.h"

#include <utility>

#include "common/strings.h"

namespace coterie {

Dictionary::Dictionary(StringList strings) : strings_(std::move(strings)) {
  numbers_.reserve(size());
  for (uint32_t i = 0; i < size(); ++i) numbers_.try_emplace(ToAbsl(strings_[i]), i);
}

uint32_t Dictionary::Add(std::string_view text) {
  const auto [entry, is_new] = numbers_.try_emplace(ToAbsl(text), size());
  if (is_new) strings_.Add(text);
  return entry->second;
}

std::optional<uint32_t> Dictionary::Find(std::string_view text) const {
  const auto entry = numbers_.find(ToAbsl(text));
  return entry == numbers_.end() ? std::nullopt : std::optional(entry->second);
}

}  // namespace coterie
