#include "offline/text/tree_labeler.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "offline/text/settings.h"

namespace coterie {
namespace {

std::vector<Arc> AddUp(const std::vector<Arc>& a, const std::vector<Arc>& b) {
  std::vector<Arc> sum(a.size() + b.size());
  std::ranges::merge(a, b, sum.begin(), {}, &Arc::target, &Arc::target);
  size_t kept = 0;
  for (const Arc& arc : sum) {
    if (kept > 0 && sum[kept - 1].target == arc.target) {
      sum[kept - 1].weight += arc.weight;
    } else {
      sum[kept++] = arc;
    }
  }
  sum.resize(kept);
  return sum;
}

// `shares` holds each label's share of all weight in the graph.
std::vector<Arc> BestLabels(const std::vector<Arc>& weights, const std::vector<double>& shares) {
  const double total = TotalWeight(weights);
  std::vector<Arc> scores;
  for (const Arc& label : weights) {
    const double lift = label.weight / total / shares[label.target];
    if (lift <= TextSettings::kMinLift) continue;
    scores.push_back(
        {label.target,
         static_cast<float>((label.weight - TextSettings::kLabelDiscount) * std::log(lift))});
  }
  KeepFirst(scores, TextSettings::kLabelsPerNode, Heavier);
  return scores;
}

}  // namespace

TreeLabels LabelTree(const CommunityTree& tree, VertexLabels labels,
                     const ProgressCallback& progress) {
  const double total = TotalWeight(labels.of_vertices.arcs);
  std::vector<double> shares(labels.names.size());
  for (const Arc& arc : labels.of_vertices.arcs) shares[arc.target] += arc.weight / total;

  // Going backwards, a node comes just after its two subtrees, so their weights top the stack.
  Graph backwards;
  std::vector<std::vector<Arc>> stack;
  for (Node node = tree.node_count(); node-- > 0;) {
    if (tree.is_leaf(node)) {
      const std::span<const Arc> own = labels.of_vertices[tree.vertex(tree.range(node).begin)];
      stack.emplace_back(own.begin(), own.end());
    } else {
      std::vector<Arc> sum = AddUp(stack[stack.size() - 2], stack.back());
      stack.pop_back();
      stack.back() = std::move(sum);
    }
    backwards.AddVertex(BestLabels(stack.back(), shares));
    if (node % 4096 == 0) progress(1 - (static_cast<double>(node) / tree.node_count()));
  }

  Graph by_node;
  for (uint32_t row = backwards.size(); row-- > 0;) by_node.AddVertex(backwards[row]);
  Graph by_position;
  for (const Vertex vertex : tree.leaves()) by_position.AddVertex(labels.of_vertices[vertex]);
  return {.names = Freeze(std::move(labels.names)),
          .by_node = std::move(by_node),
          .by_vertex = Heaviest(by_position, TextSettings::kLabelsPerVertex),
          .shares = std::vector<float>(shares.begin(), shares.end())};
}

}  // namespace coterie
