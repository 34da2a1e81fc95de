#include "tests/support/change_model.h"

#include <iterator>
#include <span>

#include "fmt/core.h"

#include "common/base/folding.h"

namespace coterie {
namespace {

// Half of the changes name one of so many ids, or as many new ones.
constexpr uint32_t kFew = 25;

// For each table of rows, the tables of the entities that its keys name.
const std::map<std::string, std::vector<std::string>> kKeyTables = {
    {"links", {"users", "users"}},
    {"item-links", {"items", "items"}},
    {"interests", {"users", "items"}},
    {"taggings", {"users", "items"}}};

const ChangeModel::Key& AnyKey(const ChangeModel::Rows& rows, Random& random) {
  return std::next(rows.begin(), random.Below(rows.size()))->first;
}

}  // namespace

ChangeModel::ChangeModel(const BuiltIndex& index, bool is_undirected)
    : is_undirected_(is_undirected), entities_(index) {
  for (const std::string table : {"users", "items"}) {
    const std::vector<Key> rows = ExportedRows(index.path(), table);
    for (const Key& row : std::span(rows).subspan(1)) tables_[table][{row[0]}] = {row[1], row[2]};
  }
  for (const auto& [table, unused] : kKeyTables) {
    for (const Key& row : index.Export(table)) {
      const bool is_tagging = table == "taggings";
      Set(table, is_tagging ? row : Key{row[0], row[1]}, is_tagging ? 1 : std::stod(row[2]),
          /*removes=*/false);
    }
  }
}

std::set<std::string> ChangeModel::Targets(const std::string& table, const std::string& id) const {
  std::set<std::string> targets;
  const Rows& rows = tables_.at(table);
  for (auto row = rows.lower_bound({id}); row != rows.end() && row->first[0] == id; ++row)
    targets.insert(row->first[1]);
  return targets;
}

void ChangeModel::Set(const std::string& table, const Key& key, double weight, bool removes) {
  const std::vector<std::string>& ends = kKeyTables.at(table);
  for (size_t end = 0; end < 2; ++end) {
    if (ends[end] == "items" && taken_down_.contains(key[end])) return;
  }
  for (size_t end = 0; end < 2 && !removes; ++end)
    tables_[ends[end]].try_emplace({key[end]}, std::vector<std::string>(2));
  if (ends[0] == ends[1] && key[0] == key[1]) return;
  std::vector<Key> keys = {key};
  if (table == "taggings") keys[0][2] = Fold(key[2]);
  if (is_undirected_ && ends[0] == ends[1]) keys.push_back({key[1], key[0]});
  for (const Key& one : keys) {
    tables_[table][one] = {fmt::format("{}", static_cast<float>(weight))};
    if (removes || weight == 0) tables_[table].erase(one);
  }
}

void ChangeModel::RemoveEntity(const std::string& table, const std::string& id) {
  tables_[table].erase({id});
  if (table == "items") taken_down_.insert(id);
  for (const auto& [name, ends] : kKeyTables) {
    for (size_t end = 0; end < 2; ++end) {
      if (ends[end] == table)
        std::erase_if(tables_[name], [&](const auto& row) { return row.first[end] == id; });
    }
  }
}

v1::ApplyChangesRequest ChangeModel::RemoveAbsentItems() {
  v1::ApplyChangesRequest request;
  for (uint32_t number = 1; number <= kFew; ++number) {
    for (const char* prefix : {"a", "new-a"}) {
      const std::string id = prefix + std::to_string(number);
      if (Has("items", {id})) continue;
      taken_down_.insert(id);
      v1::Change& change = *request.add_changes();
      change.mutable_item()->set_id(id);
      change.set_remove(true);
    }
  }
  return request;
}

std::string ChangeModel::AnyId(const std::string& table, Random& random) const {
  if (random.Chance(0.5)) return AnyKey(tables_.at(table), random)[0];
  // The sample's ids are u1 and a1 onwards.
  return fmt::format("{}{}{}", random.Chance(0.5) ? "new-" : "", table == "users" ? 'u' : 'a',
                     1 + random.Below(kFew));
}

std::string ChangeModel::AnyTag(Random& random) const {
  if (random.Chance(0.8)) return AnyKey(tables_.at("taggings"), random)[2];
  return fmt::format("{} {}", random.Chance(0.5) ? "fresh" : "FRESH ", random.Below(8));
}

ChangeModel::Key ChangeModel::AnyRow(const std::string& table, bool is_known,
                                     Random& random) const {
  if (is_known) return AnyKey(tables_.at(table), random);
  const std::vector<std::string>& ends = kKeyTables.at(table);
  Key key = {AnyId(ends[0], random), AnyId(ends[1], random)};
  if (table == "taggings") key.push_back(AnyTag(random));
  return key;
}

void ChangeModel::ChangeEntity(v1::Change& change, Random& random) {
  const std::string table = random.Chance(0.5) ? "users" : "items";
  const std::string id = AnyId(table, random);
  const std::string name = random.Chance(0.3) ? "" : fmt::format("Name {}", random.Below(1000));
  const std::string text = random.Chance(0.3) ? "" : "some words";
  change.set_merge(random.Chance(0.5));
  std::vector<std::string>& words = tables_[table].try_emplace({id}, 2).first->second;
  if (!change.merge() || !name.empty()) words[0] = name;
  if (!change.merge() || !text.empty()) words[1] = text;
  if (table == "items") taken_down_.erase(id);
  if (change.remove()) RemoveEntity(table, id);
  const auto fill = [&](auto& entity) {
    entity.set_id(id);
    entity.set_name(name);
    entity.set_text(text);
  };
  table == "users" ? fill(*change.mutable_user()) : fill(*change.mutable_item());
  if (change.has_item() && random.Chance(0.5)) change.mutable_item()->add_classes(AnyTag(random));
  entities_.Fill(change, random);
}

v1::Change ChangeModel::RandomChange(Random& random) {
  v1::Change change;
  change.set_remove(random.Chance(0.3));
  if (random.Chance(0.12)) {
    ChangeEntity(change, random);
    return change;
  }

  const std::string& table = std::next(kKeyTables.begin(), random.Below(kKeyTables.size()))->first;
  const Key key = AnyRow(table, random.Chance(change.remove() ? 0.8 : 0.1), random);
  const double weight = table == "taggings" ? 1 : random.Below(12) / 2.0;
  Set(table, key, weight, change.remove());
  const auto fill = [&](auto& row) {
    row.set_user_id(key[0]);
    row.set_item_id(key[1]);
  };
  if (table == "taggings") {
    fill(*change.mutable_tagging());
    change.mutable_tagging()->set_tag(key[2]);
  } else if (table == "interests") {
    fill(*change.mutable_interest());
    if (weight != 1) change.mutable_interest()->set_weight(weight);
  } else {
    v1::Change::Link& link =
        table == "links" ? *change.mutable_link() : *change.mutable_item_link();
    link.set_source(key[0]);
    link.set_target(key[1]);
    if (weight != 1) link.set_weight(weight);
  }
  return change;
}

v1::ApplyChangesRequest ChangeModel::Change(int count, Random& random) {
  v1::ApplyChangesRequest request;
  while (request.changes_size() < count) *request.add_changes() = RandomChange(random);
  return request;
}

}  // namespace coterie
