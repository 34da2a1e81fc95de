#include <map>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

namespace coterie {
namespace {

// Also reads Infomap's dialect, in which the count of vertices is optional, and so is numbering
// them from 1.
class PajekReader {
 public:
  PajekReader(LineReader& lines, RowSink& sink)
      : lines_(lines), sink_(sink), is_interests_(!sink.schema().is_graph) {}

  absl::StatusOr<std::string> Read() {
    while (const std::optional<std::string_view> line = lines_.Next()) {
      fields_.Split(*line, kSpaces);
      if (fields_.empty() || fields_[0].find_first_of("%#") == 0) continue;
      if (fields_[0].starts_with('*')) {
        RETURN_IF_ERROR(AtLine(lines_.line_number(), BeginSection()));
      } else if (const absl::Status status = ReadEntry(); !status.ok()) {
        RETURN_IF_ERROR(sink_.Reject(status, lines_.line_number()));
      }
    }
    RETURN_IF_ERROR(DeclareVertices());
    return graph_.Deliver(second_mode_ ? "Pajek, two-mode" : "Pajek", /*is_mutual=*/false,
                          /*prefer_labels=*/true, sink_);
  }

 private:
  enum Section : uint8_t { kOther, kVertices, kPairs, kLists, kMatrix };

  absl::Status BeginSection() {
    const std::map<std::string, Section> sections = {
        {"*network", kOther},   {"*vertices", kVertices}, {"*arcs", kPairs},
        {"*edges", kPairs},     {"*links", kPairs},       {"*bipartite", kPairs},
        {"*arcslist", kLists},  {"*edgeslist", kLists},   {"*matrix", kMatrix},
        {"*partition", kOther}, {"*vector", kOther},      {"*permutation", kOther},
        {"*cluster", kOther}};
    const std::string name = absl::AsciiStrToLower(ToAbsl(fields_[0]));
    if (!sections.contains(name))
      return InvalidArgument("the section {} is unknown; use *Vertices, *Arcs or *Edges",
                             Quoted(fields_[0]));
    if (name == "*network" && has_vertices_)
      return InvalidArgument("a second network starts here; save each in a file of its own");
    section_ = sections.at(name);
    // A project file goes on with values for the vertices, under a second *Vertices.
    if (section_ == kVertices && std::exchange(has_vertices_, true)) section_ = kOther;
    if (section_ == kVertices) {
      count_ = ParseCount(fields_[1]);
      if (!count_ && fields_.size() > 1)
        return InvalidArgument("{} is not a number of vertices; correct it", Quoted(fields_[1]));
      if (const uint64_t first_mode = ParseCount(fields_[2]).value_or(0); first_mode > 0)
        second_mode_ = first_mode + 1;
    }
    if (name == "*bipartite") second_mode_ = ParseCount(fields_[1]);
    if (is_interests_ && !second_mode_ && section_ != kOther && section_ != kVertices) {
      return InvalidArgument(
          "this Pajek network is not two-mode; give it as --links, or the number of users as the "
          "second after *Vertices");
    }
    is_mutual_ = name.starts_with("*edges") || name == "*bipartite";
    matrix_row_ = 0;
    return absl::OkStatus();
  }

  uint64_t first_number() const { return listed_.contains(0) ? 0 : 1; }
  bool IsInSecondMode(uint64_t vertex) const { return second_mode_ && vertex >= *second_mode_; }

  absl::StatusOr<uint64_t> VertexAt(size_t column) const {
    const std::optional<uint64_t> number = ParseCount(fields_[column]);
    if (!number)
      return InvalidArgument("the vertex {} is not declared; give its number",
                             Quoted(fields_[column]));
    if (!count_ || section_ == kVertices || listed_.contains(*number)) return *number;
    if (listed_.size() < *count_ && *number >= first_number() && *number - first_number() < *count_)
      return *number;
    return InvalidArgument("the vertex {} is not declared; give one of the {} under *Vertices",
                           Quoted(fields_[column]), *count_);
  }

