#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "common/base/attribute_value.h"
#include "common/index/catalog.h"
#include "server/overlay/concurrent_containers.h"
#include "server/overlay/edits.h"

namespace coterie {

// The changes to the attributes, classes and tags of all users or all items. Each takes constant
// time, however much the entity has. One thread may change it, with sequences that do not fall,
// while any others read, and none waits.
class AttributeChanges {
 public:
  // Without a value, it takes the entity's away.
  void Set(uint32_t entity, std::string_view field, std::optional<AttributeValue> value,
           Sequence sequence);

  // Takes away all that was set at earlier sequences, or is stored, but for the built-in fields.
  void Clear(uint32_t entity, Sequence sequence);

  // For the first tagging that gives the entity a tag, and the last that is removed.
  void SetTag(uint32_t entity, uint32_t tag, const Catalog& tags, bool has_it, Sequence sequence);

  // About the memory that it takes. Only the thread that changes it may ask.
  uint64_t bytes() const;

  // These are as those of an AttributePatch. Changed is not for kTagField.
  bool HasField(std::string_view field, Sequence sequence) const;
  std::vector<std::string> Fields(size_t count, Sequence sequence) const;
  std::optional<const AttributeValue*> Changed(uint32_t entity, std::string_view field,
                                               Sequence sequence) const;

  // A link in a list of the entities that have been given a value.
  struct Given {
    uint32_t entity = 0;
    uint32_t count = 0;  // With the earlier ones.
  };
  // The newest. Null if there is none.
  const History<Given>::Record* NewestGiven(std::string_view field,
                                            std::optional<std::string_view> text,
                                            Sequence sequence) const;

  // From each entity to tags, with 1 for those gained and 0 for those lost.
  const Edits& tags() const { return tags_; }

 private:
  struct Field {
    uint32_t number = 0;  // Also that of its list.
    Sequence since = 0;
  };

  const Field& FindOrAdd(std::string_view field, Sequence sequence);
  void Touch(uint32_t entity, Sequence sequence);
  uint32_t ListOfText(const Field& field, std::string_view text);
  void List(uint32_t entity, uint32_t list, Sequence sequence);

  std::deque<std::string> names_;
  ConcurrentMap<std::string_view, Field> fields_;
  ConcurrentMap<uint64_t, uint32_t> cells_;  // From a field and an entity to a number in `values_`.
  History<std::optional<AttributeValue>> values_;
  History<bool>
      touched_;  // By entity, its first change. It spares all others the search of `cells_`.
  History<bool> cleared_;
  Edits tags_;

  // From the hash of a field and a text to a list. Two that collide only make a list longer.
  ConcurrentMap<uint64_t, uint32_t> lists_of_texts_;
  History<Given> lists_;
  uint32_t list_count_ = 0;
  Slots<std::optional<uint32_t>> lists_of_tags_;  // The same by a tag's number, which is quicker.
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> listed_;  // Lists, with their entities.
  uint64_t text_bytes_ = 0;
};

}  // namespace coterie
