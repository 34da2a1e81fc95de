#include "common/containers/dictionary.h"

#include <bit>

#include "common/base/ids.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

// The table by value is kept within this many places, or sixteen for each string.
constexpr size_t kFreePlaces = 1 << 20;

// The value of a decimal number that has no other spelling, and otherwise kNone.
uint32_t ValueOf(std::string_view text) {
  if (text.empty() || text.size() > 9 || (text[0] == '0' && text.size() > 1)) return kNone;
  uint32_t value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return kNone;
    value = (10 * value) + (c - '0');
  }
  return value;
}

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
  const uint32_t value = ValueOf(text);
  if (value >= by_value_.size() && value != kNone &&
      value < std::max(kFreePlaces, size_t{16} * size()))
    by_value_.resize(std::bit_ceil(value + 1), kNone);
  if (value >= by_value_.size()) {
    return IsShort(text) ? by_word_.try_emplace(AsWord(text), number).first->second
                         : by_text_.try_emplace(ToAbsl(text), number).first->second;
  }
  // It may have been hashed when the table was smaller.
  if (by_value_[value] == kNone) by_value_[value] = FindHashed(text).value_or(number);
  return by_value_[value];
}

uint32_t Dictionary::Add(std::string_view text) {
  const uint32_t number = Enter(text, size());
  if (number == size()) strings_.Add(text);
  return number;
}

std::optional<uint32_t> Dictionary::FindHashed(std::string_view text) const {
  if (by_word_.empty() && by_text_.empty()) return std::nullopt;
  return IsShort(text) ? NumberIn(by_word_, AsWord(text)) : NumberIn(by_text_, ToAbsl(text));
}

std::optional<uint32_t> Dictionary::Find(std::string_view text) const {
  const uint32_t value = ValueOf(text);
  return value < by_value_.size() && by_value_[value] != kNone ? by_value_[value]
                                                               : FindHashed(text);
}

void Dictionary::Prefetch(std::string_view text) const {
  if (const uint32_t value = ValueOf(text); value < by_value_.size())
    return __builtin_prefetch(&by_value_[value]);
  IsShort(text) ? by_word_.prefetch(AsWord(text)) : by_text_.prefetch(ToAbsl(text));
}

}  // namespace coterie