  absl::Status ReadEntry() {
    if (section_ == kOther) return absl::OkStatus();
    if (section_ == kMatrix) return ReadMatrixRow();
    // In a network of several relations, a line may start with the number of its own, as in "2:".
    const size_t first = section_ != kVertices && fields_[0].ends_with(':') ? 1 : 0;
    ASSIGN_OR_RETURN(const uint64_t source, VertexAt(first));
    if (section_ == kVertices) {
      listed_.insert(source);
      graph_.AddVertex(std::to_string(source), fields_[1], lines_.line_number());
      return absl::OkStatus();
    }
    // A pair may go on with how to draw it, as in `c Blue`, with or without a weight before that.
    const bool is_drawing = fields_.size() > first + 3 && !IsNumber(fields_[first + 2]);
    const std::string_view weight = section_ == kPairs && !is_drawing ? fields_[first + 2] : "";
    for (size_t column = first + 1; column < (section_ == kPairs ? first + 2 : fields_.size());
         ++column) {
      ASSIGN_OR_RETURN(const uint64_t target, VertexAt(column));
      RETURN_IF_ERROR(AddLink(source, target, weight, is_mutual_));
    }
    return absl::OkStatus();
  }

  // A two-mode matrix has the first mode as its rows, and the second as its columns.
  absl::Status ReadMatrixRow() {
    const uint64_t count = count_.value_or(listed_.size());
    const bool is_two_mode = second_mode_ && *second_mode_ <= count && fields_.size() != count;
    const uint64_t first_column = is_two_mode ? second_mode_.value_or(1) : 1;
    const uint64_t rows = is_two_mode ? first_column - 1 : count;
    if (++matrix_row_ > rows || fields_.size() != count + 1 - first_column)
      return InvalidArgument("the matrix has the wrong size; give {} lines of {} numbers", rows,
                             count + 1 - first_column);
    for (size_t column = 0; column < fields_.size(); ++column) {
      if (ParseNumber(fields_[column]) != 0.0)
        RETURN_IF_ERROR(AddLink(matrix_row_, first_column + column, fields_[column], is_two_mode));
    }
    return absl::OkStatus();
  }

  absl::Status AddLink(uint64_t source, uint64_t target, std::string_view weight, bool is_mutual) {
    if (is_interests_) {
      if (IsInSecondMode(source) == IsInSecondMode(target))
        return InvalidArgument("both ends are of one mode; give the network as --links");
      if (IsInSecondMode(source)) std::swap(source, target);
      graph_.AddVertex(std::to_string(target), "", lines_.line_number(), /*is_item=*/true);
    }
    graph_.AddLink({std::to_string(source), std::to_string(target), std::string(weight),
                    is_mutual && !is_interests_, lines_.line_number()});
    return absl::OkStatus();
  }

  // Adds those that only the count declares, and gives each its mode.
  absl::Status DeclareVertices() {
    const uint64_t count = count_.value_or(0);
    RETURN_IF_ERROR(CheckDeclaredCount(count, lines_.line_number()));
    const auto declare = [&](uint64_t vertex) {
      graph_.AddVertex(std::to_string(vertex), "", 1, is_interests_ && IsInSecondMode(vertex));
    };
    if (listed_.size() < count) {
      for (uint64_t i = 0; i < count; ++i) listed_.insert(first_number() + i);
      if (listed_.size() > count)
        return InvalidArgument(
            "it declares {} vertices, and numbers some beyond that; correct the count", count);
      for (uint64_t i = 0; i < count; ++i) declare(first_number() + i);
    } else {
      for (const uint64_t vertex : listed_) declare(vertex);
    }
    return absl::OkStatus();
  }

  LineReader& lines_;
  RowSink& sink_;
  const bool is_interests_;
  DeclaredGraph graph_;
  Fields fields_;
  Section section_ = kOther;
  bool has_vertices_ = false;
  bool is_mutual_ = false;
  std::optional<uint64_t> count_;
  std::optional<uint64_t> second_mode_;   // Its first vertex.
  absl::flat_hash_set<uint64_t> listed_;  // The vertices under *Vertices.
  uint64_t matrix_row_ = 0;
};

}  // namespace

absl::StatusOr<std::string> ReadPajek(LineReader& lines, RowSink& sink) {
  return PajekReader(lines, sink).Read();
}

}  // namespace coterie
