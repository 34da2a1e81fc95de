#include "offline/ingest/syntax/numbers.h"

#include <algorithm>
#include <charconv>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

bool AreThousands(const std::vector<std::string_view>& groups) {
  constexpr size_t kDigitsInAGroup = 3;
  const auto is_full = [](std::string_view group) { return group.size() == kDigitsInAGroup; };
  return std::ranges::all_of(groups, IsDigits) && groups[0].size() <= kDigitsInAGroup &&
         groups[0][0] != '0' && std::all_of(groups.begin() + 1, groups.end(), is_full);
}

// With `mark` before the decimals, and the other mark, a space or an apostrophe between thousands.
std::optional<double> ParseWithDecimalMark(std::string_view text, char mark) {
  const std::string other(1, mark == '.' ? ',' : '.');
  const size_t begin = text.find_first_of("+-") == 0 ? 1 : 0;
  const size_t end = std::min(text.find(mark), text.size());
  const std::string whole =
      absl::StrReplaceAll(ToAbsl(text.substr(begin, end - begin)),
                          {{" ", other}, {"\u00A0", other}, {"\u202F", other}, {"'", other}});
  const std::vector<std::string_view> groups = Split(whole, other[0]);
  if (groups.size() > 1 && !AreThousands(groups)) return std::nullopt;
  std::string plain(text.substr(0, begin));
  for (const std::string_view group : groups) plain += group;
  if (end < text.size()) plain.append(".").append(text.substr(end + 1));
  return ParseNumber(plain);
}

bool HasPointOrComma(std::string_view text) {
  return text.find_first_of(".,") != std::string_view::npos;
}

}  // namespace

std::optional<double> ParseNumber(std::string_view text) {
  std::string with_point;
  const size_t comma = text.find(',');
  // 1,234 may well be a thousand and more.
  if (comma != std::string_view::npos && (text.size() - comma != 4 || text.starts_with("0,"))) {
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

void NumberStyle::Observe(std::string_view value) {
  if (!HasPointOrComma(value)) return;
  const bool suits_point = ParseWithDecimalMark(value, '.').has_value();
  const bool suits_comma = ParseWithDecimalMark(value, ',').has_value();
  has_decimal_points_ = has_decimal_points_ || (suits_point && !suits_comma);
  has_decimal_commas_ = has_decimal_commas_ || (suits_comma && !suits_point);
}

std::optional<double> NumberStyle::Parse(std::string_view text) const {
  const std::optional<double> by_point = ParseWithDecimalMark(text, '.');
  if (!HasPointOrComma(text)) return by_point;
  const std::optional<double> by_comma = ParseWithDecimalMark(text, ',');
  if (!by_point || !by_comma) return by_point ? by_point : by_comma;
  if (is_settled()) return has_decimal_points_ ? by_point : by_comma;
  if (has_decimal_points_) return std::nullopt;  // The column has both kinds.
  if (text.find('.') != std::string_view::npos) return by_point;
  return is_beside_semicolons_ ? by_comma : std::nullopt;
}

bool IsAmbiguousNumber(std::string_view text) {
  const size_t mark = text.find_first_of(".,");
  return mark != std::string_view::npos &&
         text.substr(mark).size() == std::string_view(".000").size() &&
         ParseWithDecimalMark(text, '.') && ParseWithDecimalMark(text, ',');
}

}  // namespace coterie
