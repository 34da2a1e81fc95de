// The format of Large Graph Layout, as igraph writes it: "# vertex", and then a line for each of
// its neighbors, with an optional weight. Its edges have no direction.

#include <string>

#include "common/base/status.h"
#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

namespace coterie {

absl::StatusOr<std::string> ReadLgl(LineReader& lines, RowSink& sink) {
  DeclaredGraph graph;
  std::string source;
  Fields fields;
  while (const std::optional<std::string_view> line = lines.Next()) {
    const bool is_vertex = Trim(*line).starts_with('#');
    fields.Split(is_vertex ? Trim(*line).substr(1) : *line, kSpaces);
    if (fields.empty() && !is_vertex) continue;
    if (is_vertex) source = fields.size() == 1 ? fields[0] : "";
    if (source.empty() || fields.size() > 2) {
      RETURN_IF_ERROR(sink.Reject(
          InvalidArgument(
              "it is not LGL; give # and a vertex, or below that a neighbor and a weight"),
          lines.line_number()));
    } else if (is_vertex) {
      graph.AddVertex(source, "", lines.line_number());
    } else {
      graph.AddLink({.source = source,
                     .target = std::string(fields[0]),
                     .weight = std::string(fields[1]),
                     .line = lines.line_number()});
    }
  }
  return graph.Deliver("LGL", /*is_mutual=*/true, /*prefer_labels=*/false, sink);
}

}  // namespace coterie
