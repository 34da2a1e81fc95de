#pragma once

#include <map>
#include <set>
#include <string>

#include "common/base/attribute_value.h"
#include "common/base/random.h"
#include "coterie/v1/changes.pb.h"
#include "tests/support/server.h"

namespace coterie {

// The attributes and classes of a ChangeModel. `table` is "users" or "items".
//
// Its changes use these attributes: `year`, a whole number from 1990 to 1999; `brand`, one of the
// texts b0 to b4; `in_stock`, a bool; `regions`, a list among DE, FR, JP and US; and `odd one`, any
// of those.
class EntityModel {
 public:
  // No entry of a list in `index` may have a bar.
  explicit EntityModel(const BuiltIndex& index);

  // Empty for an entity that is unknown or was removed.
  AttributeMap AttributesOf(const std::string& table, const std::string& id) const;
  // An item's own, folded.
  std::set<std::string> ClassesOf(const std::string& item) const;
  std::set<std::string> ClassesWithAncestorsOf(const std::string& item) const;

  // Gives the user or the item of `change` some, and makes that change to them here.
  void Fill(v1::Change& change, Random& random);

 private:
  void ReadAttributes(const BuiltIndex& index, const std::string& table);

  std::map<std::pair<std::string, std::string>, AttributeMap> attributes_;  // By table and id.
  std::map<std::string, std::set<std::string>> classes_;
  std::map<std::string, std::set<std::string>> parents_;
};

}  // namespace coterie
