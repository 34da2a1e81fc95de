#include "common/dictionary.h"

#include "common/strings.h"

namespace coterie {
namespace {

bool IsShort(std::string_view text) { return text.size() < sizeof(uint64_t); }

// The length, and then the bytes.
uint64_t AsWord(std::string_view text) {
  uint64_t word = text.size();
  for (const char c : text) word = (word << 8) | static_cast<uint8_t>(c);
  return word;
}

template <typename Map, typename Key>
std::optional<uint32_t> NumberIn(const Map& map, Key key) {
  const auto entry = map.find(key);
  return entry == map.end() ? std::nullopt : std::optional(entry->second);
}

}  // namespace

Dictionary::Dictionary(StringList strings) : strings_(std::move(strings)) {
  for (uint32_t i = 0; i < size(); ++i) Enter(strings_[i], i);
}

uint32_t Dictionary::Enter(std::string_view text, uint32_t number) {
  return IsShort(text) ? short_numbers_.try_emplace(AsWord(text), number).first->second
                       : long_numbers_.try_emplace(ToAbsl(text), number).first->second;
}

uint32_t Dictionary::Add(std::string_view text) {
  const uint32_t number = Enter(text, size());
  if (number == size()) strings_.Add(text);
  return number;
}

std::optional<uint32_t> Dictionary::Find(std::string_view text) const {
  return IsShort(text) ? NumberIn(short_numbers_, AsWord(text))
                       : NumberIn(long_numbers_, ToAbsl(text));
}

}  // namespace coterie
