#include "offline/update/earlier_graph.h"

#include <utility>

#include "common/base/prefetch.h"

namespace coterie {
namespace {

// Sums of these tell two sets apart, in any order.
uint64_t Scrambled(Vertex vertex) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  const uint64_t product = (vertex + uint64_t{1}) * kOdd;
  return (product ^ (product >> 32)) * kOdd;
}

}  // namespace

EarlierGraph::EarlierGraph(OrderedGraph stored, std::span<const uint32_t> numbers,
                           uint32_t vertices_now)
    : graph(std::move(stored)), positions(vertices_now, kNone), vertices(graph.size()) {
  for (Position position = 0; position < graph.size(); ++position) {
    vertices[position] = numbers[graph.order.vertices[position]];
    if (vertices[position] != kNone) positions[vertices[position]] = position;
  }
}

std::vector<uint8_t> FindChangedVertices(const DividedGraph& undirected,
                                         const EarlierGraph& earlier) {
  constexpr Vertex kAhead = 4;
  const Rows<Arc>& links = earlier.graph.links;
  const auto position_of = [&](Vertex vertex) {
    return vertex < undirected.size() ? earlier.positions[vertex] : kNone;
  };
  return ByVertex(undirected, [&](Vertex vertex) -> uint8_t {
    if (const Position later = position_of(vertex + (2 * kAhead)); later != kNone) {
      __builtin_prefetch(&links.offsets[later]);
      __builtin_prefetch(&earlier.graph.degrees[later]);
    }
    Prefetch(links.RowOrEmpty(position_of(vertex + kAhead)));
    const Position position = earlier.positions[vertex];
    const PackedRow row = undirected[vertex];
    if (position == kNone ||
        earlier.graph.degrees[position] != static_cast<float>(row.TotalWeight()))
      return 1;
    uint64_t difference = 0;
    for (const Arc arc : row) difference += Scrambled(arc.target);
    for (const Arc& arc : links[position]) difference -= Scrambled(earlier.vertices[arc.target]);
    return difference == 0 ? 0 : 1;
  });
}

}  // namespace coterie
