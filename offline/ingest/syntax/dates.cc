#include "offline/ingest/syntax/dates.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"
#include "fmt/format.h"

#include "common/base/strings.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

constexpr size_t kMaxDateBytes = std::string_view("September 30, 2027, 09:15:00.000000 PM").size();

// A date that ends in its year, as "2027-03-01". A year of two digits could as well come first, so
// it is read only where `style` gives the order.
std::optional<std::string> IsoDateOf(std::string_view date, DateStyle style) {
  std::string words(date);
  std::ranges::replace_if(words, absl::ascii_ispunct, ' ');
  const auto letter = std::ranges::find_if(words, absl::ascii_isalpha);
  const bool has_order = style == DateStyle::kMonthFirst || style == DateStyle::kDayFirst;
  std::string format = style == DateStyle::kMonthFirst ? "%m %d" : "%d %m";
  if (letter != words.end()) {
    format = letter == words.begin() ? "%b %d" : "%d %b";
  } else if (!has_order && date.find('.') == std::string_view::npos) {
    return std::nullopt;
  }
  absl::Time day;
  if (!absl::ParseTime(format + " %E4Y", words, &day, nullptr) &&
      !(has_order && absl::ParseTime(format + " %y", words, &day, nullptr)))
    return std::nullopt;
  return absl::FormatTime("%Y-%m-%d", day, absl::UTCTimeZone());
}

// The part of a time before its clock.
std::string_view DatePart(std::string_view text) {
  const size_t colon = text.find(':');
  return colon == std::string_view::npos ? text
                                         : text.substr(0, std::min(text.rfind(' ', colon), colon));
}

std::optional<Micros> ParseSpelledTime(std::string_view text, DateStyle style) {
  constexpr Micros kHalfADay = kMicrosPerSecond * 12 * 60 * 60;
  if (text.size() > kMaxDateBytes) return std::nullopt;
  const std::optional<std::string> date = IsoDateOf(DatePart(text), style);
  if (!date) return std::nullopt;
  std::string clock = absl::AsciiStrToUpper(ToAbsl(Trim(text.substr(DatePart(text).size()))));
  Micros shift = clock.ends_with("PM") ? kHalfADay : 0;
  if (clock.ends_with("AM") || clock.ends_with("PM")) {
    if (clock.starts_with("12:")) shift -= kHalfADay;
    clock.resize(clock.size() - 2);
  }
  const std::optional<Micros> time = ParseTime(Trim(*date + ' ' + clock));
  return time && *time + shift >= 0 ? std::optional(*time + shift) : std::nullopt;
}

// The digits of a day, and perhaps of its minute or its second.
std::optional<Micros> ParseCompactTime(std::string_view text) {
  constexpr size_t kDay = std::string_view("20270301").size();
  constexpr size_t kMinute = std::string_view("202703010915").size();
  constexpr size_t kSecond = std::string_view("20270301091500").size();
  if ((text.size() != kDay && text.size() != kMinute && text.size() != kSecond) ||
      !IsDigits(text) || !(text.starts_with("19") || text.starts_with("20")))
    return std::nullopt;
  return ParseTime(fmt::format("{}T{:0<6}Z", text.substr(0, kDay), text.substr(kDay)));
}

}  // namespace

DateStyle FindDateStyle(std::span<const std::string_view> cells) {
  const auto is_compact = [](std::string_view text) { return ParseCompactTime(text).has_value(); };
  if (2 * std::ranges::count_if(cells, is_compact) > std::ssize(cells)) return DateStyle::kCompact;
  for (const std::string_view text : cells) {
    if (IsDigits(text) || DatePart(text).size() < std::string_view("1/13/2027").size()) continue;
    const bool is_day_first = IsoDateOf(DatePart(text), DateStyle::kDayFirst).has_value();
    if (is_day_first != IsoDateOf(DatePart(text), DateStyle::kMonthFirst).has_value())
      return is_day_first ? DateStyle::kDayFirst : DateStyle::kMonthFirst;
  }
  return DateStyle::kPlain;
}

std::optional<Micros> ParseTableTime(std::string_view text, DateStyle style) {
  if (style == DateStyle::kCompact && IsDigits(text)) return ParseCompactTime(text);
  const std::optional<Micros> time = ParseTime(text);
  return time ? time : ParseSpelledTime(text, style);
}

bool IsDate(std::string_view text) {
  constexpr Micros kYear2100 = 4'102'444'800 * kMicrosPerSecond;
  // Dots with a short year are likelier a version, such as 1.2.10.
  if (text.size() > kMaxDateBytes || IsNumber(text) ||
      (text.size() < std::string_view("1.3.2027").size() &&
       text.find('/') == std::string_view::npos))
    return false;
  const auto is_recent = [](std::optional<Micros> time) { return time && *time < kYear2100; };
  return is_recent(ParseTableTime(text, DateStyle::kDayFirst)) ||
         is_recent(ParseSpelledTime(text, DateStyle::kMonthFirst));
}

bool IsTime(std::string_view text) {
  constexpr double kYear1980 = 3.15e8;
  constexpr double kYear2040 = 2.21e9;
  const double number = ParseNumber(text).value_or(0);
  for (const double per_second : {1.0, 1e3, 1e6, 1e9}) {
    if (number > kYear1980 * per_second && number < kYear2040 * per_second) return true;
  }
  return ParseCompactTime(text) || IsDate(text);
}

bool IsSerialDay(std::string_view text) {
  constexpr double kYear1980 = 29'221;
  constexpr double kYear2040 = 51'136;
  const double number = ParseNumber(text).value_or(0);
  return number > kYear1980 && number < kYear2040;
}

}  // namespace coterie
