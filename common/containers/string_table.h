#pragma once

#include <optional>
#include <string_view>

#include "common/containers/array.h"

namespace coterie {

// Distinct strings with a hash table from each to its number. The table is plain data, so it can be
// stored, and searched where it lies. Immutable.
struct StringTable {
  // `distinct` must have no repeats.
  static StringTable Of(StringArray distinct);

  uint32_t size() const { return strings.size(); }
  std::string_view operator[](uint32_t number) const { return strings[number]; }
  std::optional<uint32_t> Find(std::string_view text) const;

  // Where a search for `text` begins, and most often ends.
  const uint32_t& FirstSlot(std::string_view text) const;

  StringArray strings;
  // Numbers or kNone, by XXH3 and linear probing. The size is a power of two, and a slot is free.
  Array<uint32_t> slots = std::vector<uint32_t>(1, UINT32_MAX);
};

}  // namespace coterie
