#pragma once

#include <cstdint>
#include <string_view>

namespace coterie {

// The insertions, deletions, substitutions and swaps of neighbors that turn `a` into `b`, by bytes.
// Past `limit` it gives up, and returns limit + 1.
uint32_t EditDistance(std::string_view a, std::string_view b, uint32_t limit);

inline uint32_t TyposAllowedIn(std::string_view name) { return name.size() < 5 ? 1 : 2; }

}  // namespace coterie
