#pragma once

#include <cstddef>
#include <string_view>

#include "absl/status/statusor.h"

#include "common/filter/filter.h"

namespace coterie {

// Room for any rule that a person writes. Long lists of ids have a field of their own.
inline constexpr size_t kMaxFilterBytes = size_t{8} << 10;
// Parentheses and negations around a comparison. It bounds the stack of all that walk the tree.
inline constexpr size_t kMaxFilterNesting = 32;
// Each may be evaluated for each candidate of a request.
inline constexpr size_t kMaxFilterComparisons = 200;

// Parses a subset of Google's AIP-160:
//
//   filter     = term {"AND" term} | term {"OR" term}
//   term       = ("NOT" | "-") term | "(" filter ")" | comparison
//   comparison = field ("=" | "!=" | "<" | "<=" | ">" | ">=" | ":") literal | field ":" "*"
//
// A field or a literal is a bare word, or a string in double or single quotes with JSON's escapes.
// Fails with INVALID_ARGUMENT: the position, the cause and the cure.
absl::StatusOr<Filter> ParseFilter(std::string_view text);

}  // namespace coterie
