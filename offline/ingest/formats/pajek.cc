#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "offline/ingest/formats/declared_graph.h"
#include "offline/ingest/formats/readers.h"
#include "offline/ingest/tables/layout.h"

namespace coterie {
namespace {

class PajekReader {
 public:
  PajekReader(LineReader& lines, RowSink& sink) : lines_(lines), sink_(sink) {}

  absl::StatusOr<std::string> Read() {
    while (const std::optional<std::string_view> line = lines_.Next()) {
      fields_.Split(*line, ' ');
      if (fields_.empty() || fields_[0].find_first_of("%#") == 0) continue;
      if (fields_[0].starts_with('*')) {
        RETURN_IF_ERROR(AtLine(lines_.line_number(), BeginSection()));
      } else if (const absl::Status status = ReadEntry(); !status.ok()) {
        RETURN_IF_ERROR(sink_.Reject(status, lines_.line_number()));
      }
    }
    RETURN_IF_ERROR(CheckDeclaredCount(vertices_, lines_.line_number()));
    for (uint64_t vertex = 1; vertex <= vertices_; ++vertex)
      graph_.AddVertex(std::to_string(vertex), "", 1);
    ASSIGN_OR_RETURN(const std::string how,
                     graph_.Deliver(/*is_mutual=*/false, /*prefer_labels=*/true, sink_));
    return "Pajek, " + how;
  }

 private:
  enum Section : uint8_t { kOther, kVertices, kPairs, kLists, kMatrix };

  absl::Status BeginSection() {
    const std::map<std::string, Section> sections = {
        {"*network", kOther},     {"*vertices", kVertices}, {"*arcs", kPairs},
        {"*edges", kPairs},       {"*arcslist", kLists},    {"*edgeslist", kLists},
        {"*matrix", kMatrix},     {"*partition", kOther},   {"*vector", kOther},
        {"*permutation", kOther}, {"*cluster", kOther}};
    const std::string name = absl::AsciiStrToLower(ToAbsl(fields_[0]));
    if (!sections.contains(name))
      return InvalidArgument("the section {} is unknown; use *Vertices, *Arcs or *Edges",
                             Quoted(fields_[0]));
    section_ = sections.at(name);
    // A project file goes on with values for the vertices, under a second *Vertices.
    if (section_ == kVertices && std::exchange(has_vertices_, true)) section_ = kOther;
    if (section_ == kVertices && !absl::SimpleAtoi(ToAbsl(fields_[1]), &vertices_))
      return InvalidArgument("the number of vertices is missing; give it after *Vertices");
    if (name == "*network" && has_vertices_)
      return InvalidArgument("a second network starts here; save each in a file of its own");
    is_mutual_ = name.starts_with("*edges");
    matrix_row_ = 0;
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> KeyAt(size_t column) const {
    uint64_t number = 0;
    if (absl::SimpleAtoi(ToAbsl(fields_[column]), &number) && number >= 1 && number <= vertices_)
      return std::to_string(number);
    return InvalidArgument("the vertex {} is not declared; give a number from 1 to {}",
                           Quoted(fields_[column]), vertices_);
  }

  absl::Status ReadEntry() {
    const uint64_t line = lines_.line_number();
    if (section_ == kOther) return absl::OkStatus();
    if (section_ == kMatrix) return ReadMatrixRow(line);
    ASSIGN_OR_RETURN(const std::string first, KeyAt(0));
    if (section_ == kVertices) {
      graph_.AddVertex(first, fields_[1], line);
      return absl::OkStatus();
    }
    // A pair may go on with how to draw it, as in `c Blue`, with or without a weight before that.
    const bool is_drawing = fields_.size() > 3 && !ParseNumber(fields_[2], ' ');
    const std::string weight(section_ == kPairs && !is_drawing ? fields_[2] : "");
    for (size_t column = 1; column < (section_ == kPairs ? 2 : fields_.size()); ++column) {
      ASSIGN_OR_RETURN(const std::string target, KeyAt(column));
      graph_.AddLink({first, target, weight, is_mutual_, line});
    }
    return absl::OkStatus();
  }

  absl::Status ReadMatrixRow(uint64_t line) {
    if (++matrix_row_ > vertices_ || fields_.size() != vertices_)
      return InvalidArgument("the matrix has the wrong size; give {0} lines of {0} numbers",
                             vertices_);
    for (size_t column = 0; column < fields_.size(); ++column) {
      if (ParseNumber(fields_[column], ' ') != 0.0)
        graph_.AddLink({std::to_string(matrix_row_), std::to_string(column + 1),
                        std::string(fields_[column]), false, line});
    }
    return absl::OkStatus();
  }

  LineReader& lines_;
  RowSink& sink_;
  DeclaredGraph graph_;
  Fields fields_;
  Section section_ = kOther;
  bool has_vertices_ = false;
  bool is_mutual_ = false;
  uint64_t vertices_ = 0;
  uint64_t matrix_row_ = 0;
};

}  // namespace

absl::StatusOr<std::string> ReadPajek(LineReader& lines, const TableFile& /*file*/, RowSink& sink) {
  return PajekReader(lines, sink).Read();
}

}  // namespace coterie
