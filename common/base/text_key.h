#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace coterie {

// What a filter compares of an attribute's text. A column's texts are stored in this order, so the
// code here is part of the index format.
struct TextKey {
  enum class Reading : uint8_t {
    kNumber,  // As the entries of a list are, and integers that a double would round.
    kTime,    // ISO 8601, from a month to a fraction of a second. Without a zone it is in UTC.
    kWords,
  };

  static TextKey Of(std::string_view text);

  Reading reading = Reading::kWords;
  long double value = 0;  // It holds any 64-bit integer. For a time, microseconds since 1970.
  std::string text;       // With its accents composed. Empty for a time.

  std::partial_ordering operator<=>(const TextKey&) const = default;
};

}  // namespace coterie
