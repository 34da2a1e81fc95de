#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "offline/ingest/formats/declared_graph.h"
#include "offline/ingest/formats/readers.h"

namespace coterie {
namespace {

struct MatrixShape {
  bool is_pattern = false;
  bool is_symmetric = false;
  uint64_t rows = 0;
  uint64_t columns = 0;
  uint64_t entries = 0;
};

// Splits the next line that is neither empty nor a comment.
bool NextEntry(LineReader& lines, Fields& fields) {
  while (const std::optional<std::string_view> line = lines.Next()) {
    fields.Split(*line, ' ');
    if (!fields.empty() && !fields[0].starts_with('%')) return true;
  }
  return false;
}

absl::StatusOr<MatrixShape> ReadShape(LineReader& lines, bool is_graph) {
  std::string banner;
  while (!banner.starts_with("%%matrixmarket") && lines.Peek(0))
    banner = absl::AsciiStrToLower(ToAbsl(Trim(lines.Next().value_or(""))));
  Fields fields;
  fields.Split(banner, ' ');
  MatrixShape shape{.is_pattern = fields[3] == "pattern", .is_symmetric = fields[4] == "symmetric"};
  if (fields[2] != "coordinate" || fields[3] == "complex" ||
      (fields[4] != "general" && !(shape.is_symmetric && is_graph))) {
    return InvalidArgument(
        "this Matrix Market file is {}; save it as a coordinate matrix of real numbers, general{}",
        Quoted(banner), is_graph ? " or symmetric" : "");
  }
  if (!NextEntry(lines, fields) || !absl::SimpleAtoi(ToAbsl(fields[0]), &shape.rows) ||
      !absl::SimpleAtoi(ToAbsl(fields[1]), &shape.columns) ||
      !absl::SimpleAtoi(ToAbsl(fields[2]), &shape.entries))
    return InvalidArgument("the size is missing; give the numbers of rows, columns and entries");
  if (is_graph && shape.rows != shape.columns)
    return InvalidArgument(
        "the matrix is not square; if it is users by items, give it as --interests");
  return shape;
}

// A row's or column's number is its id, however it is written.
std::string IdOfIndex(std::string_view text, uint64_t count) {
  uint64_t index = 0;
  return absl::SimpleAtoi(ToAbsl(text), &index) && index >= 1 && index <= count
             ? std::to_string(index)
             : "";
}

}  // namespace

absl::StatusOr<std::string> ReadMatrixMarket(LineReader& lines, const TableFile& /*file*/,
                                             RowSink& sink) {
  const absl::StatusOr<MatrixShape> shape = ReadShape(lines, sink.schema().is_graph);
  RETURN_IF_ERROR(AtLine(lines.line_number(), shape.status()));
  sink.SetWeightRules(' ', !shape->is_pattern);
  uint64_t entries = 0;
  for (Fields fields; NextEntry(lines, fields); ++entries) {
    const std::string source = IdOfIndex(fields[0], shape->rows);
    const std::string target = IdOfIndex(fields[1], shape->columns);
    Row row{.values = {source, target, shape->is_pattern ? "" : fields[2]},
            .type = shape->is_symmetric ? Row::kMutual : Row::kPlain};
    RETURN_IF_ERROR(
        !source.empty() && !target.empty()
            ? sink.Add(row, lines.line_number())
            : sink.Reject(
                  InvalidArgument(
                      "the entry is outside the matrix; count rows from 1 to {}, and columns to {}",
                      shape->rows, shape->columns),
                  lines.line_number()));
  }
  if (entries != shape->entries)
    return InvalidArgument(
        "it declares {} entries and has {}; fetch it again, or correct the count", shape->entries,
        entries);
  const uint64_t vertices = sink.schema().is_graph ? shape->rows : 0;
  RETURN_IF_ERROR(CheckDeclaredCount(vertices, lines.line_number()));
  for (uint64_t vertex = 1; vertex <= vertices; ++vertex)
    RETURN_IF_ERROR(sink.AddVertex(std::to_string(vertex), "", 1));
  return fmt::format("Matrix Market, {}, {}", shape->is_symmetric ? "undirected" : "directed",
                     shape->is_pattern ? "no weights" : "weighted");
}

}  // namespace coterie
