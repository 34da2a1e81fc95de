#include "offline/ingest/tables/values.h"

#include <charconv>
#include <limits>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/civil_time.h"

#include "common/base/strings.h"

namespace coterie {

size_t CountDistinct(SampleRows rows, size_t column) {
  std::set<std::string_view> values;
  for (const SampleRow& row : rows) values.insert(row[column]);
  return values.size();
}

bool AreNumberedRows(SampleRows rows) {
  uint64_t next = !rows.empty() && rows[0][0] == "0" ? 0 : 1;
  return std::ranges::all_of(rows,
                             [&](const SampleRow& row) { return ParseCount(row[0]) == next++; });
}

std::optional<double> ParseNumber(std::string_view text, Separator separator) {
  std::string with_point;
  const size_t comma = text.find(',');
  // Beside tabs or spaces, 1,234 may well be a thousand and more.
  if (comma != std::string_view::npos &&
      (separator == ";" || text.size() - comma != 4 || text.starts_with("0,"))) {
    with_point = text;
    std::ranges::replace(with_point, ',', '.');
    text = with_point;
  }
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = std::numeric_limits<double>::infinity();  // Stays so if it is out of range.
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<uint64_t> ParseCount(std::string_view text) {
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return count;
}

bool IsDigits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

bool IsBoolean(std::string_view text) {
  return absl::EqualsIgnoreCase(ToAbsl(text), "true") ||
         absl::EqualsIgnoreCase(ToAbsl(text), "false");
}

bool IsTime(std::string_view text) {
  constexpr double kYear1980 = 3.15e8;
  constexpr double kYear2040 = 2.21e9;
  const double number = ParseNumber(text, kNoSeparator).value_or(0);
  for (const double per_second : {1.0, 1e3, 1e6, 1e9}) {
    if (number > kYear1980 * per_second && number < kYear2040 * per_second) return true;
  }
  std::string date(text.substr(0, std::string_view("2027-03-01").size()));
  if (date.size() == std::string_view("20270301").size()) date.insert(6, "-").insert(4, "-");
  absl::CivilDay day;
  return (date.starts_with("19") || date.starts_with("20")) && absl::ParseCivilTime(date, &day);
}

}  // namespace coterie
