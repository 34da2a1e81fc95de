#include "offline/ingest/plan/shapes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"

namespace coterie {
namespace {

// No table of ids needs more columns than these: two ids, a weight and a time.
constexpr size_t kUsualWidth = 4;

template <typename Test>
bool AllCells(SampleRows rows, size_t from_column, const Test& test) {
  return std::ranges::all_of(rows, [&](const SampleRow& row) {
    return row.fields.size() <= from_column ||
           std::all_of(row.fields.begin() + static_cast<ptrdiff_t>(from_column), row.fields.end(),
                       test);
  });
}

template <typename Test>
bool NearlyAllRows(SampleRows rows, const Test& test) {
  return static_cast<double>(std::ranges::count_if(rows, test)) >=
         kNearlyAll * static_cast<double>(rows.size());
}

struct Widths {
  size_t least = 0;
  size_t most = 0;
  size_t kinds = 0;
  bool vary = false;  // By more than some stray rows.
};

Widths WidthsOf(SampleRows rows) {
  std::map<size_t, size_t> counts;
  for (const SampleRow& row : rows) ++counts[row.fields.size()];
  if (counts.empty()) return {};
  const auto is_rare = [&](const auto& entry) {
    return static_cast<double>(entry.second) < kNearlyAll * static_cast<double>(rows.size());
  };
  return {counts.begin()->first, counts.rbegin()->first, counts.size(),
          std::ranges::all_of(counts, is_rare)};
}

// Whether some vertices list each other, and each that is listed and has a row lists back.
bool AreMutualLists(SampleRows rows) {
  std::map<std::string_view, const SampleRow*> row_of;
  for (const SampleRow& row : rows) row_of[row[0]] = &row;
  size_t pairs = 0;
  for (const SampleRow& row : rows) {
    for (size_t column = 1; column < row.fields.size(); ++column) {
      const auto other = row_of.find(row[column]);
      if (other == row_of.end()) continue;
      if (other->second == &row || std::ranges::count(other->second->fields, row[0]) != 1)
        return false;
      ++pairs;
    }
  }
  return pairs >= rows.size();
}

bool IsZero(std::string_view text) { return ParseNumber(text, kNoSeparator) == 0.0; }
bool IsFlag(std::string_view text) {
  return text.empty() || IsBoolean(text) || IsZero(text) || ParseNumber(text, kNoSeparator) == 1.0;
}
bool IsAbsent(std::string_view text) {
  return text.empty() || IsZero(text) || text == "NA" || text == "NaN";
}
bool IsFraction(std::string_view text) {
  const double number = ParseNumber(text, kNoSeparator).value_or(0);
  return number != std::floor(number) && number < 1;
}

bool IsBareMatrix(SampleRows rows, bool is_whole) {
  const Widths widths = WidthsOf(rows);
  if (widths.kinds != 1 || widths.most < 3 || !AllCells(rows, 0, IsNumber)) return false;
  if (is_whole && rows.size() == widths.most) {
    size_t column = 0;
    if (std::ranges::all_of(rows, [&](const SampleRow& row) { return IsZero(row[column++]); }) ||
        AllCells(rows, 0, IsFlag))
      return true;
  }
  const auto is_no_id = [](std::string_view text) { return IsFlag(text) || IsFraction(text); };
  return widths.most >= kUsualWidth && ShareOfRows(rows, 0, is_no_id) >= 0.5 &&
         ShareOfRows(rows, 1, is_no_id) >= 0.5 &&
         (rows.size() > widths.most || widths.most > kUsualWidth);
}

// Whether the labels above the columns are those before the rows.
bool IsLabelledSquare(const SampleRow& top, SampleRows below) {
  const size_t corner = top.fields.size() == below[0].fields.size() ? 1 : 0;
  const size_t labels = std::min(top.fields.size() - corner, below.size());
  for (size_t i = 0; i < labels; ++i) {
    if (top[corner + i] != below[i][0]) return false;
  }
  // Numbers in such an order may be chance, unless the corner is empty.
  return labels > 1 && below.size() <= top.fields.size() - corner &&
         (top[0].empty() || !IsNumber(top[1]));
}

// Whether every column after the labels has gaps, as a column of ids would not.
bool IsPivot(const SampleRow& top, SampleRows below) {
  size_t with_gaps = 0;
  for (size_t column = 1; column < top.fields.size(); ++column) {
    const double gaps = ShareOfRows(below, column, [](std::string_view text) {
      return IsAbsent(text) || SpellingKey(text) == "false";
    });
    if (gaps > 0 && gaps < 1) ++with_gaps;
  }
  const size_t columns = top.fields.size() - 1;
  const bool is_headed = !IsNumber(top[1]);
  if (AllCells(below, 1, IsFlag))
    return AreDistinct(below, 0) && (columns > 2 ? with_gaps > 1 : is_headed && with_gaps > 0);
  return columns > 2 && AreDistinct(below, 0) && ShareOfRows(below, 1, IsAbsent) >= 0.25 &&
         2 * with_gaps > columns;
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
  return true;
}

bool Ascends(const SampleRow& row) {
  return std::ranges::is_sorted(row.fields.begin() + 1, row.fields.end(), {}, ParseCount) &&
         IsDigits(row[1]) && !IsTime(row.fields.back());
}

// As in "1<tab>2,3,4".
bool HasListsOfNumbers(SampleRows rows) {
  return WidthsOf(rows).most == 2 && ShareOfRows(rows, 0, IsDigits) == 1 && AreDistinct(rows, 0) &&
         AllCells(rows, 1,
                  [](std::string_view text) {
                    return text.find_first_not_of("0123456789 ,;|") == std::string_view::npos;
                  }) &&
         ShareOfRows(rows, 1, IsDigits) < 0.5;
}

}  // namespace

bool IsMetis(const FileSample& sample) {
  const SampleRows rows = sample.table.rows;
  if (!sample.schema.is_graph || rows.size() < 3 || rows[0].fields.size() > kUsualWidth ||
      !AllCells(rows, 0, IsDigits) || sample.table.separator != kSpaces)
    return false;
  const uint64_t vertices = ParseCount(rows[0][0]).value_or(0);
  const std::string_view layout = rows[0][2];
  if (rows[0].fields.size() < 2 || layout.find_first_not_of("01") != std::string_view::npos)
    return false;
  // A vertex with no neighbors has an empty line.
  const size_t listed = rows.back().line - rows[0].line;
  if (listed > vertices || (sample.is_whole && sample.lines.size() - rows[0].line < vertices))
    return false;
  const Widths widths = WidthsOf(rows.subspan(1));
  if (!sample.is_whole || layout.find('1') != std::string_view::npos)
    return widths.vary && widths.most > kUsualWidth - 1 && rows[0].fields.size() < widths.most &&
           !AreDistinct(rows, 0);
  uint64_t ends = 0;
  for (const SampleRow& row : rows.subspan(1)) ends += row.fields.size();
  return ends == 2 * ParseCount(rows[0][1]).value_or(0) &&
         AllCells(rows.subspan(1), 0,
                  [&](std::string_view id) { return !IsZero(id) && ParseCount(id) <= vertices; });
}

bool IsMultilineAdjacency(const FileSample& sample) {
  uint64_t neighbors_left = 0;
  size_t neighbors = 0;
  Fields fields;
  for (const std::string_view line : sample.content) {
    fields.Split(line, sample.table.separator);
    if (neighbors_left > 0) {
      if (fields.size() > 1 && !fields[1].starts_with('{')) return false;
      --neighbors_left;
      ++neighbors;
    } else if (const std::optional<uint64_t> degree = ParseCount(fields[1]);
               degree && fields.size() == 2) {
      neighbors_left = *degree;
    } else {
      return false;
    }
  }
  return sample.schema.has_weights() && neighbors > 0 && (neighbors_left == 0 || !sample.is_whole);
}

bool IsLgl(const FileSample& sample) {
  const SampleRows rows = sample.table.rows;
  if (!sample.schema.is_graph || sample.table.separator != kSpaces || rows.empty() ||
      !Trim(sample.head).starts_with('#') || WidthsOf(rows).most > 2 ||
      !AllCells(rows, 1, IsNumber))
    return false;
  std::set<std::string_view> sources;
  for (std::string_view line : sample.lines) {
    if (!HasCommentMark(line)) continue;
    if (TakeWord(line) != "#" || line.empty()) return false;
    sources.insert(TakeWord(line));
    if (!line.empty()) return false;
  }
  const auto is_no_link = [&](const SampleRow& row) {
    return sources.contains(row[0]) || !IsDigits(row[0]) || !IsDigits(row[1]);
  };
  return WidthsOf(rows).most == 1 || (sources.size() > 1 && std::ranges::any_of(rows, is_no_link));
}

bool IsTgf(const FileSample& sample) {
  if (!sample.schema.is_graph) return false;
  std::set<std::string_view> keys;
  size_t edges = 0;
  bool is_at_edges = false;
  // The vertices may take more lines than the sample has split.
  std::vector<std::string_view> lines = Split(sample.head, '\n');
  if (!sample.is_whole) lines.pop_back();
  for (std::string_view line : lines) {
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

bool IsMatrix(const FileSample& sample) {
  const SampleRows rows = sample.table.rows;
  if (sample.schema.lists_entities() || rows.size() < 2 ||
      NamesAllColumns(rows[0].fields, sample.schema))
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

bool IsRagged(const FileSample& sample) {
  const Schema& schema = sample.schema;
  SampleRows rows = sample.table.rows;
  if (schema.lists_entities() || schema.is_events() || rows.size() < 2) return false;
  const size_t last_id = schema.roles.size() - (schema.has_weights() ? 2 : 1);
  if (CountKnownNames(rows[0].fields, schema) > 0 || IsIndexName(rows[0][0]) ||
      rows[0].starts_quoted) {
    if (rows[0].fields.size() > last_id + 1 || WidthsOf(rows.subspan(1)).kinds == 1) return false;
    rows = rows.subspan(1);
  }
  // Beside spaces, such a row is likelier to have a tag or class of several words.
  if (!schema.has_weights() && sample.table.separator == kSpaces) return false;
  if (schema.has_weights() &&
      (HasListsOfNumbers(rows) || ShareOfRows(rows, 0, [](std::string_view id) {
                                    return id.find(':') != std::string_view::npos &&
                                           IsDigits(Trim(id.substr(0, id.find(':')))) &&
                                           (id.ends_with(':') || id[id.find(':') + 1] == ' ');
                                  }) == 1))
    return true;
  if (!NearlyAllRows(rows, [&](const SampleRow& row) { return GoesOnWithIds(row, last_id); }))
    return false;

  const Widths widths = WidthsOf(rows);
  if (widths.most <= last_id + 1) return false;
  if (!schema.has_weights()) return widths.vary;
  const bool has_times = std::ranges::any_of(
      rows, [](const SampleRow& row) { return IsTime(row.fields.back()) && !IsTime(row[1]); });
  if (has_times) return false;
  if (widths.most > kUsualWidth && rows.size() > 2 &&
      (widths.kinds > 2 || std::ranges::all_of(rows, Ascends)))
    return true;
  if (!AreDistinct(rows, 0)) return false;
  const bool could_be_weights = widths.least > 1 && widths.most == 3 && AllCells(rows, 2, IsNumber);
  return (widths.vary && !could_be_weights) || (rows.size() > 3 && AreMutualLists(rows));
}

void SplitAdjacencyLine(std::string_view line, Separator separator, Fields& fields,
                        std::vector<std::string_view>& ids) {
  ids.clear();
  // Between plain numbers, any mark separates, as in "1: [2, 3]".
  constexpr std::string_view kDigits = "0123456789";
  const auto is_digit_or_mark = [](char c) {
    return (c >= '0' && c <= '9') || c == ' ' ||
           std::string_view("\t,;:|[]").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(line, is_digit_or_mark)) {
    for (size_t begin = line.find_first_of(kDigits); begin != std::string_view::npos;) {
      const size_t end = std::find_if(line.begin() + begin, line.end(),
                                      [](char c) { return c < '0' || c > '9'; }) -
                         line.begin();
      ids.push_back(line.substr(begin, end - begin));
      begin = line.find_first_of(kDigits, end);
    }
    return;
  }
  // As in "ann: bob, cy".
  const size_t colon = (std::string(Trim(line)) + ' ').find(": ");
  if (colon != std::string::npos &&
      Trim(line).substr(0, colon).find(separator) == std::string_view::npos) {
    ids.push_back(Trim(line).substr(0, colon));
    line = Trim(line).substr(colon + 1);
  }
  fields.Split(line, separator);
  for (size_t column = 0; column < fields.size(); ++column) {
    if (ids.empty() || !fields[column].empty()) ids.push_back(fields[column]);
  }
}

}  // namespace coterie
