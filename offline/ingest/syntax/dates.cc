#include "offline/ingest/syntax/dates.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"
#include "fmt/format.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr size_t kCompactDateBytes = std::string_view("20270301").size();
constexpr size_t kMaxDateBytes = std::string_view("September 30, 2027, 09:15:00.000000 PM").size();

// A date that ends in its year, as "2027-03-01".
std::optional<std::string> IsoDateOf(std::string_view date, DateStyle style) {
  std::string words(date);
  std::ranges::replace_if(words, absl::ascii_ispunct, ' ');
  const auto letter = std::ranges::find_if(words, absl::ascii_isalpha);
  const bool is_dotted = date.find('.') != std::string_view::npos;
  const char* format = style == DateStyle::kMonthFirst ? "%m %d %E4Y" : "%d %m %E4Y";
  if (letter != words.end()) {
    format = letter == words.begin() ? "%b %d %E4Y" : "%d %b %E4Y";
  } else if (style != DateStyle::kMonthFirst && style != DateStyle::kDayFirst && !is_dotted) {
    return std::nullopt;
  }
  absl::Time day;
  if (!absl::ParseTime(format, words, &day, nullptr)) return std::nullopt;
  return absl::FormatTime("%Y-%m-%d", day, absl::UTCTimeZone());
}

std::optional<Micros> ParseSpelledTime(std::string_view text, DateStyle style) {
  constexpr Micros kHalfADay = kMicrosPerSecond * 12 * 60 * 60;
  if (text.size() > kMaxDateBytes) return std::nullopt;
  const size_t colon = text.find(':');
  const size_t end =
      colon == std::string_view::npos ? text.size() : std::min(text.rfind(' ', colon), colon);
  const std::optional<std::string> date = IsoDateOf(text.substr(0, end), style);
  if (!date) return std::nullopt;
  std::string clock = absl::AsciiStrToUpper(ToAbsl(Trim(text.substr(end))));
  Micros shift = clock.ends_with("PM") ? kHalfADay : 0;
  if (clock.ends_with("AM") || clock.ends_with("PM")) {
    if (clock.starts_with("12:")) shift -= kHalfADay;
    clock.resize(clock.size() - 2);
  }
  const std::optional<Micros> time = ParseTime(Trim(*date + ' ' + clock));
  return time && *time + shift >= 0 ? std::optional(*time + shift) : std::nullopt;
}

}  // namespace

DateStyle FindDateStyle(SampleRows rows, size_t column) {
  const auto is_compact = [](std::string_view text) {
    return text.size() == kCompactDateBytes && IsDigits(text) && IsTime(text);
  };
  if (HoldsOnly(rows, column, is_compact)) return DateStyle::kCompact;
  const auto share = [&](DateStyle style) {
    return ShareOfRows(rows, column, [&](std::string_view text) {
      return ParseSpelledTime(text, style).has_value();
    });
  };
  const double day_first = share(DateStyle::kDayFirst);
  const double month_first = share(DateStyle::kMonthFirst);
  if (day_first == month_first) return DateStyle::kUnknown;
  return day_first > month_first ? DateStyle::kDayFirst : DateStyle::kMonthFirst;
}

std::optional<Micros> ParseTableTime(std::string_view text, DateStyle style) {
  if (style == DateStyle::kCompact && text.size() == kCompactDateBytes)
    return ParseTime(fmt::format("{}-{}-{}", text.substr(0, 4), text.substr(4, 2), text.substr(6)));
  const std::optional<Micros> time = ParseTime(text);
  return time ? time : ParseSpelledTime(text, style);
}

bool IsDate(std::string_view text) {
  constexpr Micros kYear2100 = 4'102'444'800 * kMicrosPerSecond;
  if (text.size() > kMaxDateBytes || IsNumber(text)) return false;
  const auto is_recent = [](std::optional<Micros> time) { return time && *time < kYear2100; };
  return is_recent(ParseTableTime(text, DateStyle::kDayFirst)) ||
         is_recent(ParseSpelledTime(text, DateStyle::kMonthFirst));
}

}  // namespace coterie
