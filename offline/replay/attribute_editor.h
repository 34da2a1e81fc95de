#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"

#include "common/base/attribute_value.h"
#include "common/index/attribute_table.h"

namespace coterie {

// Makes changes to the attributes of the users, or of the items.
class AttributeEditor {
 public:
  // As in ChangeSink.
  AttributeType TypeOf(const AttributeTable& given, const std::string& name, AttributeType if_new);
  void Set(uint32_t entity, std::span<const AttributeEdit> edits, bool merges);

  // `given` with the changes, for the entities that have `numbers` other than kNone, which ascend.
  // No value of another is left. An attribute's name stays when its last value goes, so that the
  // filters which use it go on working.
  AttributeTable Finish(AttributeTable given, std::span<const uint32_t> numbers) const;

 private:
  // The changes are counted from 1, to tell which came before an entity's attributes were replaced.
  struct Edit {
    uint64_t change = 0;
    std::optional<AttributeValue> value;
  };
  using Edits = absl::btree_map<uint32_t, Edit>;  // The last of each entity.

  AttributeValues Edited(const AttributeValues& given, const Edits& edits,
                         std::span<const uint32_t> numbers) const;

  uint64_t changes_ = 0;
  absl::flat_hash_map<std::string, AttributeType> types_;
  std::map<std::string, Edits, std::less<>> edits_;       // By name.
  std::set<std::string> set_names_;                       // Those that were given a value.
  absl::flat_hash_map<uint32_t, uint64_t> replacements_;  // Each entity's last.
};

}  // namespace coterie
