// Numbers, also as spreadsheets write them in any country: 1,234.5 and 1.234,5 and 1 234,5.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace coterie {

// The share of a column's cells from which something holds for the column. The rest may be bad
// rows.
inline constexpr double kNearlyAll = 0.9;

// The whole of `text` as a number, with a decimal comma allowed where it cannot mark thousands.
std::optional<double> ParseNumber(std::string_view text);
// The whole of `text` as a number of digits alone.
std::optional<uint64_t> ParseCount(std::string_view text);

inline bool IsNumber(std::string_view text) { return ParseNumber(text).has_value(); }
bool IsDigits(std::string_view text);
bool IsBoolean(std::string_view text);

// How one column writes its numbers. Alone, 1.200 and 1,200 could each be two numbers, so the
// column's other values decide.
class NumberStyle {
 public:
  NumberStyle() = default;
  // Beside semicolons, a comma is a decimal one unless the values show otherwise.
  explicit NumberStyle(bool is_beside_semicolons) : is_beside_semicolons_(is_beside_semicolons) {}

  void Observe(std::string_view value);

  // Nothing if `text` is no number, or if it is ambiguous and nothing decides.
  std::optional<double> Parse(std::string_view text) const;

  bool has_decimal_points() const { return has_decimal_points_; }
  bool has_decimal_commas() const { return has_decimal_commas_; }
  // Whether a point may be other than a decimal one.
  bool may_have_decimal_commas() const { return has_decimal_commas_ || is_beside_semicolons_; }
  // Whether the values show which mark is the decimal one.
  bool is_settled() const { return has_decimal_points_ != has_decimal_commas_; }

 private:
  bool is_beside_semicolons_ = false;
  bool has_decimal_points_ = false;
  bool has_decimal_commas_ = false;
};

// Whether the one point or comma in `text` could mark thousands or decimals.
bool IsAmbiguousNumber(std::string_view text);

}  // namespace coterie
