#pragma once

#include <optional>
#include <string_view>

#include "common/base/ids.h"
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

// What has happened to a catalog's entities since it was stored, as of any sequence. New entities
// are numbered after the stored ones, and so is one that was removed and has come again.
class CatalogPatch {
 public:
  virtual ~CatalogPatch() = default;

  virtual uint32_t size(Sequence sequence) const = 0;
  virtual bool IsRemoved(uint32_t entity, Sequence sequence) const = 0;
  virtual std::optional<uint32_t> FindNew(std::string_view id, Sequence sequence) const = 0;
  virtual std::string_view NewId(uint32_t entity) const = 0;

  // Of a new or renamed entity, and otherwise nothing.
  virtual std::optional<std::string_view> NewName(uint32_t entity, Sequence sequence) const = 0;

  // Up to `count` of those whose folded name, or a word in it, starts with `prefix`, by that text.
  virtual std::vector<uint32_t> NamedAnew(std::string_view prefix, size_t count,
                                          Sequence sequence) const = 0;
};

// The ids and names of all entities of one kind. Immutable.
struct Catalog {
  StringTable ids;
  StringArray names;         // Empty strings where the input gave none.
  SortedNames folded;        // By FoldForSearch, one for each entity.
  Array<NameKey> word_keys;  // The names from each later word on, sorted by that text.

  // If it is set, the functions below go by it too, and the arrays above are only what is stored.
  const CatalogPatch* patch = nullptr;
  Sequence sequence = 0;

  // Above every entity's number, whether or not it has been removed.
  uint32_t size() const { return patch != nullptr ? patch->size(sequence) : ids.size(); }
  bool is_removed(uint32_t entity) const {
    return patch != nullptr && patch->IsRemoved(entity, sequence);
  }

  std::optional<uint32_t> Find(std::string_view id) const;
  std::string_view id(uint32_t entity) const {
    return entity < ids.size() ? ids[entity] : patch->NewId(entity);
  }

  // An entity without a name goes by its id.
  std::string_view name(uint32_t entity) const {
    const auto changed = patch != nullptr ? patch->NewName(entity, sequence) : std::nullopt;
    const std::string_view given = changed ? *changed : names[entity];
    return given.empty() ? id(entity) : given;
  }

  std::string_view Text(NameKey key) const { return folded.texts[key.place].substr(key.offset); }
};

// Where the words after the first start in a folded name, up to a bound that keeps an essay given
// as a name from filling the index. After those come the places that follow an at sign, which are
// all that an id has.
std::vector<uint32_t> LaterWordOffsets(std::string_view folded_name, bool is_id);

// Finds tags or classes by name, as people type them. Immutable.
struct NameFinder {
  SortedNames folded;     // By Fold, and distinct.
  Array<uint32_t> ranks;  // Of each of those as a suggestion; 0 is the likeliest.

  // The number that `name` has in any case, spacing or Unicode form.
  std::optional<uint32_t> Find(std::string_view name) const;
};

}  // namespace coterie
