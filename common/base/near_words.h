#pragma once

#include <span>
#include <string>
#include <string_view>

namespace coterie {

// Up to five of `known`, the most like `wanted` first, quoted and joined by commas: what a message
// offers in place of a mistyped name. It compares with each, so it is for short lists.
std::string NearWords(std::string_view wanted, std::span<const std::string> known);

}  // namespace coterie
