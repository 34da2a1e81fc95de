#include "common/divided/divided_graph.h"

#include <numeric>
#include <string>
#include <utility>

namespace coterie {

DividedGraph::DividedGraph(RowDivision division, PackedRows own)
    : division_(std::move(division)),
      own_(std::make_shared<const PackedRows>(std::move(own))),
      arc_count_(SumOverRanks(communicator(), own_->arc_count())) {}

DividedGraph::DividedGraph(const Graph& graph)
    : DividedGraph(ShareOf(graph.offsets, graph.arcs, SingleProcess())) {}

DividedGraph DividedGraph::ShareOf(std::span<const uint64_t> offsets, std::span<const Arc> arcs,
                                   Communicator& communicator, uint32_t step) {
  const RowDivision rows = RowDivision::ByCost(
      communicator, Size32(offsets) - 1,
      [&](uint32_t row) { return offsets[row] + (kCostOfARow * row); }, step);
  const RowMaker copy = [&](uint32_t row, std::vector<Arc>& own) {
    own.assign(arcs.data() + offsets[row], arcs.data() + offsets[row + 1]);
  };
  return {rows, PackRows(rows.begin(), rows.end(), offsets[rows.end()] - offsets[rows.begin()],
                         [&] { return copy; })};
}

DividedGraph DividedGraph::Undivided() const {
  if (communicator().size() == 1) return *this;
  PackedRows all;
  for (std::string& part : communicator().Gather(std::string(own_->bytes()), Communicator::kAll))
    all.Append(std::exchange(part, {}));
  return {RowDivision(size()), std::move(all)};
}

Graph DividedGraph::Unpacked() const {
  const DividedGraph whole = Undivided();
  Graph graph;
  graph.arcs.reserve(arc_count_);
  for (Vertex vertex = 0; vertex < size(); ++vertex) {
    for (const Arc arc : whole[vertex]) graph.arcs.push_back(arc);
    graph.EndVertex();
  }
  return graph;
}

DividedGraph DividedGraph::Widened(uint32_t vertices) const {
  if (vertices == size()) return *this;
  const RowDivision rows = division_.Widened(vertices);
  PackedRows own;
  own.Append(own_->bytes());
  while (own.size() < rows.own_rows()) own.Add({});
  return {rows, std::move(own)};
}

std::vector<double> Degrees(const DividedGraph& graph, Communicator::Recipients recipients) {
  return ByVertex(graph, [&](Vertex vertex) { return graph[vertex].TotalWeight(); }, recipients);
}

double TotalWeight(const DividedGraph& graph) {
  const std::vector<double> degrees = Degrees(graph);
  return std::accumulate(degrees.begin(), degrees.end(), 0.0);
}

DividedGraph MapRows(const DividedGraph& graph, const RowMapper& map) {
  const RowMaker make = [&](Vertex vertex, std::vector<Arc>& arcs) {
    graph[vertex].Unpack(arcs);
    map(vertex, arcs);
  };
  const RowDivision& rows = graph.division();
  return {rows, PackRows(rows.begin(), rows.end(), graph.own_arc_count(), [&] { return make; })};
}

}  // namespace coterie
