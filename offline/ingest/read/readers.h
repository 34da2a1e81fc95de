#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "offline/ingest/read/row_sink.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {

// One reader for each format. Each follows the sink's plan, puts a file's rows in the sink, and
// says in words how it read them.
absl::StatusOr<std::string> ReadDelimited(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadAdjacencyLists(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadNetworkX(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadMatrixMarket(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadPajek(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadLgl(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadTgf(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadGml(LineReader& lines, RowSink& sink);
absl::StatusOr<std::string> ReadXmlGraph(LineReader& lines, RowSink& sink);

}  // namespace coterie
