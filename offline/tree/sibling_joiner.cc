#include "offline/tree/sibling_joiner.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "common/containers/sparse_sums.h"
#include "common/index/tree_index.h"
#include "offline/tree/settings.h"

namespace coterie {
namespace {

// A binary tree that grows from its leaves, which are the children of a module.
class Dendrogram {
 public:
  explicit Dendrogram(std::span<const Child> leaves) : leaves_(Size32(leaves)) {
    sizes_.reserve(2 * leaves.size());
    children_.reserve(leaves.size());
    for (const Child& leaf : leaves) sizes_.push_back(leaf.size);
  }

  uint32_t size(uint32_t node) const { return sizes_[node]; }

  uint32_t Join(uint32_t left, uint32_t right) {
    children_.emplace_back(left, right);
    sizes_.push_back(sizes_[left] + sizes_[right]);
    return Size32(sizes_) - 1;
  }

  // Joins `nodes` to `root` one after another, or if there are too many for that, in pairs first.
  uint32_t JoinInOrder(uint32_t root, std::vector<uint32_t> nodes) {
    while (nodes.size() >= TreeSettings::kMaxChain) {
      size_t kept = 0;
      for (size_t i = 0; i < nodes.size(); i += 2)
        nodes[kept++] = i + 1 < nodes.size() ? Join(nodes[i], nodes[i + 1]) : nodes[i];
      nodes.resize(kept);
    }
    for (const uint32_t node : nodes) root = Join(root, node);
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
    for (const uint32_t node : nodes) {
      if (IsFragment(size(node), largest)) {
        fragments.push_back(node);
      } else {
        others.push_back(node);
      }
    }
    if (!fragments.empty()) others.push_back(JoinBySize(fragments));
    return JoinBySize(others);
  }

  std::vector<uint32_t> InPreorder(uint32_t root) const {
    std::vector<uint32_t> nodes;
    nodes.reserve(sizes_.size());
    for (std::vector<uint32_t> stack = {root}; !stack.empty();) {
      const uint32_t node = stack.back();
      stack.pop_back();
      nodes.push_back(node < leaves_ ? node : kNone);
      if (node < leaves_) continue;
      stack.push_back(children_[node - leaves_].second);
      stack.push_back(children_[node - leaves_].first);
    }
    return nodes;
  }

  using SizeAndId = std::pair<uint32_t, uint32_t>;
  using SmallestFirst = std::priority_queue<SizeAndId, std::vector<SizeAndId>, std::greater<>>;

 private:
  uint32_t leaves_;
  std::vector<uint32_t> sizes_;
  std::vector<std::pair<uint32_t, uint32_t>> children_;
};

// A child of a module, with the siblings that have joined it so far.
struct Sibling : Child {
  std::vector<uint32_t> nodes;  // Of the dendrogram: those that have joined it, in that order.
  std::vector<Arc> links;       // Theirs, to siblings that may have joined others since.
  uint32_t joined = kNone;
};

class SiblingJoiner {
 public:
  SiblingJoiner(std::span<const Child> children, const DividedGraph& links, double total_weight)
      : graph_(links), total_weight_(total_weight), dendrogram_(children), links_(children.size()) {
    siblings_.reserve(children.size());
    for (const Child& child : children) siblings_.push_back({child});
  }

  std::vector<uint32_t> Run() && {
    Dendrogram::SmallestFirst queue;
    for (uint32_t i = 0; i < siblings_.size(); ++i) queue.emplace(siblings_[i].size, i);
    std::vector<uint32_t> unlinked;
    while (!queue.empty()) {
      const auto [size, smallest] = queue.top();
      queue.pop();
      if (size != siblings_[smallest].size) continue;  // It has grown, and is queued again.
      const uint32_t node = dendrogram_.JoinInOrder(smallest, std::move(siblings_[smallest].nodes));
      const uint32_t partner = BestPartner(smallest);
      if (partner == kNone) {
        unlinked.push_back(node);
      } else {
        Absorb(partner, smallest, node);
        queue.emplace(siblings_[partner].size, partner);
      }
    }
    return dendrogram_.InPreorder(dendrogram_.JoinUnlinked(unlinked));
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
    const auto add = [&](Arc arc) {
      if (const uint32_t other = Find(arc.target); other != sibling) links_.Add(other, arc.weight);
    };
    for (const Arc arc : graph_[sibling]) add(arc);
    for (const Arc arc : std::vector(std::move(siblings_[sibling].links))) add(arc);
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

  const DividedGraph& graph_;
  double total_weight_;
  std::vector<Sibling> siblings_;
  Dendrogram dendrogram_;
  SparseSums links_;
};

}  // namespace

std::vector<uint32_t> JoinSiblings(std::span<const Child> children, const DividedGraph& links,
                                   double total_weight) {
  return SiblingJoiner(children, links, total_weight).Run();
}

}  // namespace coterie
