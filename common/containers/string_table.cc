#include "common/containers/string_table.h"

#include <bit>

#include "xxhash.h"

#include "common/base/ids.h"

namespace coterie {
namespace {

size_t HomeSlot(std::string_view text, size_t slots) {
  return XXH3_64bits(text.data(), text.size()) & (slots - 1);
}

// The slot that holds `text`, or else the free one where it belongs.
size_t Probe(const StringArray& strings, std::span<const uint32_t> slots, std::string_view text) {
  const size_t mask = slots.size() - 1;
  size_t slot = HomeSlot(text, slots.size());
  while (slots[slot] != kNone && strings[slots[slot]] != text) slot = (slot + 1) & mask;
  return slot;
}

}  // namespace

StringTable StringTable::Of(StringArray distinct) {
  // At most half full, so that a search meets few other strings.
  std::vector<uint32_t> slots(std::bit_ceil((size_t{2} * distinct.size()) + 1), kNone);
  for (uint32_t number = 0; number < distinct.size(); ++number)
    slots[Probe(distinct, slots, distinct[number])] = number;
  return {.strings = std::move(distinct), .slots = std::move(slots)};
}

const uint32_t& StringTable::FirstSlot(std::string_view text) const {
  return slots[HomeSlot(text, slots.size())];
}

std::optional<uint32_t> StringTable::Find(std::string_view text) const {
  const uint32_t number = slots[Probe(strings, slots, text)];
  return number == kNone ? std::nullopt : std::optional(number);
}

}  // namespace coterie
