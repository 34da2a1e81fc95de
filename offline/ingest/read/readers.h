#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/read/row_sink.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {

// What the files of one table share.
struct TableContext {
  const TableFile& file;
  RowSink& sink;
  // That of the last file which had one of its own.
  std::optional<TableLayout> layout;
  // Whether the file in hand is a folder's second part, or a later one.
  bool is_later_part = false;
  // Whether any file has had the header of an export.
  bool has_export = false;
};

// One reader for each format. Each puts a file's rows in the sink, and says in words how it read
// them.
absl::StatusOr<std::string> ReadDelimited(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadPostgresText(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadBoxed(LineReader& lines, TableContext& table);
// A delimited table whose links all go both ways.
absl::StatusOr<std::string> ReadUndirected(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadAdjacencyLists(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadNetworkX(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadMatrixMarket(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadPajek(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadLgl(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadTgf(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadGml(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadGraphMl(LineReader& lines, TableContext& table);
absl::StatusOr<std::string> ReadGexf(LineReader& lines, TableContext& table);

using FormatReader = decltype(&ReadDelimited);

// Notes the lines that were not in UTF-8, since the last call.
inline void NoteWindows1252(LineReader& lines, RowSink& sink) {
  sink.Note(lines.TakeWindows1252Lines(), "line",
            "not in UTF-8, read as Windows-1252; --encoding names another");
}

// The next lines, with enough rows among them to judge a layout by. They stay unread.
std::vector<std::string_view> PeekSample(LineReader& lines);

}  // namespace coterie
