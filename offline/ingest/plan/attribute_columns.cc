#include "offline/ingest/plan/attribute_columns.h"

#include <algorithm>
#include <optional>

#include "common/base/near_words.h"
#include "common/base/status.h"
#include "offline/ingest/plan/columns.h"
#include "offline/ingest/tables/cures.h"

namespace coterie {
namespace {

// By its very name, by a name that an export declares, by a name spelled alike, or by its number.
std::optional<AttributeSource> FindChoice(const AttributeChoice& choice, const Names& header,
                                          size_t width) {
  if (const auto same = std::ranges::find(header, choice.column); same != header.end())
    return AttributeSource{choice.name, static_cast<size_t>(same - header.begin())};
  for (const AttributeSource& declared : DeclaredAttributeColumns(header)) {
    if (declared.name == choice.column)
      return AttributeSource{choice.name, declared.column, declared.type};
  }
  if (const std::optional<size_t> alike = ColumnNamed(header, choice.column))
    return AttributeSource{choice.name, *alike};
  const uint64_t number = ParseCount(choice.column).value_or(0);
  if (number == 0 || number > std::max(width, header.size())) return std::nullopt;
  return AttributeSource{choice.name, number - 1};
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

absl::StatusOr<std::vector<AttributeSource>> FindAttributeColumns(
    std::span<const AttributeChoice> choices, const std::vector<std::string>& header, size_t width,
    const Schema& schema) {
  std::vector<AttributeSource> sources;
  for (const AttributeChoice& choice : choices) {
    const std::optional<AttributeSource> source = FindChoice(choice, header, width);
    if (!source) return NoSuchColumn(choice, header, schema);
    sources.push_back(*source);
  }
  return sources;
}

std::vector<AttributeSource> DeclaredAttributeColumns(std::span<const std::string> header) {
  std::vector<AttributeSource> sources;
  for (size_t column = 0; column < header.size(); ++column) {
    if (const std::optional<DeclaredColumn> declared = ParseHeading(header[column]))
      sources.push_back({std::string(declared->name), column, declared->type});
  }
  return sources;
}

absl::Status NoSuchColumn(const AttributeChoice& choice, std::span<const std::string> header,
                          const Schema& schema) {
  if (!header.empty()) {
    return InvalidArgument("it has no column {}; in --{}-attributes, give one such as {}",
                           Quoted(choice.column), schema.flag, NearWords(choice.column, header));
  }
  return Curable(InvalidArgument("it has no header, and so no column {}; give the column's number "
                                 "after the attribute's name, as in {}=3",
                                 Quoted(choice.column), choice.name),
                 {{Cure::kHeader, "yes"}});
}

}  // namespace coterie
