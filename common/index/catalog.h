#pragma once

#include <optional>
#include <string_view>

#include "common/containers/array.h"
#include "common/containers/string_table.h"

namespace coterie {

// Folded names in ascending order, each with the number of what it names.
struct SortedNames {
  StringArray texts;
  Array<uint32_t> numbers;

  uint32_t size() const { return texts.size(); }
};

// The rest of the name at `place` in a SortedNames, from the byte `offset`, where a word starts.
struct NameKey {
  uint32_t place = 0;
  uint32_t offset = 0;
};

// The ids and names of all entities of one kind. Immutable.
struct Catalog {
  StringTable ids;
  StringArray names;         // Empty strings where the input gave none.
  SortedNames folded;        // By FoldForSearch, one for each entity.
  Array<NameKey> word_keys;  // The names from each later word on, sorted by that text.

  uint32_t size() const { return ids.size(); }

  // An entity without a name goes by its id.
  std::string_view name(uint32_t entity) const {
    return names[entity].empty() ? ids[entity] : names[entity];
  }

  std::string_view Text(NameKey key) const { return folded.texts[key.place].substr(key.offset); }
};

// Where the words after the first start in a folded name, up to a bound that keeps an essay given
// as a name from filling the index.
std::vector<uint32_t> LaterWordOffsets(std::string_view folded_name);

// Finds tags or classes by name, as people type them. Immutable.
struct NameFinder {
  SortedNames folded;     // By Fold, and distinct.
  Array<uint32_t> ranks;  // Of each of those as a suggestion; 0 is the likeliest.

  // The number that `name` has in any case, spacing or Unicode form.
  std::optional<uint32_t> Find(std::string_view name) const;
};

}  // namespace coterie
