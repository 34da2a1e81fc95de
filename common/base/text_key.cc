#include "common/base/text_key.h"

#include <charconv>
#include <optional>

#include "absl/time/time.h"
#include "unicode/normalizer2.h"
#include "unicode/unistr.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

std::optional<long double> NumberIn(std::string_view text) {
  if (text.find_first_not_of("0123456789+-.eE") != std::string_view::npos) return std::nullopt;
  long double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  // A fraction must equal the double that an attribute has for it.
  const bool is_integer = text.find_first_of(".eE") == std::string_view::npos;
  return is_integer ? number : static_cast<double>(number);
}

std::optional<absl::Time> TimeIn(std::string_view text) {
  constexpr size_t kYearDigits = 4;
  constexpr size_t kDayBytes = std::string_view("2027-03-01").size();
  if (text.find_first_not_of("0123456789") != kYearDigits || text[kYearDigits] != '-')
    return std::nullopt;
  if (text.ends_with(" UTC")) text.remove_suffix(4);
  std::string spelled(text);
  if (spelled.size() > kDayBytes && spelled[kDayBytes] == ' ') spelled[kDayBytes] = 'T';
  for (const char* format : {"%Y-%m-%d", "%Y-%m-%dT%H:%M:%E*S %Ez", "%Y-%m-%dT%H:%M:%E*S",
                             "%Y-%m-%dT%H:%M %Ez", "%Y-%m-%dT%H:%M", "%Y-%m"}) {
    if (absl::Time time; absl::ParseTime(format, spelled, &time, nullptr)) return time;
  }
  return std::nullopt;
}

std::string Composed(std::string_view text) {
  if (IsAscii(text)) return std::string(text);
  UErrorCode error = U_ZERO_ERROR;  // ICU's data is linked in, so only memory can run out.
  std::string result;
  return icu::Normalizer2::getNFCInstance(error)
      ->normalize(icu::UnicodeString::fromUTF8(text), error)
      .toUTF8String(result);
}

}  // namespace

TextKey TextKey::Of(std::string_view text) {
  if (const std::optional<absl::Time> time = TimeIn(text))
    return {Reading::kTime, static_cast<long double>(absl::ToUnixMicros(*time))};
  if (const std::optional<long double> number = NumberIn(text))
    return {Reading::kNumber, *number, std::string(text)};
  return {Reading::kWords, 0, Composed(text)};
}

}  // namespace coterie
