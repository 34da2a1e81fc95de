#include <algorithm>
#include <vector>

#include "common/base/status.h"
#include "common/containers/dictionary.h"
#include "offline/ingest/read/readers.h"

namespace coterie {
namespace {

// The ids point into `line` or `fields`.
void SplitAdjacencyLine(std::string_view line, Separator separator, Fields& fields,
                        std::vector<std::string_view>& ids) {
  ids.clear();
  // Between plain numbers, any mark separates, as in "1: [2, 3]".
  constexpr std::string_view kMarks = " \t,;:|[]";
  const auto is_digit_or_mark = [&](char c) {
    return (c >= '0' && c <= '9') || kMarks.find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(line, is_digit_or_mark)) {
    for (size_t begin = 0, end = 0; begin < line.size(); begin = ++end) {
      while (end < line.size() && line[end] >= '0' && line[end] <= '9') ++end;
      if (end > begin) ids.push_back(line.substr(begin, end - begin));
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

}  // namespace

absl::StatusOr<std::string> ReadAdjacencyLists(LineReader& lines, RowSink& sink) {
  Fields fields;
  std::vector<std::string_view> ids;
  StringList lone;
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (lines.line_number() <= sink.plan().lines_before_rows || HasCommentMark(*line)) continue;
    SplitAdjacencyLine(*line, sink.plan().dialect.separator, fields, ids);
    if (ids.size() == 1) lone.Add(ids[0]);
    for (size_t i = 1; i < ids.size(); ++i) {
      Row row{.values = {ids[0], ids[i]}};
      RETURN_IF_ERROR(sink.Add(row, lines.line_number()));
    }
  }
  for (uint32_t i = 0; i < lone.size(); ++i)
    RETURN_IF_ERROR(sink.AddVertex(lone[i], "", lines.line_number()));
  return "adjacency lists";
}

}  // namespace coterie
