// The Trivial Graph Format, as yEd writes it: a line for each vertex with its key and its label, a
// line "#", and a line for each edge with its two keys and its label.

#include <algorithm>
#include <string>
#include <vector>

#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

namespace coterie {

absl::StatusOr<std::string> ReadTgf(LineReader& lines, RowSink& sink) {
  DeclaredGraph graph;
  std::vector<DeclaredGraph::Link> links;
  bool is_at_edges = false;
  while (const std::optional<std::string_view> line = lines.Next()) {
    std::string_view rest = *line;
    const std::string_view key = TakeWord(rest);
    if (key.empty()) continue;
    if (key == "#") {
      is_at_edges = true;
    } else if (is_at_edges) {
      const std::string_view target = TakeWord(rest);
      links.push_back({std::string(key), std::string(target), std::string(rest), std::nullopt,
                       lines.line_number()});
    } else {
      graph.AddVertex(key, rest, lines.line_number());
    }
  }
  // An edge's label may be any text.
  const bool has_weights = std::ranges::all_of(links, [](const DeclaredGraph::Link& link) {
    return link.weight.empty() || IsNumber(link.weight);
  });
  for (DeclaredGraph::Link& link : links) {
    if (!has_weights) link.weight.clear();
    graph.AddLink(link);
  }
  return graph.Deliver("TGF", /*is_mutual=*/false, /*prefer_labels=*/true, sink);
}

}  // namespace coterie
