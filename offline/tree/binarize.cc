#include "offline/tree/binarize.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "common/containers/sparse_sums.h"
#include "common/index/tree_index.h"

namespace coterie {
namespace {

constexpr size_t kMaxChain = 48;

// A binary tree that grows from its leaves, which are the vertices.
class Dendrogram {
 public:
  explicit Dendrogram(uint32_t vertices) : vertices_(vertices), sizes_(vertices, 1) {}

  uint32_t size(uint32_t node) const { return sizes_[node]; }

  uint32_t Join(uint32_t left, uint32_t right) {
    children_.emplace_back(left, right);
    sizes_.push_back(sizes_[left] + sizes_[right]);
    return Size32(sizes_) - 1;
  }

  // Joins `nodes` one after another, or if there are too many for that, in pairs first.
  uint32_t JoinInOrder(std::vector<uint32_t> nodes) {
    while (nodes.size() > kMaxChain) {
      // The first is the one that the others joined, and mostly the largest.
      size_t kept = 1;
      for (size_t i = 1; i < nodes.size(); i += 2) {
        nodes[kept++] = i + 1 < nodes.size() ? Join(nodes[i], nodes[i + 1]) : nodes[i];
      }
      nodes.resize(kept);
    }
    uint32_t root = nodes[0];
    for (size_t i = 1; i < nodes.size(); ++i) root = Join(root, nodes[i]);
    return root;
  }

  // Joins the two smallest, again and again.
  uint32_t JoinBySize(const std::vector<uint32_t>& nodes) {
    SmallestFirst queue;
    for (const uint32_t node : nodes) queue.emplace(size(node), node);
    while (queue.size() > 1) {
      const uint32_t smallest = queue.top().second;
      queue.pop();
      const uint32_t joined = Join(queue.top().second, smallest);
      queue.pop();
      queue.emplace(size(joined), joined);
    }
    return queue.top().second;
  }

  // Fragments join each other first, so that one community can hold them all, and nothing else.
  uint32_t JoinUnlinked(const std::vector<uint32_t>& nodes) {
    uint32_t largest = 0;
    for (const uint32_t node : nodes) largest = std::max(largest, size(node));
    std::vector<uint32_t> fragments;
    std::vector<uint32_t> others;
    for (const uint32_t node : nodes)
      (IsFragment(size(node), largest) ? fragments : others).push_back(node);
    if (!fragments.empty()) others.push_back(JoinBySize(fragments));
    return JoinBySize(others);
  }

  absl::StatusOr<CommunityTree> ToTree(uint32_t root) const {
    std::vector<uint32_t> sizes;
    std::vector<Vertex> leaves;
    for (std::vector<uint32_t> stack = {root}; !stack.empty();) {
      const uint32_t node = stack.back();
      stack.pop_back();
      sizes.push_back(size(node));
      if (node < vertices_) {
        leaves.push_back(node);
      } else {
        stack.push_back(children_[node - vertices_].second);
        stack.push_back(children_[node - vertices_].first);
      }
    }
    return CommunityTree::Create(sizes, std::move(leaves));
  }

  using SizeAndId = std::pair<uint32_t, uint32_t>;
  using SmallestFirst = std::priority_queue<SizeAndId, std::vector<SizeAndId>, std::greater<>>;

 private:
  uint32_t vertices_;
  std::vector<uint32_t> sizes_;
  std::vector<std::pair<uint32_t, uint32_t>> children_;
};

// A child of a module, with the siblings that have joined it so far.
struct Sibling {
  std::vector<uint32_t> nodes;  // Of the dendrogram, in the order of joining.
  std::vector<Arc> links;       // To siblings, which may have joined others since.
  uint32_t size = 0;
  double outward = 0;  // The weight of all edges that leave it: D in equation 2.
  uint32_t joined = kNone;
};

// Joins the children of one module, and returns the module's node.
class SiblingJoiner {
 public:
  SiblingJoiner(std::vector<Sibling> siblings, double total_weight, Dendrogram& dendrogram)
      : siblings_(std::move(siblings)),
        total_weight_(total_weight),
        dendrogram_(dendrogram),
        links_(siblings_.size()) {}

