#include "offline/ingest/plan/shapes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_split.h"

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/syntax/dates.h"

namespace coterie {
namespace {

// No table of ids needs more columns than these: two ids, a weight and a time.
constexpr size_t kUsualWidth = 4;

template <typename Test>
bool AllCells(SampleRows rows, size_t from_column, const Test& test) {
  return std::ranges::all_of(rows, [&](const SampleRow& row) {
    return std::ranges::all_of(
        std::span(row.fields).subspan(std::min(from_column, row.fields.size())), test);
  });
}

struct Widths {
  size_t least = 0;
  size_t most = 0;
  bool vary = false;  // By more than some stray rows.
};

// `rows` must not be empty.
Widths WidthsOf(SampleRows rows) {
  std::map<size_t, double> counts;
  for (const SampleRow& row : rows) ++counts[row.fields.size()];
  const auto is_rare = [&](const auto& entry) {
    return entry.second < kNearlyAll * static_cast<double>(rows.size());
  };
  return {counts.begin()->first, counts.rbegin()->first, std::ranges::all_of(counts, is_rare)};
}

bool IsZero(std::string_view text) { return ParseNumber(text) == 0.0; }
bool IsFlag(std::string_view text) {
  return text.empty() || IsBoolean(text) || IsZero(text) || ParseNumber(text) == 1.0;
}
bool IsAbsent(std::string_view text) {
  return text.empty() || IsZero(text) || text == "NA" || text == "NaN" || text == "False";
}

bool IsBareMatrix(SampleRows rows, bool is_whole) {
  const size_t width = rows[0].fields.size();
  if (WidthsOf(rows).least != WidthsOf(rows).most || width < 3 || !AllCells(rows, 0, IsNumber))
    return false;
  size_t column = 0;
  const auto is_zero_on_diagonal = [&](const SampleRow& row) { return IsZero(row[column++]); };
  if (is_whole && rows.size() == width &&
      (std::ranges::all_of(rows, is_zero_on_diagonal) || AllCells(rows, 0, IsFlag)))
    return true;
  const auto is_no_id = [](std::string_view text) {
    return std::abs(ParseNumber(text).value_or(0)) <= 1;
  };
  return width >= kUsualWidth && (rows.size() > width || width > kUsualWidth) &&
         MostAre(CellsOf(rows, 0), is_no_id, 0.5) && MostAre(CellsOf(rows, 1), is_no_id, 0.5);
}

// Whether the labels above the columns are those before the rows.
bool IsLabelledSquare(const SampleRow& top, SampleRows below) {
  const size_t corner = top.fields.size() == below[0].fields.size() ? 1 : 0;
  if (below.size() > top.fields.size() - corner) return false;
  for (size_t i = 0; i < below.size(); ++i) {
    if (top[corner + i] != below[i][0]) return false;
  }
  // Numbers in such an order may be chance, unless the corner is empty.
  return top[0].empty() || !IsNumber(top[1]);
}

// Whether the columns after the labels have gaps, as a column of ids would not.
bool IsPivot(const SampleRow& top, SampleRows below) {
  const size_t columns = top.fields.size() - 1;
  const auto gaps_in = [&](size_t column) {
    return std::ranges::count_if(below,
                                 [&](const SampleRow& row) { return IsAbsent(row[column]); });
  };
  size_t with_gaps = 0;
  for (size_t column = 1; column <= columns; ++column) {
    if (gaps_in(column) > 0 && gaps_in(column) < std::ssize(below)) ++with_gaps;
  }
  if (!AreDistinct(CellsOf(below, 0))) return false;
  if (AllCells(below, 1, IsFlag))
    return columns > 2 ? with_gaps > 1 : !IsNumber(top[1]) && with_gaps > 0;
  return columns > 2 && 4 * gaps_in(1) >= std::ssize(below) && 2 * with_gaps > columns;
}

// Whether the fields after `last_id` are more of its kind, and not weights, times or remarks.
bool GoesOnWithIds(const SampleRow& row, size_t last_id) {
  std::set<std::string_view> ids;
  for (size_t column = last_id; column < row.fields.size(); ++column) {
    const std::string_view id = row[column];
    const bool is_alike =
        IsDigits(id) == IsDigits(row[last_id]) && IsNumber(id) == IsNumber(row[last_id]);
    if (id.empty() || !is_alike || !ids.insert(id).second) return false;
  }
  return row.fields.size() <= last_id + 1 || !IsTime(row.fields.back()) || IsTime(row[last_id]);
}

// Whether some vertices list each other, and each that is listed and has a row lists back.
bool AreMutualLists(SampleRows rows) {
  std::set<std::string_view> listers;
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (const SampleRow& row : rows) listers.insert(row[0]);
  for (const SampleRow& row : rows) {
    for (size_t column = 1; column < row.fields.size(); ++column) {
      if (listers.contains(row[column])) pairs.emplace(row[0], row[column]);
    }
  }
  return pairs.size() >= rows.size() && std::ranges::all_of(pairs, [&](const auto& pair) {
           return pair.first != pair.second && pairs.contains({pair.second, pair.first});
         });
}

}  // namespace

bool IsLgl(const Sample& sample) {
  const SampleRows rows = sample.rows;
  if (sample.dialect.separator != kSpaces || rows.empty() || sample.records[0][0] != "#" ||
      WidthsOf(rows).most > 2 || !AllCells(rows, 1, IsNumber))
    return false;
  std::set<std::string_view> sources;
  for (const SampleRow& record : sample.records) {
    if (!HasCommentMark(record.text)) continue;
    if (record[0] != "#" || record.fields.size() != 2) return false;
    sources.insert(record[1]);
  }
  const auto is_no_link = [&](const SampleRow& row) {
    return sources.contains(row[0]) || !IsDigits(row[0]) || !IsDigits(row[1]);
  };
  return WidthsOf(rows).most == 1 || (sources.size() > 1 && std::ranges::any_of(rows, is_no_link));
}

bool IsTgf(std::string_view text) {
  if (text.find('#') == std::string_view::npos) return false;
  std::set<std::string_view> keys;
  size_t edges = 0;
  bool is_at_edges = false;
  for (const absl::string_view whole_line : absl::StrSplit(ToAbsl(text), '\n')) {
    std::string_view line = FromAbsl(whole_line);
    const std::string_view key = TakeWord(line);
    if (key.empty()) continue;
    if (key == "#" && line.empty() && !is_at_edges) {
      is_at_edges = true;
    } else if (is_at_edges) {
      if (!keys.contains(key) || !keys.contains(TakeWord(line))) return false;
      ++edges;
    } else if (HasCommentMark(key) || !keys.insert(key).second) {
      return false;
    }
  }
  return edges > 0;
}

bool IsMetis(const Sample& sample) {
  const SampleRows rows = sample.rows;
  if (sample.dialect.separator != kSpaces || rows.size() < 3 || rows[0].fields.size() < 2 ||
      rows[0].fields.size() > kUsualWidth || !AllCells(rows, 0, IsDigits))
    return false;
  const uint64_t vertices = ParseCount(rows[0][0]).value_or(0);
  const std::string_view layout = rows[0][2];
  // A vertex with no neighbors has an empty line.
  if (layout.find_first_not_of("01") != std::string_view::npos ||
      rows.back().line - rows[0].line > vertices ||
      (sample.is_whole && sample.lines - rows[0].line < vertices))
    return false;
  const SampleRows lists = rows.subspan(1);
  if (!sample.is_whole || layout.find('1') != std::string_view::npos) {
    return WidthsOf(lists).vary &&
           WidthsOf(lists).most > std::max(rows[0].fields.size(), kUsualWidth - 1) &&
           !AreDistinct(CellsOf(rows, 0));
  }
  uint64_t ends = 0;
  for (const SampleRow& row : lists) ends += row.fields.size();
  const auto is_vertex = [&](std::string_view id) {
    return !IsZero(id) && ParseCount(id) <= vertices;
  };
  return ends == 2 * ParseCount(rows[0][1]).value_or(0) && AllCells(lists, 0, is_vertex);
}

bool IsMultilineAdjacency(const Sample& sample) {
  uint64_t neighbors_left = 0;
  bool has_neighbors = false;
  for (const SampleRow& row : sample.rows) {
    if (neighbors_left > 0) {
      if (row.fields.size() > 1 && !row[1].starts_with('{')) return false;
      --neighbors_left;
      has_neighbors = true;
    } else {
      if (row.fields.size() != 2 || !IsDigits(row[1])) return false;
      neighbors_left = ParseCount(row[1]).value_or(0);
    }
  }
  return has_neighbors && (neighbors_left == 0 || !sample.is_whole);
}

bool IsMatrix(const Sample& sample, const Schema& schema) {
  const SampleRows rows = sample.rows;
  if (schema.lists_entities() || rows.size() < 2 || NamesAllColumns(rows[0].fields, schema))
    return false;
  if (IsBareMatrix(rows, sample.is_whole)) return true;
  const SampleRows below = rows.subspan(1);
  const auto is_cell = [](std::string_view text) {
    return IsAbsent(text) || IsBoolean(text) || IsNumber(text);
  };
  if (below.size() < 2 || rows[0].fields.size() < 3 || !AllCells(below, 1, is_cell)) return false;
  // Rows of many lengths with no empty cell are lists.
  if (WidthsOf(below).vary &&
      AllCells(below, 1, [](std::string_view text) { return !text.empty(); }))
    return false;
  return IsLabelledSquare(rows[0], below) || IsPivot(rows[0], below);
}

bool IsRagged(const Sample& sample, const Schema& schema) {
  const SampleRows rows = sample.rows;
  // Under a header, a row that is too wide is a bad row. Beside spaces, so is one that has a tag or
  // a class of several words.
  if (schema.lists_entities() || schema.is_events() || rows.size() < 2 ||
      (!schema.has_weights() && sample.dialect.separator == kSpaces))
    return false;
  for (const SampleRow& row : rows.first(std::min(rows.size(), kMaxTitleRows + 1))) {
    if (CountKnownNames(row.fields, schema) > 1) return false;
  }
  // As in "1: 2 3".
  const auto ends_in_colon = [](std::string_view id) {
    return id.ends_with(':') || id.find(": ") != std::string_view::npos;
  };
  const auto is_numbered_list = [&](std::string_view id) {
    return ends_in_colon(id) && IsDigits(Trim(id.substr(0, id.find(':'))));
  };
  if (MostAre(CellsOf(rows, 0), is_numbered_list, 1)) return true;

  const size_t last_id = schema.list_role().value_or(1);
  const Widths widths = WidthsOf(rows);
  if (widths.most <= last_id + 1 ||
      !MostAre(rows, [&](const SampleRow& row) { return GoesOnWithIds(row, last_id); }))
    return false;
  const bool could_be_weights =
      schema.has_weights() && widths.least > 1 && widths.most == 3 && AllCells(rows, 2, IsNumber);
  if (widths.vary && !could_be_weights) return true;
  const auto ascends = [](const SampleRow& row) {
    return IsDigits(row[1]) &&
           std::ranges::is_sorted(std::span(row.fields).subspan(1), {}, ParseCount);
  };
  if (!schema.has_weights() || rows.size() < 3) return false;
  if (widths.least > kUsualWidth && std::ranges::all_of(rows, ascends)) return true;
  return rows.size() > 3 && AreDistinct(CellsOf(rows, 0)) && AreMutualLists(rows);
}

}  // namespace coterie
