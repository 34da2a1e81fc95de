#include "tests/support/plain_filter.h"

#include <fstream>

#include "fmt/format.h"

#include "common/base/folding.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using Texts = std::vector<std::string>;

template <typename T>
T AnyOf(const std::vector<T>& choices, Random& random) {
  return choices[random.Below(choices.size())];
}

template <typename T>
bool Holds(const T& value, const std::string& sign, const T& literal) {
  if (sign == "<") return value < literal;
  if (sign == "<=") return value <= literal;
  if (sign == ">") return value > literal;
  return sign == ">=" ? value >= literal : value == literal;
}

std::optional<AttributeValue> PlainField(const ChangeModel& model, const std::string& table,
                                         const std::string& id, const std::string& field) {
  if (field == "id") return id;
  std::set<std::string> names;
  if (field == "class") names = model.ClassesWithAncestorsOf(id);
  if (field == "tag") {
    for (const auto& [key, unused] : model.tables().at("taggings")) {
      if (key[table == "users" ? 0 : 1] == id) names.insert(key[2]);
    }
  }
  if (!names.empty()) return Texts(names.begin(), names.end());
  const AttributeMap attributes = model.AttributesOf(table, id);
  return attributes.contains(field) ? std::optional(attributes.at(field)) : std::nullopt;
}

bool Compare(const AttributeValue& value, const std::string& sign, const AttributeValue& literal) {
  bool any = false;
  if (const auto* number = std::get_if<double>(&literal)) {
    any = std::holds_alternative<double>(value) && Holds(std::get<double>(value), sign, *number);
  } else if (!std::holds_alternative<double>(value)) {
    const auto* const one = std::get_if<std::string>(&value);
    for (const std::string& text : one != nullptr ? Texts{*one} : std::get<Texts>(value))
      any = any || Holds(text, sign, std::get<std::string>(literal));
  }
  return sign == "!=" ? !any : any;
}

AttributeValue LiteralFor(const ChangeModel& model, const std::string& table,
                          const std::string& field, Random& random) {
  if (field == "id") return model.AnyId(table, random);
  if (field == "tag") return model.AnyTag(random);
  if (field == "class") {
    const std::set<std::string> classes = model.ClassesWithAncestorsOf(model.AnyId(table, random));
    return classes.empty() ? "polka" : AnyOf(Texts(classes.begin(), classes.end()), random);
  }
  const std::string like = field == "odd one" || random.Chance(0.1)
                               ? AnyOf<std::string>({"year", "brand", "regions"}, random)
                               : field;
  if (like == "year") return 1989 + (random.Below(24) / 2.0);
  if (like == "brand") return fmt::format("b{}", random.Below(6));
  return like == "regions" ? AnyOf<std::string>({"DE", "FR", "JP", "US"}, random)
                           : AnyOf<std::string>({"true", "false"}, random);
}

PlainFilter RandomComparison(const ChangeModel& model, const std::string& table, Random& random) {
  const auto field = AnyOf<std::string>({"id", "tag", table == "items" ? "class" : "tag", "year",
                                         "year", "brand", "in_stock", "regions", "odd one"},
                                        random);
  const auto sign = AnyOf<std::string>({"=", ":", ":", "!=", "<", "<=", ">", ">=", ":*"}, random);
  AttributeValue literal = LiteralFor(model, table, field, random);
  std::string text = (field == "odd one" ? '"' + field + '"' : field) + ' ' + sign;
  if (sign != ":*") {
    const auto* const number = std::get_if<double>(&literal);
    text +=
        number != nullptr ? fmt::to_string(*number) : JsonString(std::get<std::string>(literal));
  }
  if (field == "tag") literal = Fold(std::get<std::string>(literal));
  return {text, [=, &model](const std::string& id) {
            const std::optional<AttributeValue> value = PlainField(model, table, id, field);
            return value && (sign == ":*" || Compare(*value, sign, literal));
          }};
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion)
PlainFilter RandomFilter(const ChangeModel& model, const std::string& table, Random& random,
                         int depth) {
  if (depth == 0 || random.Chance(0.4)) return RandomComparison(model, table, random);
  const PlainFilter a = RandomFilter(model, table, random, depth - 1);
  if (random.Chance(0.25)) return {"NOT (" + a.text + ")", std::not_fn(a.passes)};
  const PlainFilter b = RandomFilter(model, table, random, depth - 1);
  const bool is_and = random.Chance(0.6);
  return {fmt::format("({}) {} ({})", a.text, is_and ? "AND" : "OR", b.text),
          [=](const std::string& id) {
            return is_and ? a.passes(id) && b.passes(id) : a.passes(id) || b.passes(id);
          }};
}

AttributeMap PlainFields(const ChangeModel& model, const std::string& table,
                         const std::string& id) {
  AttributeMap fields = model.AttributesOf(table, id);
  for (const std::string field : {"tag", table == "items" ? "class" : "tag"}) {
    if (const auto value = PlainField(model, table, id, field)) fields[field] = *value;
  }
  return fields;
}

Arguments SampleTablesWithAttributes(const TempFolder& folder) {
  Arguments flags = SampleTables();
  Random random(1);
  for (const std::string table : {"users", "items"}) {
    std::ifstream file(SamplePath(table));
    std::string line;
    std::getline(file, line);
    std::string text = line + "\tyear\tbrand\tin_stock\tregions\todd one\n";
    while (std::getline(file, line)) {
      for (const std::string& value :
           {std::to_string(1990 + random.Below(10)), fmt::format("b{}", random.Below(5)),
            AnyOf<std::string>({"true", "false"}, random),
            AnyOf<std::string>({"DE", "FR|DE", "JP|US", "US"}, random)})
        line += '\t' + (random.Chance(0.8) ? value : "");
      text += line + (random.Chance(0.05) ? "\t1993\n" : "\t\n");
    }
    std::ranges::replace(flags, SamplePath(table), folder.Write(table + ".tsv", text));
    flags = flags + Arguments{"--" + table + "-attributes", "year,brand,in_stock,regions,odd one"};
  }
  return flags;
}

}  // namespace coterie
