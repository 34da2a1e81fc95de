#include "offline/ingest/load/suspect_ids.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "fmt/format.h"

#include "common/base/strings.h"
#include "offline/ingest/syntax/fields.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

// How the whole number is spelled that `id` spells with a point or an exponent.
std::optional<std::string> WholeNumberIn(std::string_view id) {
  if (!id.ends_with(".0") && id.find("e+") == std::string_view::npos &&
      id.find("E+") == std::string_view::npos)
    return std::nullopt;
  const std::optional<double> number = ParseNumber(id);
  if (!number || *number != std::floor(*number)) return std::nullopt;
  return fmt::format("{:.0f}", *number);
}

}  // namespace

std::vector<std::string> DescribeSuspectIds(const Dictionary& ids, std::string_view noun) {
  std::string twin_notice;
  std::string exponent_notice;
  for (uint32_t number = 0; number < ids.size() && twin_notice.empty(); ++number) {
    const std::string_view id = ids[number];
    const std::optional<std::string> whole = WholeNumberIn(id);
    if (whole && ids.Find(*whole)) {
      twin_notice =
          fmt::format("{} and {} are read as two {}s; if they are one, export the ids as text",
                      Quoted(*whole), Quoted(id), noun);
    } else if (whole && !id.ends_with(".0") && exponent_notice.empty()) {
      exponent_notice = fmt::format(
          "the {} {} looks like the number {} with its digits lost; export the ids as text", noun,
          Quoted(id), Quoted(*whole));
    }
  }
  std::vector<std::string> notices;
  if (!twin_notice.empty() || !exponent_notice.empty())
    notices.push_back(twin_notice.empty() ? exponent_notice : twin_notice);
  const auto* const marker = std::ranges::find_if(
      kMissingWords, [&](std::string_view text) { return ids.Find(text).has_value(); });
  if (marker != kMissingWords.end()) {
    notices.push_back(
        fmt::format("{} is read as one {}; if it marks a missing value, leave those rows out",
                    Quoted(*marker), noun));
  }
  for (const char* label : {"Total", "TOTAL", "Grand Total"}) {
    if (ids.Find(label) != ids.size() - 1) continue;
    notices.push_back(fmt::format("the last {} is {}; if its row sums the others, leave it out",
                                  noun, Quoted(label)));
  }
  return notices;
}

}  // namespace coterie
