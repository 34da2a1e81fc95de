#include "offline/ingest/tables/id_values.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/syntax/dates.h"

namespace coterie {
namespace {

bool HasFractionalPart(std::string_view text) {
  const double number = ParseNumber(text, kNoSeparator).value_or(0);
  return number != std::floor(number) && text.find(',') == std::string_view::npos;
}

// As "->".
bool IsMark(std::string_view text) { return std::ranges::all_of(text, absl::ascii_ispunct); }

}  // namespace

bool IsEventType(std::string_view text) {
  static const std::vector<std::string_view> kTypes = Split(
      "view viewed pv pageview viewitem productviewed detail impression click clicked play played "
      "watch watched listen skip like liked dislike fav favorite favourite wishlist addtowishlist "
      "share save rate cart addtocart removefromcart productadded checkout buy purchase purchased "
      "order ordercompleted transaction download",
      ' ');
  return std::ranges::count(kTypes, SpellingKey(text)) > 0;
}

std::optional<std::string_view> PlainlyNoIds(SampleRows rows, size_t column, std::string_view name,
                                             const Role& role) {
  const auto is_time = [&](std::string_view text) {
    return IsDate(text) || (IsTimeName(name) && IsNumber(text) && IsTime(text));
  };
  if (IsPlainTimeName(name) || HoldsOnly(rows, column, is_time)) return "times";
  if ((role.name == "user" || role.name == "item") && HoldsOnly(rows, column, IsEventType))
    return "types of event";
  return std::nullopt;
}

bool CouldBeIds(SampleRows rows, size_t column, const Role& role) {
  constexpr double kMost = 0.5;
  const auto is_no_id = [](std::string_view text) {
    return HasFractionalPart(text) || IsBoolean(text) || (!text.empty() && IsMark(text));
  };
  return !rows.empty() && !IsEmptyColumn(rows, column) && !PlainlyNoIds(rows, column, "", role) &&
         ShareOfRows(rows, column, is_no_id) < kMost;
}

}  // namespace coterie
