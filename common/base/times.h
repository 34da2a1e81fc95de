#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace coterie {

// Microseconds since 1970, from then to the year 9999.
using Micros = int64_t;
inline constexpr Micros kNoTime = 0;
inline constexpr Micros kMicrosPerSecond = 1'000'000;
inline constexpr Micros kMicrosPerDay = 86'400 * kMicrosPerSecond;
inline constexpr Micros kLatestTime = 253'402'300'799 * kMicrosPerSecond;

// Reads Unix seconds, or by their size, milliseconds or finer; ISO 8601; and SQL's form. A time
// without a zone is in UTC.
std::optional<Micros> ParseTime(std::string_view text);

// RFC 3339, in UTC.
std::string FormatTime(Micros time);

}  // namespace coterie
