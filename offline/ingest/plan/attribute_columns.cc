#include "offline/ingest/plan/attribute_columns.h"

#include <algorithm>
#include <optional>

#include "common/base/near_words.h"
#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/steps.h"

namespace coterie {
namespace {

// By a name that an export declares, by the column's name, or by its number.
std::optional<AttributeSource> FindChoice(const AttributeChoice& choice,
                                          std::span<const AttributeSource> declared,
                                          TablePlan& plan) {
  const auto same = std::ranges::find(declared, choice.column, &AttributeSource::name);
  if (same != declared.end()) return AttributeSource{choice.name, same->column, same->type};
  const CellType type =
      plan.dialect.separator == ";" ? CellType::kUntypedBesideSemicolons : CellType::kUntyped;
  if (const std::optional<size_t> named = ColumnNamed(plan.names, choice.column))
    return AttributeSource{choice.name, *named, type};
  const uint64_t number = ParseCount(choice.column).value_or(0);
  if (number > 0 && (number <= plan.width || plan.has_arrays))
    return AttributeSource{choice.name, number - 1, type};
  if (plan.format != Format::kJsonLines || plan.has_arrays) return std::nullopt;
  return AttributeSource{choice.name, ExpectKey(choice.column, plan)};
}

}  // namespace

absl::StatusOr<std::vector<AttributeChoice>> ParseAttributeChoices(std::string_view flag) {
  std::vector<AttributeChoice> choices;
  for (const std::string_view entry : Split(flag, ',')) {
    const size_t equals = entry.find('=');
    const std::string name(Trim(entry.substr(0, equals)));
    if (IsReservedName(name)) {
      return InvalidArgument(
          "{} is a built-in field; give the column another name, as in own_{}={}", Quoted(name),
          name, name);
    }
    RETURN_IF_ERROR(CheckAttributeName(name));
    if (std::ranges::count(choices, name, &AttributeChoice::name) > 0)
      return InvalidArgument("{} is there twice; leave one out", Quoted(name));
    const bool is_renamed = equals != std::string_view::npos;
    choices.push_back({name, is_renamed ? std::string(Trim(entry.substr(equals + 1))) : name});
    if (choices.back().column.empty())
      return InvalidArgument("{} has no column; give one after the =", Quoted(entry));
  }
  if (choices.size() <= kMaxAttributesAtOnce) return choices;
  return InvalidArgument("it has {} names; give at most {}", choices.size(), kMaxAttributesAtOnce);
}

absl::Status PlanAttributes(std::span<const AttributeChoice> choices, const Schema& schema,
                            TablePlan& plan) {
  std::vector<AttributeSource> declared;
  for (size_t column = 0; column < plan.names.size(); ++column) {
    if (const std::optional<DeclaredColumn> heading = ParseHeading(plan.names[column]))
      declared.push_back({std::string(heading->name), column, heading->type});
  }
  if (choices.empty() && plan.is_export()) plan.attributes = declared;
  for (const AttributeChoice& choice : choices) {
    const std::optional<AttributeSource> source = FindChoice(choice, declared, plan);
    if (!source) return NoSuchColumn(choice, plan, schema);
    plan.attributes.push_back(*source);
  }
  return absl::OkStatus();
}

absl::Status NoSuchColumn(const AttributeChoice& choice, const TablePlan& plan,
                          const Schema& schema) {
  if (!plan.names.empty()) {
    return InvalidArgument("it has no column {}; in --{}-attributes, give one such as {}",
                           Quoted(choice.column), schema.flag,
                           NearWords(choice.column, std::span(plan.names).first(plan.width)));
  }
  return InvalidArgument(
      "it has no header, and so no column {}; give the column's number after the attribute's name, "
      "as in {}=3, or give --{}-header yes",
      Quoted(choice.column), choice.name, schema.flag);
}

}  // namespace coterie
