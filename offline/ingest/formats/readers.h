#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "offline/ingest/row_sink.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {

// One reader for each format. Each puts a file's rows in the sink, and says in words how it read
// them.

absl::StatusOr<std::string> ReadDelimited(LineReader& lines, const TableFile& file, RowSink& sink);
absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, const TableFile& file, RowSink& sink);
absl::StatusOr<std::string> ReadMatrixMarket(LineReader& lines, const TableFile& file,
                                             RowSink& sink);
absl::StatusOr<std::string> ReadPajek(LineReader& lines, const TableFile& file, RowSink& sink);
absl::StatusOr<std::string> ReadGml(LineReader& lines, const TableFile& file, RowSink& sink);
absl::StatusOr<std::string> ReadGraphMl(LineReader& lines, const TableFile& file, RowSink& sink);

using FormatReader = decltype(&ReadDelimited);

// The reader for a file that starts with `head`. Fails if the format is known not to suit the
// table, since such a file would split into fields without complaint, and index as nonsense.
absl::StatusOr<FormatReader> ChooseReader(std::string_view head, const Schema& schema,
                                          const TableFile& file);

}  // namespace coterie
