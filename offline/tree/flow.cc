#include "offline/tree/flow.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/divided/sort_edges.h"
#include "offline/tree/settings.h"

namespace coterie {
namespace {

// What comes into each vertex, if each unit of weight carries its source's entry of `rates`.
std::vector<double> Inflows(const DividedGraph& incoming, const std::vector<double>& rates) {
  return ByVertex(incoming, [&](Vertex vertex) {
    double sum = 0;
    for (const Arc arc : incoming[vertex]) sum += rates[arc.target] * arc.weight;
    return sum;
  });
}

// Each vertex's PageRank for each unit of its outgoing weight, which is `out`. Sinks get 0.
std::vector<double> PageRankRates(const DividedGraph& incoming, const std::vector<double>& out,
                                  double total) {
  std::vector<double> rates(out.size());
  for (Vertex vertex = 0; vertex < out.size(); ++vertex)
    rates[vertex] = out[vertex] > 0 ? 1 / total : 0;
  // The error shrinks by 0.85 or better in each round, so this bound is never the reason to stop.
  for (int round = 0; round < 200; ++round) {
    const double on_links = std::inner_product(rates.begin(), rates.end(), out.begin(), 0.0);
    const double jumping = 1 - ((1 - TreeSettings::kJumpProbability) * on_links);
    const std::vector<double> inflows = Inflows(incoming, rates);
    double change = 0;
    for (Vertex vertex = 0; vertex < out.size(); ++vertex) {
      if (out[vertex] == 0) continue;
      const double rate = ((1 - TreeSettings::kJumpProbability) * inflows[vertex] / out[vertex]) +
                          (jumping / total);
      change += std::abs(rate - std::exchange(rates[vertex], rate)) * out[vertex];
    }
    if (change < 1e-10) break;
  }
  return rates;
}

}  // namespace

FlowGraph UndirectedFlow(const DividedGraph& undirected) {
  const std::vector<double> degrees = Degrees(undirected);
  const double total = std::accumulate(degrees.begin(), degrees.end(), 0.0);
  std::vector<Flow> nodes(undirected.size());
  for (Vertex vertex = 0; total > 0 && vertex < undirected.size(); ++vertex) {
    const double flow = degrees[vertex] / total;
    nodes[vertex] = {flow, flow, flow};
  }
  return {.nodes = std::move(nodes), .links = undirected, .scale = total > 0 ? 2 / total : 1};
}

FlowGraph DirectedFlow(const DividedGraph& directed) {
  const std::vector<double> out = Degrees(directed);
  const double total = std::accumulate(out.begin(), out.end(), 0.0);
  if (total == 0) return UndirectedFlow(directed);
  const DividedGraph incoming = Redirect(directed, EdgeDirection::kBackward);
  std::vector<double> rates = PageRankRates(incoming, out, total);
  const double on_links = std::inner_product(rates.begin(), rates.end(), out.begin(), 0.0);
  for (double& rate : rates) rate /= on_links;

  const std::vector<double> inflows = Inflows(incoming, rates);
  std::vector<Flow> nodes(directed.size());
  for (Vertex vertex = 0; vertex < directed.size(); ++vertex)
    nodes[vertex] = {inflows[vertex], inflows[vertex], rates[vertex] * out[vertex]};
  const DividedGraph flows = MapRows(directed, [&](Vertex vertex, std::vector<Arc>& arcs) {
    for (Arc& arc : arcs) arc.weight = static_cast<float>(rates[vertex] * arc.weight);
  });
  return {.nodes = std::move(nodes), .links = Redirect(flows, EdgeDirection::kBothAddUp)};
}

}  // namespace coterie
