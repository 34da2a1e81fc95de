#pragma once

#include <cstdlib>
#include <string_view>

namespace coterie {

// Each takes any bytes, and aborts if the code under test breaks a promise.
void FuzzBlocks(std::string_view bytes);
void FuzzFilter(std::string_view bytes);
void FuzzTables(std::string_view bytes);
void FuzzTokens(std::string_view bytes);

inline void Insist(bool holds) {
  if (!holds) std::abort();
}

}  // namespace coterie
