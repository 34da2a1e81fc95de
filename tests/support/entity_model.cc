#include "tests/support/entity_model.h"

#include <array>
#include <iterator>
#include <span>
#include <vector>

#include "fmt/core.h"

#include "common/base/folding.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

using google::protobuf::Value;

constexpr std::array kModelAttributes = {"year", "brand", "in_stock", "regions", "odd one"};

// For the attribute at that place in kModelAttributes.
Value RandomValue(size_t attribute, Random& random) {
  if (attribute + 1 == kModelAttributes.size()) attribute = 0;
  Value value;
  if (random.Chance(0.15)) {
    value.set_null_value(google::protobuf::NULL_VALUE);
  } else if (attribute == 0) {
    value.set_number_value(1990 + random.Below(10));
  } else if (attribute == 1) {
    value.set_string_value(fmt::format("b{}", random.Below(5)));
  } else if (attribute == 2) {
    value.set_bool_value(random.Chance(0.5));
  } else {
    google::protobuf::ListValue& list = *value.mutable_list_value();
    for (const char* region : {"US", "DE", "JP", "FR"}) {
      if (random.Chance(0.4)) list.add_values()->set_string_value(region);
    }
  }
  return value;
}

void SetPlainly(AttributeMap& own, const std::string& name, const Value& value) {
  own.erase(name);
  if (value.has_number_value()) own[name] = value.number_value();
  if (value.has_string_value()) own[name] = value.string_value();
  if (value.has_bool_value()) own[name] = std::string(value.bool_value() ? "true" : "false");
  std::vector<std::string> list;
  for (const Value& entry : value.list_value().values()) list.push_back(entry.string_value());
  if (!list.empty()) own[name] = list;
}

template <typename Map>
typename Map::mapped_type ValueOrEmpty(const Map& map, const typename Map::key_type& key) {
  return map.contains(key) ? map.at(key) : typename Map::mapped_type();
}

}  // namespace

EntityModel::EntityModel(const BuiltIndex& index) {
  for (const char* table : {"users", "items"}) ReadAttributes(index, table);
  const auto classes = ExportedRows(index.path(), "item-classes");
  for (const auto& row : std::span(classes).subspan(1)) classes_[row[0]].insert(Fold(row[1]));
  const auto taxonomy = ExportedRows(index.path(), "taxonomy");
  for (const auto& row : std::span(taxonomy).subspan(1)) {
    if (!row[1].empty()) parents_[Fold(row[0])].insert(Fold(row[1]));
  }
}

void EntityModel::ReadAttributes(const BuiltIndex& index, const std::string& table) {
  constexpr size_t kFirstAttribute = 3;
  const auto rows = ExportedRows(index.path(), table);
  for (const std::vector<std::string>& row : std::span(rows).subspan(1)) {
    for (size_t column = kFirstAttribute; column < row.size(); ++column) {
      const std::string& cell = row[column];
      const std::string& heading = rows[0][column];
      if (cell.empty()) continue;
      const std::string name = heading.substr(0, heading.rfind(':'));
      AttributeMap& own = attributes_[{table, row[0]}];
      if (heading.ends_with(":text")) {
        own[name] = cell;
      } else if (heading.ends_with(":list")) {
        const std::vector<std::string_view> entries = Split(cell, '|');
        own[name] = std::vector<std::string>(entries.begin(), entries.end());
      } else {
        const auto list = Parse<google::protobuf::ListValue>("[" + cell + "]");
        SetPlainly(own, name, list.values(0));
      }
    }
  }
}

AttributeMap EntityModel::AttributesOf(const std::string& table, const std::string& id) const {
  return ValueOrEmpty(attributes_, {table, id});
}

std::set<std::string> EntityModel::ClassesOf(const std::string& item) const {
  return ValueOrEmpty(classes_, item);
}

std::set<std::string> EntityModel::ClassesWithAncestorsOf(const std::string& item) const {
  std::set<std::string> all = ClassesOf(item);
  for (std::set<std::string> before; before != all;) {
    before = all;
    for (const std::string& name : before) all.merge(ValueOrEmpty(parents_, name));
  }
  return all;
}

void EntityModel::Fill(v1::Change& change, Random& random) {
  const std::string id = change.has_item() ? change.item().id() : change.user().id();
  AttributeMap& own = attributes_[{change.has_item() ? "items" : "users", id}];
  if (change.remove() || !change.merge()) {
    own.clear();
    if (change.has_item()) classes_.erase(id);
  }
  if (change.remove()) return;
  google::protobuf::Struct& attributes = change.has_item()
                                             ? *change.mutable_item()->mutable_attributes()
                                             : *change.mutable_user()->mutable_attributes();
  for (size_t attribute = 0; attribute < kModelAttributes.size(); ++attribute) {
    if (random.Chance(0.4)) continue;
    const std::string name = kModelAttributes[attribute];
    SetPlainly(own, name, (*attributes.mutable_fields())[name] = RandomValue(attribute, random));
  }
  if (!change.has_item()) return;
  if (!parents_.empty() && random.Chance(0.5))
    change.mutable_item()->add_classes(
        std::next(parents_.begin(), random.Below(parents_.size()))->first);
  if (change.item().classes_size() > 0) classes_.erase(id);
  for (const std::string& name : change.item().classes()) classes_[id].insert(Fold(name));
}

}  // namespace coterie
