#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/filter/filter.h"

namespace coterie {

struct FilterToken {
  enum class Type : uint8_t { kWord, kString, kComparator, kOpen, kClose, kEnd };

  Type type = Type::kEnd;
  size_t position = 0;  // In characters from 1.
  std::string text;     // A string's is without its quotes and escapes.
  Comparator comparator = Comparator::kEqual;

  bool IsWord(std::string_view word) const { return type == Type::kWord && text == word; }
};

// The tokens of `filter`, which must be UTF-8, and then kEnd. A word runs up to white space or a
// mark of the syntax, so keywords, numbers, `*` and a leading minus are all words or parts of one.
absl::StatusOr<std::vector<FilterToken>> Tokenize(std::string_view filter);

}  // namespace coterie