  uint32_t Run() && {
    Dendrogram::SmallestFirst queue;
    for (uint32_t i = 0; i < siblings_.size(); ++i) queue.emplace(siblings_[i].size, i);
    std::vector<uint32_t> unlinked;
    while (!queue.empty()) {
      const auto [size, smallest] = queue.top();
      queue.pop();
      if (size != siblings_[smallest].size) continue;  // It has grown, and is queued again.
      const uint32_t node = dendrogram_.JoinInOrder(std::move(siblings_[smallest].nodes));
      const uint32_t partner = BestPartner(smallest);
      if (partner == kNone) {
        unlinked.push_back(node);
      } else {
        Absorb(partner, smallest, node);
        queue.emplace(siblings_[partner].size, partner);
      }
    }
    return dendrogram_.JoinUnlinked(unlinked);
  }

 private:
  uint32_t Find(uint32_t sibling) {
    uint32_t root = sibling;
    while (siblings_[root].joined != kNone) root = siblings_[root].joined;
    while (sibling != root) sibling = std::exchange(siblings_[sibling].joined, root);
    return root;
  }

  // Leaves the links of `sibling` in `links_`.
  uint32_t BestPartner(uint32_t sibling) {
    links_.Clear();
    for (const Arc& arc : std::exchange(siblings_[sibling].links, {})) {
      if (const uint32_t other = Find(arc.target); other != sibling) links_.Add(other, arc.weight);
    }
    uint32_t best = kNone;
    double best_weight = 0;
    for (const uint32_t other : links_.keys()) {
      const double chance = siblings_[sibling].outward * siblings_[other].outward / total_weight_;
      const double weight = (links_[other] - chance) / siblings_[other].size;
      if (best == kNone || weight > best_weight || (weight == best_weight && other < best)) {
        best = other;
        best_weight = weight;
      }
    }
    return best;
  }

  void Absorb(uint32_t partner, uint32_t smallest, uint32_t node) {
    Sibling& grown = siblings_[partner];
    grown.nodes.push_back(node);
    grown.size += siblings_[smallest].size;
    grown.outward += siblings_[smallest].outward - (2 * links_[partner]);
    links_.MoveTo(grown.links);
    siblings_[smallest].joined = partner;
  }

  std::vector<Sibling> siblings_;
  double total_weight_;  // Twice the weight of all edges.
  Dendrogram& dendrogram_;
  SparseSums links_;
};

}  // namespace

absl::StatusOr<CommunityTree> Binarize(const Graph& undirected, const ModuleTree& modules) {
  // Vertices become modules of their own, so that all children are of one type.
  ModuleTree all{.parents = modules.parents};
  for (const Module module : modules.module_of) all.module_of.push_back(all.AddModule(module));
  std::vector<std::vector<Sibling>> children(modules.size());
  std::vector<uint32_t> place(all.size());
  for (Module child = 1; child < all.size(); ++child) {
    place[child] = Size32(children[all.parents[child]]);
    children[all.parents[child]].emplace_back();
  }
  const auto sibling = [&](Module child) -> Sibling& {
    return children[all.parents[child]][place[child]];
  };

  for (Vertex vertex = 0; vertex < undirected.size(); ++vertex) {
    for (const Arc& arc : undirected[vertex]) {
      Module from = all.module_of[vertex];
      Module to = all.module_of[arc.target];
      const Module common = all.CommonAncestor(from, to);
      for (; all.parents[from] != common; from = all.parents[from])
        sibling(from).outward += arc.weight;
      while (all.parents[to] != common) to = all.parents[to];
      sibling(from).outward += arc.weight;
      sibling(from).links.push_back({place[to], arc.weight});
    }
  }

  const double total_weight = TotalWeight(undirected.arcs);
  Dendrogram dendrogram(undirected.size());
  for (Module module = all.size() - 1;; --module) {
    const uint32_t node =
        module >= modules.size()
            ? module - modules.size()
            : SiblingJoiner(std::move(children[module]), total_weight, dendrogram).Run();
    if (module == 0) return dendrogram.ToTree(node);
    sibling(module).nodes = {node};
    sibling(module).size = dendrogram.size(node);
  }
}

}  // namespace coterie
