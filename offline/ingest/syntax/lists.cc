#include "offline/ingest/syntax/lists.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

#include "common/base/strings.h"
#include "offline/ingest/syntax/literals.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

using CellSpan = std::span<const std::string_view>;

double ShareWithSeparator(CellSpan cells, std::string_view separator) {
  const auto has_it = [&](std::string_view cell) {
    return cell.find(separator) != std::string_view::npos;
  };
  return static_cast<double>(std::ranges::count_if(cells, has_it)) /
         static_cast<double>(std::max<size_t>(cells.size(), 1));
}

// The name in an entry such as "jazz:7". Nothing if it has no count after `mark`.
std::optional<std::string_view> NameBeforeCount(std::string_view entry, char mark) {
  if (mark == '(' && entry.ends_with(')')) entry.remove_suffix(1);
  const size_t place = entry.rfind(mark);
  if (mark == '\0' || place == std::string_view::npos) return std::nullopt;
  const std::string_view name = Trim(entry.substr(0, place));
  const std::string_view count = Trim(entry.substr(place + 1));
  const bool is_count = !count.empty() && absl::ascii_isdigit(count[0]) &&
                        count.find_first_not_of("0123456789.,") == std::string_view::npos;
  return is_count && !name.empty() ? std::optional(name) : std::nullopt;
}

// "Season 1, Season 2" has one name twice, so its numbers are no counts.
bool AreCounted(CellSpan cells, const ListStyle& style) {
  const auto is_counted = [&](std::string_view cell) {
    std::set<std::string_view> names;
    for (const std::string& entry : SplitList(cell, {.separator = style.separator})) {
      if (!NameBeforeCount(entry, style.count_mark)) return false;
    }
    const std::vector<std::string> listed = SplitList(cell, style);
    names.insert(listed.begin(), listed.end());
    return names.size() == listed.size();
  };
  return static_cast<double>(std::ranges::count_if(cells, is_counted)) >=
         kNearlyAll * static_cast<double>(cells.size());
}

}  // namespace

bool NamesRecurApart(CellSpan cells, const ListStyle& style) {
  struct Uses {
    size_t lists = 0;
    bool is_alone = false;
    bool is_first = false;
    bool is_later = false;
  };
  std::set<std::vector<std::string>> lists;
  for (const std::string_view cell : cells) lists.insert(SplitList(cell, style));
  std::map<std::string_view, Uses> uses;
  for (const std::vector<std::string>& list : lists) {
    for (size_t i = 0; i < list.size(); ++i) {
      Uses& use = uses[list[i]];
      ++use.lists;
      (list.size() == 1 ? use.is_alone : i == 0 ? use.is_first : use.is_later) = true;
    }
  }
  const auto recurs = [&](const std::string& name) { return uses[name].lists > 1; };
  const auto moves = [&](const std::string& name) {
    return uses[name].is_alone || (uses[name].is_first && uses[name].is_later);
  };
  size_t long_lists = 0;
  size_t moving = 0;
  size_t names = 0;
  size_t recurring = 0;
  for (const std::vector<std::string>& list : lists) {
    if (list.size() < 2) continue;
    ++long_lists;
    moving += std::ranges::any_of(list, moves) ? 1 : 0;
    names += list.size();
    recurring += std::ranges::count_if(list, recurs);
  }
  return 2 * recurring > names && 2 * moving >= long_lists;
}

ListStyle DetectSeparatedLists(CellSpan cells, bool is_plural,
                               const std::optional<std::string>& given) {
  // More than a stray one in a name.
  constexpr double kManyBars = 0.1;
  const auto is_evident = [&](const ListStyle& style) {
    // "Top 40" may well be a name.
    const bool is_named_so = is_plural && style.count_mark != ' ';
    return (is_named_so && ShareWithSeparator(cells, style.separator) > 0.5) ||
           NamesRecurApart(cells, style);
  };
  std::vector<std::string> separators = {"|", ";", ","};
  if (given) separators = {*given};
  std::erase_if(separators, [&](const std::string& separator) {
    return separator.empty() || ShareWithSeparator(cells, separator) == 0;
  });
  for (const std::string& separator : separators) {
    for (const char mark : {'|', ':', '=', '(', ' '}) {
      const ListStyle style{.separator = separator, .count_mark = mark};
      if (mark != separator[0] && AreCounted(cells, style) && (mark == '|' || is_evident(style)))
        return style;
    }
  }
  if (given) return {.separator = *given};
  if (ShareWithSeparator(cells, "|") >= kManyBars) separators = {"|"};
  for (const std::string& separator : separators) {
    if (is_evident({.separator = separator})) return {.separator = separator};
  }
  return {};
}

std::vector<std::string> SplitList(std::string_view cell, const ListStyle& style) {
  if (style.has_literals) {
    auto list = style.has_products ? ParseProducts(cell) : ParseList(cell);
    if (list) return *std::move(list);
  }
  if (style.separator.empty())
    return std::vector<std::string>(cell.empty() ? 0 : 1, std::string(cell));
  std::vector<std::string> names;
  for (const absl::string_view part : absl::StrSplit(ToAbsl(cell), style.separator)) {
    const std::string_view entry = Trim(FromAbsl(part));
    if (!entry.empty())
      names.emplace_back(NameBeforeCount(entry, style.count_mark).value_or(entry));
  }
  return names;
}

}  // namespace coterie
