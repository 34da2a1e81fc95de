#pragma once

#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/index/catalog.h"

// Suggestions for a mistyped name. A typo is the insertion, deletion or substitution of a byte, or
// the swap of two neighbors.

namespace coterie {

struct NearName {
  uint32_t typos = 0;
  uint32_t place = 0;  // In the sorted names.

  auto operator<=>(const NearName&) const = default;
};

inline constexpr uint32_t kMaxTypos = 2;

// Two typos would turn a short name into almost any other.
inline uint32_t TyposAllowedIn(std::string_view name) { return name.size() < 5 ? 1 : kMaxTypos; }

// All of `sorted` that are within `limit` typos of `wanted`, in no order. It walks them as a trie,
// and leaves each prefix as soon as that has too many typos, so it reads few of them.
std::vector<NearName> NamesWithin(const StringArray& sorted, std::string_view wanted,
                                  uint32_t limit);

// The same with as few typos as give `count` names that it `counts`, up to TyposAllowedIn(wanted).
std::vector<NearName> NearestNames(const StringArray& sorted, std::string_view wanted, size_t count,
                                   absl::FunctionRef<bool(const NearName&)> counts);

// Up to `count` folded names that are a typo or two from `name`, or start with it, the closest
// first.
std::vector<std::string_view> SuggestNames(const NameFinder& finder, std::string_view name,
                                           size_t count);

}  // namespace coterie
