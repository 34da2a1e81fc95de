#include <array>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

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
    fields.Split(*line, kSpaces);
    if (!fields.empty() && !fields[0].starts_with('%')) return true;
  }
  return false;
}

// The numbers of rows, columns and entries.
using MatrixSize = std::array<uint64_t, 3>;

std::optional<MatrixSize> ParseSize(std::string_view line) {
  Fields fields;
  fields.Split(line, kSpaces);
  const auto [rows, columns, entries] =
      std::array{ParseCount(fields[0]), ParseCount(fields[1]), ParseCount(fields[2])};
  if (!rows || !columns || !entries) return std::nullopt;
  return MatrixSize{*rows, *columns, *entries};
}

// Some collections have the size in the last comment, so that the file reads as a list of edges.
std::optional<MatrixSize> ReadSize(LineReader& lines) {
  std::optional<MatrixSize> commented;
  for (; lines.Peek(0); lines.Next()) {
    const std::string_view line = Trim(lines.Peek(0).value_or(""));
    if (line.starts_with('%')) commented = ParseSize(line.substr(1));
    if (!line.empty() && !line.starts_with('%')) break;
  }
  const std::optional<MatrixSize> stated = ParseSize(lines.Peek(0).value_or(""));
  // An entry of whole numbers looks like a size, but of a matrix that the next entries do not fit.
  constexpr size_t kEntriesJudged = 100;
  if (!stated) return commented;
  for (size_t ahead = 1; commented && ahead < kEntriesJudged; ++ahead) {
    const MatrixSize entry = ParseSize(lines.Peek(ahead).value_or("")).value_or(MatrixSize());
    if (entry[0] > (*stated)[0] || entry[1] > (*stated)[1]) return commented;
  }
  lines.Next();
  return stated;
}

absl::StatusOr<MatrixShape> ReadShape(LineReader& lines, bool is_graph) {
  std::string banner;
  while (!banner.starts_with("%%matrixmarket") && !banner.starts_with("%matrixmarket") &&
         lines.Peek(0))
    banner = absl::AsciiStrToLower(ToAbsl(Trim(lines.Next().value_or(""))));
  Fields fields;
  fields.Split(banner, kSpaces);
  MatrixShape shape{.is_pattern = fields[3] == "pattern", .is_symmetric = fields[4] == "symmetric"};
  if (fields[2] != "coordinate" || fields[3] == "complex" ||
      (fields[4] != "general" && !(shape.is_symmetric && is_graph))) {
    return InvalidArgument(
        "this Matrix Market file is {}; save it as a coordinate matrix of real numbers, general{}",
        Quoted(banner), is_graph ? " or symmetric" : "");
  }
  const std::optional<MatrixSize> size = ReadSize(lines);
  if (!size)
    return InvalidArgument("the size is missing; give the numbers of rows, columns and entries");
  shape.rows = (*size)[0];
  shape.columns = (*size)[1];
  shape.entries = (*size)[2];
  if (is_graph && shape.rows != shape.columns)
    return InvalidArgument(
        "the matrix is not square; if it is users by items, give it as --interests");
  return shape;
}

// A row's or column's number is its id, however it is written.
std::string IdOfIndex(std::string_view text, uint64_t count) {
  const uint64_t index = ParseCount(text).value_or(0);
  return index >= 1 && index <= count ? std::to_string(index) : "";
}

}  // namespace

absl::StatusOr<std::string> ReadMatrixMarket(LineReader& lines, RowSink& sink) {
  const absl::StatusOr<MatrixShape> shape = ReadShape(lines, sink.schema().is_graph);
  RETURN_IF_ERROR(AtLine(lines.line_number(), shape.status()));

  uint64_t entries = 0;
  for (Fields fields; NextEntry(lines, fields); ++entries) {
    const std::string source = IdOfIndex(fields[0], shape->rows);
    const std::string target = IdOfIndex(fields[1], shape->columns);
    Row row{.values = {source, target, shape->is_pattern ? "" : fields[2]},
            .type = shape->is_symmetric ? Row::kMutual : Row::kPlain};
    absl::Status fault;
    if (!shape->is_pattern && fields.size() < 3)
      fault = InvalidArgument("the entry has no value; give one, or call the matrix a pattern");
    if (source.empty() || target.empty()) {
      fault = InvalidArgument(
          "the entry is outside the matrix; count rows from 1 to {}, and columns to {}",
          shape->rows, shape->columns);
    }
    RETURN_IF_ERROR(fault.ok() ? sink.Add(row, lines.line_number())
                               : sink.Reject(fault, lines.line_number()));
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
