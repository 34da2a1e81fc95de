#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/containers/dictionary.h"
#include "common/containers/string_list.h"

namespace coterie {

// The rest of an entity's folded name, from the byte at `offset`, where a word starts.
struct NameKey {
  uint32_t entity = 0;
  uint32_t offset = 0;
};

// The ids and names of all entities of one kind.
struct Catalog {
  Dictionary ids;
  StringList names;  // Empty strings where the input gave none.

  // Sorted by the text that they stand for: whole names, and names from a later word on.
  std::vector<NameKey> name_keys;
  std::vector<NameKey> word_keys;

  uint32_t size() const { return ids.size(); }

  // An entity without a name goes by its id.
  std::string_view name(uint32_t entity) const {
    return names[entity].empty() ? ids[entity] : names[entity];
  }

  std::string Text(NameKey key) const;
};

// `names` has one entry for each id.
Catalog MakeCatalog(Dictionary ids, StringList names);

// Where the words after the first start in a folded name, up to a bound that keeps an essay given
// as a name from filling the index.
std::vector<uint32_t> LaterWordOffsets(std::string_view folded_name);

}  // namespace coterie
