// Times as spreadsheets and web sites write them, besides the forms that ParseTime reads.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "common/base/times.h"

namespace coterie {

// How a column means the times that could be read in two ways.
enum class DateStyle : uint8_t {
  kPlain,       // Digits are a Unix time, and 01/03/2027 is not read.
  kDayFirst,    // It is in March.
  kMonthFirst,  // It is in January.
  kCompact,     // 20270301 and 20270301091500 are dates.
};

// The style that `cells` show. The order of day and month takes a day above 12.
DateStyle FindDateStyle(std::span<const std::string_view> cells);

// Also reads "1 Mar 2027, 09:15", "March 1, 2027 9:15 AM", "01.03.2027", and what `style` allows.
std::optional<Micros> ParseTableTime(std::string_view text, DateStyle style);

// Whether `text` is a date of 1970 to 2099 in any style, and is not just a number.
bool IsDate(std::string_view text);
// Whether it is that, a compact date, or a Unix time from 1980 to 2040, in seconds or finer.
bool IsTime(std::string_view text);
// Whether it could be a day of those years as a spreadsheet counts them, such as 46082.38.
bool IsSerialDay(std::string_view text);

}  // namespace coterie
