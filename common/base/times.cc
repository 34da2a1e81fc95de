#include "common/base/times.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/time/time.h"

namespace coterie {
namespace {

// A greater number of seconds is past the year 5000, and so is of a finer unit.
constexpr double kMostSeconds = 1e11;

template <typename Number>
std::optional<Number> WholeTextAs(std::string_view text) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number)
                                                                  : std::nullopt;
}

std::optional<Micros> FromUnixTime(long double number) {
  if (!std::isfinite(number) || number < 0) return std::nullopt;
  long double per_second = 1;
  while (number >= kMostSeconds * per_second && per_second < 1e9) per_second *= 1000;
  const long double micros = number * kMicrosPerSecond / per_second;
  return micros <= kLatestTime ? std::optional(std::llround(micros)) : std::nullopt;
}

}  // namespace

std::optional<Micros> ParseTime(std::string_view text) {
  if (const auto whole = WholeTextAs<int64_t>(text)) return FromUnixTime(*whole);
  if (const auto number = WholeTextAs<double>(text)) return FromUnixTime(*number);
  constexpr size_t kDateBytes = std::string_view("2027-03-01").size();
  if (text.ends_with(" UTC")) text.remove_suffix(4);
  std::string spelled(text);
  std::ranges::replace(spelled, '/', '-');
  if (spelled.size() > kDateBytes && spelled[kDateBytes] == ' ') spelled[kDateBytes] = 'T';
  for (const char* format : {"%Y-%m-%dT%H:%M:%E*S %Ez", "%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%d",
                             "%Y-%m-%dT%H:%M %Ez", "%Y-%m-%dT%H:%M", "%E4Y%m%dT%H%M%E*S%Ez"}) {
    absl::Time time;
    if (!absl::ParseTime(format, spelled, &time, nullptr)) continue;
    const Micros micros = absl::ToUnixMicros(time);
    return micros >= 0 && micros <= kLatestTime ? std::optional(micros) : std::nullopt;
  }
  return std::nullopt;
}

std::string FormatTime(Micros time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E*SZ", absl::FromUnixMicros(time), absl::UTCTimeZone());
}

}  // namespace coterie
