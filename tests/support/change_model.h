#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "common/base/random.h"
#include "coterie/v1/changes.pb.h"
#include "tests/support/entity_model.h"
#include "tests/support/server.h"

namespace coterie {

// The input tables of an index, as plain maps, to which changes are made in the plainest way.
class ChangeModel {
 public:
  using Key = std::vector<std::string>;
  using Rows = std::map<Key, std::vector<std::string>>;

  // From the exports of an index that has every table.
  ChangeModel(const BuiltIndex& index, bool is_undirected);

  // By the name of its export. Tags are folded, and an undirected link is there both ways.
  const std::map<std::string, Rows>& tables() const { return tables_; }
  bool Has(const std::string& table, const Key& key) const {
    return tables_.at(table).contains(key);
  }

  // The second ids of the rows that start with `id`.
  std::set<std::string> Targets(const std::string& table, const std::string& id) const;

  // As in EntityModel, which also names the attributes that changes use.
  AttributeMap AttributesOf(const std::string& table, const std::string& id) const {
    return entities_.AttributesOf(table, id);
  }
  std::set<std::string> ClassesOf(const std::string& item) const {
    return entities_.ClassesOf(item);
  }
  std::set<std::string> ClassesWithAncestorsOf(const std::string& item) const {
    return entities_.ClassesWithAncestorsOf(item);
  }

  // Changes of every kind: to known rows, to new entities, and to those that were removed. They
  // have been made to the model when it returns.
  v1::ApplyChangesRequest Change(int count, Random& random);

  // Removes each item that changes may name and that is not there. Exports do not say which of
  // those have been removed before.
  v1::ApplyChangesRequest RemoveAbsentItems();

  // Of "users" or "items", as likely one that changes have named as any. It may have been removed.
  std::string AnyId(const std::string& table, Random& random) const;
  std::string AnyTag(Random& random) const;

 private:
  v1::Change RandomChange(Random& random);
  void ChangeEntity(v1::Change& change, Random& random);
  Key AnyRow(const std::string& table, bool is_known, Random& random) const;
  void Set(const std::string& table, const Key& key, double weight, bool removes);
  void RemoveEntity(const std::string& table, const std::string& id);

  bool is_undirected_;
  std::map<std::string, Rows> tables_;
  std::set<std::string> taken_down_;  // Items.
  EntityModel entities_;
};

}  // namespace coterie
