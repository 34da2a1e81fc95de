// Dates as spreadsheets and web sites write them, besides the forms that ParseTime reads.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "common/base/times.h"
#include "offline/ingest/tables/values.h"

namespace coterie {

// What a column's values show about those that could be read in two ways.
enum class DateStyle : uint8_t {
  kUnknown,
  kDayFirst,    // 01/03/2027 is in March.
  kMonthFirst,  // It is in January.
  kCompact,     // 20270301 is a date, and no Unix time.
};
DateStyle FindDateStyle(SampleRows rows, size_t column);

// Also reads "1 Mar 2027, 09:15", "March 1, 2027 9:15 AM", "01.03.2027", and what `style` allows.
std::optional<Micros> ParseTableTime(std::string_view text, DateStyle style);

// Whether `text` is a date of 1970 to 2099 in any of these forms, and is not just a number.
bool IsDate(std::string_view text);

}  // namespace coterie
