#include "offline/ingest/tables/extra_columns.h"

#include <algorithm>
#include <array>

#include "fmt/format.h"

#include "common/base/strings.h"
#include "offline/ingest/syntax/dates.h"

namespace coterie {
namespace {

bool HoldsReadableTimes(SampleRows rows, size_t column) {
  const DateStyle style = FindDateStyle(rows, column);
  return HoldsOnly(rows, column,
                   [&](std::string_view text) { return ParseTableTime(text, style).has_value(); });
}

bool Suits(SampleRows rows, size_t column, const Role& extra, std::string_view alias) {
  if (rows.empty() || IsEmptyColumn(rows, column)) return true;
  if (extra.name == "time") return HoldsReadableTimes(rows, column);
  if (extra.name == "feedback")
    return HoldsOnly(rows, column,
                     [](std::string_view text) { return SenseNamed(text).has_value(); });
  // Numbers under that name may only count the rows of one file.
  return alias != "id" || ShareOfRows(rows, column, IsDigits) == 0;
}

std::optional<size_t> ByName(SampleRows rows, const Role& extra, TableLayout& layout) {
  for (const std::string_view alias : extra.aliases) {
    const auto column = static_cast<size_t>(std::ranges::find(layout.header, alias, HeaderKey) -
                                            layout.header.begin());
    if (column == layout.header.size() || IsTaken(layout.columns, column)) continue;
    if (Suits(rows, column, extra, alias)) return column;
    if (extra.name != "time") continue;
    layout.notices.push_back(fmt::format(
        "the column {} is not read as the time; write Unix times, or as in 2027-03-01 09:15:00",
        Quoted(layout.header[column])));
  }
  return std::nullopt;
}

// Under a name such as "watched_at", or under none, only plausible times will do.
std::optional<size_t> TimeByItsValues(SampleRows rows, const TableLayout& layout) {
  const auto is_time = [](std::string_view text) { return IsTime(text) || IsDate(text); };
  for (size_t column = 0; column < std::max(layout.width, layout.header.size()); ++column) {
    const bool may_be = layout.header.empty() ||
                        (column < layout.header.size() && (IsTimeName(layout.header[column]) ||
                                                           layout.header[column].ends_with("_at") ||
                                                           layout.header[column].ends_with("At")));
    if (may_be && !IsTaken(layout.columns, column) &&
        ShareOfRows(rows, column, is_time) >= kNearlyAll && HoldsReadableTimes(rows, column))
      return column;
  }
  return std::nullopt;
}

// A count of seconds from some start may look the same, and keeps its order either way.
void NoteDayNumbers(SampleRows rows, size_t column, TableLayout& layout) {
  const auto is_day_number = [](std::string_view text) {
    constexpr double kYear1980 = 29'221;
    constexpr double kYear2040 = 51'136;
    const double number = ParseNumber(text, kNoSeparator).value_or(0);
    return number > kYear1980 && number < kYear2040;
  };
  if (!HoldsOnly(rows, column, is_day_number)) return;
  layout.notices.push_back(
      fmt::format("times such as {} are read as seconds of 1970; if they are a spreadsheet's days, "
                  "format them as dates",
                  Quoted(rows[0][column])));
}

void NoteEventTypes(TableLayout& layout) {
  for (size_t column = 0; column < layout.header.size(); ++column) {
    if (IsTaken(layout.columns, column) ||
        !ColumnsByKnownName({layout.header[column]}, SchemaOf(InputTable::kEvents)).back())
      continue;
    layout.notices.push_back(
        fmt::format("every row counts as a like, whatever its {}; to weigh each type, give the "
                    "file as --events, with --event-types",
                    Quoted(layout.header[column])));
    return;
  }
}

}  // namespace

void FindExtraColumns(SampleRows rows, const Schema& schema, TableLayout& layout) {
  if (schema.extras.empty()) return;
  layout.extras.resize(schema.extras.size());
  for (size_t extra = 0; extra < layout.extras.size(); ++extra) {
    if (!layout.extras[extra]) layout.extras[extra] = ByName(rows, schema.extras[extra], layout);
  }
  if (!layout.extras[kTimeExtra]) layout.extras[kTimeExtra] = TimeByItsValues(rows, layout);
  if (const std::optional<size_t> time = layout.extras[kTimeExtra]) {
    layout.date_style = FindDateStyle(rows, *time);
    NoteDayNumbers(rows, *time, layout);
  }
  if (!schema.is_events()) NoteEventTypes(layout);
}

void FindFallbackColumns(const Schema& schema, TableLayout& layout) {
  layout.fallbacks.clear();
  Names keys;
  for (const std::string& name : layout.header) keys.push_back(HeaderKey(name));
  for (size_t role = 0; role < schema.roles.size(); ++role) {
    for (const std::string_view alias : schema.roles[role].aliases) {
      const auto column = static_cast<size_t>(std::ranges::find(keys, alias) - keys.begin());
      // Beside "product_id", a column such as "artist" is about something else.
      const bool is_same_thing = NounOf(alias).empty() && alias != "username" && alias != "handle";
      if (column < keys.size() && is_same_thing && !IsTaken(layout.columns, column))
        layout.fallbacks.emplace_back(role, column);
    }
  }
}

Names SnowplowHeader(const TableSample& sample) {
  constexpr size_t kColumns = 131;
  constexpr size_t kTime = 3;
  constexpr size_t kEventId = 6;
  constexpr std::array kPlatforms = {"web", "mob",  "pc",  "srv",    "app",
                                     "tv",  "cnsl", "iot", "headset"};
  // A row's last columns are often empty, so its width says little.
  const SampleRow& first = sample.rows[0];
  if (sample.separator != "\t" || first.fields.size() <= kEventId ||
      first.fields.size() > kColumns || std::ranges::count(kPlatforms, first[1]) == 0 ||
      !ParseTime(first[kTime]))
    return {};
  Names header(kColumns);
  for (const auto& [column, name] : {std::pair{kTime, "collector_tstamp"},
                                     {5, "event"},
                                     {kEventId, "event_id"},
                                     {12, "user_id"},
                                     {15, "domain_userid"},
                                     {54, "se_action"},
                                     {55, "se_label"},
                                     {68, "ti_sku"}})
    header[column] = name;
  return header;
}

}  // namespace coterie
