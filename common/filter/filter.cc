#include "common/filter/filter.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

#include "common/base/ids.h"
#include "common/base/status.h"

namespace coterie {
namespace {

std::string StringLiteral(std::string_view text) {
  return '"' + absl::StrReplaceAll(ToAbsl(text), {{"\\", "\\\\"}, {"\"", "\\\""}}) + '"';
}

std::string OperandToString(const Filter& operand) {
  const bool is_joined = operand.type == Filter::Type::kAnd || operand.type == Filter::Type::kOr;
  return is_joined ? "(" + ToString(operand) + ")" : ToString(operand);
}

}  // namespace

absl::Status FilterError(size_t position, std::string_view cause_and_cure) {
  return InvalidArgument("at character {}: {}", position, cause_and_cure);
}

std::string_view SpellingOf(Comparator comparator) {
  return std::array{"=", "!=", "<", "<=", ">", ">=", ":", ":*"}[Number(comparator)];
}

std::string SpellField(std::string_view name) {
  const auto is_plain = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const bool is_keyword = name == "AND" || name == "OR" || name == "NOT";
  const bool is_identifier =
      !name.empty() && !absl::ascii_isdigit(name[0]) && std::ranges::all_of(name, is_plain);
  return is_identifier && !is_keyword ? std::string(name) : StringLiteral(name);
}

std::string ToString(const Filter& filter) {
  if (filter.type == Filter::Type::kComparison) {
    const Comparison& one = filter.comparison;
    const bool is_colon =
        one.comparator == Comparator::kHas || one.comparator == Comparator::kHasAny;
    return fmt::format("{0}{1}{2}{1}{3}", SpellField(one.field), is_colon ? "" : " ",
                       SpellingOf(one.comparator),
                       one.is_quoted ? StringLiteral(one.text) : one.text);
  }
  if (filter.type == Filter::Type::kNot) return "NOT " + OperandToString(filter.operands[0]);
  std::vector<std::string> operands;
  for (const Filter& operand : filter.operands) operands.push_back(OperandToString(operand));
  return Join(operands, filter.type == Filter::Type::kAnd ? " AND " : " OR ");
}

}  // namespace coterie
