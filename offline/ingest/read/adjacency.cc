#include <algorithm>

#include "common/base/status.h"
#include "common/containers/dictionary.h"
#include "offline/ingest/plan/shapes.h"
#include "offline/ingest/read/readers.h"

namespace coterie {
namespace {

// Unlike a table's, this separator is missing from each line that has a lone vertex.
std::string ChooseSeparator(const std::vector<std::string_view>& lines) {
  for (const char* separator : {"\x01", "\t", ";", ","}) {
    const auto has_it = [&](std::string_view line) {
      return !HasCommentMark(line) && line.find(separator) != std::string_view::npos;
    };
    if (std::ranges::any_of(lines, has_it)) return separator;
  }
  return std::string(kSpaces);
}

}  // namespace

absl::StatusOr<std::string> ReadAdjacencyLists(LineReader& lines, TableContext& table) {
  RowSink& sink = table.sink;
  const std::string separator =
      table.file.separator ? *table.file.separator : ChooseSeparator(PeekSample(lines));
  Fields fields;
  std::vector<std::string_view> ids;
  StringList lone;
  bool is_first = true;
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (Trim(*line).empty() || HasCommentMark(*line)) continue;
    SplitAdjacencyLine(*line, separator, fields, ids);
    if (std::exchange(is_first, false) &&
        table.file.has_header.value_or(CountKnownNames({ids.begin(), ids.end()}, sink.schema()) >
                                       1))
      continue;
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
