#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

// The syntax tree of a filter. It knows no index, and so not which fields there are.

namespace coterie {

enum class Comparator : uint8_t {
  kEqual,
  kNotEqual,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kHas,
  kHasAny,  // `field:*`, which has no literal.
};

struct Comparison {
  std::string field;
  size_t position = 0;  // Of the field in the filter, in characters from 1.
  Comparator comparator = Comparator::kEqual;
  std::string text;  // The literal, without its quotes and escapes.
  bool is_quoted = false;
  std::optional<double> number;  // Finite. Set if the literal, quoted or not, reads as one.
};

struct Filter {
  enum class Type : uint8_t { kComparison, kAnd, kOr, kNot };

  // A blank filter is an AND of nothing, which all pass.
  Type type = Type::kAnd;
  Comparison comparison;
  std::vector<Filter> operands;  // One for NOT; otherwise two or more.

  bool is_blank() const { return type == Type::kAnd && operands.empty(); }
};

// The INVALID_ARGUMENT for a mistake at `position`, whether the parser or an evaluator finds it.
absl::Status FilterError(size_t position, std::string_view cause_and_cure);

// As it is written: "<=" for kLessOrEqual.
std::string_view SpellingOf(Comparator comparator);

// `name` as a filter must spell it: in quotes, unless it is a plain identifier.
std::string SpellField(std::string_view name);

// A text that parses to the same tree, but for the positions.
std::string ToString(const Filter& filter);

}  // namespace coterie
