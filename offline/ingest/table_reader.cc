#include "offline/ingest/table_reader.h"

#include "common/base/status.h"
#include "offline/ingest/formats/readers.h"

namespace coterie {
namespace {

absl::StatusOr<TableRecord> ReadAnyFormat(const Schema& schema, const TableFile& file,
                                          const RowVisitor& visit,
                                          const ProgressCallback& progress) {
  ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(file.path, file.encoding, progress));
  ASSIGN_OR_RETURN(const FormatReader read, ChooseReader(lines.head(), schema, file));
  RowSink sink(schema, visit, file.skip_bad_rows);
  const absl::StatusOr<std::string> layout = read(lines, file, sink);
  // To a reader, a file that fails looks as if it ended early.
  RETURN_IF_ERROR(lines.status());
  RETURN_IF_ERROR(layout.status());
  sink.Note(lines.windows_1252_lines(), "line",
            "not in UTF-8, read as Windows-1252; --encoding names another");
  RETURN_IF_ERROR(sink.Finish());

  TableRecord record{.first_rows = sink.first_rows()};
  v1::Manifest::Input& input = record.input;
  input.set_table(std::string(schema.flag));
  input.set_path(Printable(file.path));
  input.set_sha256(lines.source().Sha256());
  input.set_bytes(lines.source().bytes_read());
  input.set_rows(sink.rows());
  input.set_layout(
      fmt::format("{}{}, {}", lines.source().gzipped() ? "gzip, " : "", lines.encoding(), *layout));
  input.mutable_notices()->Assign(sink.notices().begin(), sink.notices().end());
  return record;
}

}  // namespace

absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit, const ProgressCallback& progress) {
  const Schema& schema = SchemaOf(table);
  absl::StatusOr<TableRecord> record = ReadAnyFormat(schema, file, visit, progress);
  RETURN_IF_ERROR(At(fmt::format("--{} {}", schema.flag, Printable(file.path)), record.status()));
  return record;
}

}  // namespace coterie
