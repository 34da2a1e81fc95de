#include "tests/support/random_graphs.h"

#include "common/base/sequences.h"
#include "common/layout/tree_layout.h"

namespace coterie {

Graph RandomGraph(uint32_t vertices, uint32_t edges, Random& random) {
  std::vector<Edge> list;
  while (vertices > 1 && list.size() < edges) {
    const Edge edge{random.Below(vertices), random.Below(vertices),
                    static_cast<float>(1 + random.Below(4))};
    if (edge.source != edge.target) list.push_back(edge);
  }
  return MakeGraph(vertices, list);
}

Graph UndirectedGraph(uint32_t vertices, const std::vector<Edge>& edges) {
  return Symmetrize(MakeGraph(vertices, edges), Mutual::kAddUp);
}

Graph RandomUndirectedGraph(uint32_t vertices, uint32_t edges, Random& random) {
  return Symmetrize(RandomGraph(vertices, edges, random), Mutual::kAddUp);
}

Graph PlantedGraph(uint32_t blocks, uint32_t size, double inside, double between, Random& random) {
  std::vector<Edge> edges;
  for (Vertex a = 0; a < blocks * size; ++a) {
    for (Vertex b = 0; b < a; ++b) {
      if (random.Chance(a / size == b / size ? inside : between)) edges.push_back({a, b});
    }
  }
  return UndirectedGraph(blocks * size, edges);
}

CommunityTree RandomTree(uint32_t leaves, Random& random) {
  std::vector<uint32_t> sizes;
  for (std::vector<uint32_t> stack = {leaves}; !stack.empty();) {
    const uint32_t size = sizes.emplace_back(stack.back());
    stack.pop_back();
    if (size == 1) continue;
    const uint32_t left = 1 + random.Below(size - 1);
    stack.insert(stack.end(), {size - left, left});
  }
  std::vector<Vertex> order = Iota(leaves);
  random.Shuffle(order);
  return CommunityTree::Create(sizes, order).value();
}

LinkedTree Linked(const Graph& undirected, const CommunityTree& tree,
                  std::vector<double> popularity) {
  popularity.resize(undirected.size());
  return LinkTree(tree, LayOutGraph(undirected, popularity, tree.order));
}

Matrix RandomMatrix(uint32_t rows, uint32_t columns, Random& random) {
  Matrix matrix(rows, columns);
  for (float& value : matrix.values()) value = static_cast<float>((2 * random.Fraction()) - 1);
  return matrix;
}

std::vector<std::vector<double>> DenseWeights(const Graph& graph, uint32_t targets) {
  std::vector<std::vector<double>> weights(graph.size(), std::vector<double>(targets));
  for (Vertex source = 0; source < graph.size(); ++source) {
    for (const Arc& arc : graph[source]) weights[source][arc.target] += arc.weight;
  }
  return weights;
}

}  // namespace coterie
