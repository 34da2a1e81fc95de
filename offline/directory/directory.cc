#include "offline/directory/directory.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"

#include "common/divided/fetched_rows.h"
#include "common/divided/parts.h"
#include "offline/directory/grouping.h"
#include "offline/directory/moves.h"
#include "offline/directory/settings.h"
#include "offline/tree/contract.h"

namespace coterie {
namespace {

using Settings = DirectorySettings;
constexpr Module kTop = 0;

// Changes a directory by whole pieces. A piece is the part of an innermost module that is in one
// leaf. Until Finish, parents have any numbers, and communities may be empty.
class DirectoryEditor {
 public:
  DirectoryEditor(const FlowGraph& graph, const ModuleTree& modules,
                  std::span<const float> supports, Directory earlier, uint64_t seed)
      : graph_(graph),
        least_(std::clamp(
            std::accumulate(supports.begin(), supports.end(), 0.0) / Settings::kLeavesOfATinyGraph,
            2.0, Settings::kLeastLeaf)),
        seed_(seed),
        parents_(std::move(earlier.tree.parents)),
        first_new_(Size32(parents_)),
        catch_all_(earlier.catch_all == kNone ? Add(kTop) : earlier.catch_all) {
    std::vector<Module> leaf_of = std::move(earlier.tree.module_of);
    leaf_of.resize(graph.size(), kNone);
    std::ranges::replace(leaf_of, catch_all_, kNone);
    if (first_new_ > 1) PlaceVertices(modules, supports, leaf_of);
    std::ranges::replace(leaf_of, kNone, catch_all_);

    const Clustering innermost = Clustering::FromPartial(modules.module_of);
    pieces_ = innermost.IntersectedWith({.cluster_of = leaf_of, .count = count()});
    modules_ = pieces_.Within(innermost).cluster_of;
    between_pieces_ = Contract(graph, pieces_);
    sizes_ = pieces_.Sizes();
    supports_.resize(pieces_.count);
    leaves_.resize(pieces_.count);
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      supports_[pieces_.cluster_of[vertex]] += supports[vertex];
      leaves_[pieces_.cluster_of[vertex]] = leaf_of[vertex];
    }
  }

  Directory Run() && {
    if (first_new_ > 1) ReunitePieces();
    GatherComponents();
    while (DivideLeaves()) ++seed_;
    JoinLeaves();
    while (GroupSurplusChildren()) continue;
    std::vector<Module> leaf_of = pieces_.cluster_of;
    for (Module& leaf : leaf_of) leaf = leaves_[leaf] == catch_all_ ? kNone : leaves_[leaf];
    MoveToLeaves(graph_.links, count(), leaf_of);
    std::ranges::replace(leaf_of, kNone, catch_all_);
    return Finish(std::move(leaf_of));
  }

 private:
  uint32_t count() const { return Size32(parents_); }

  Module Add(Module parent) {
    parents_.push_back(parent);
    return count() - 1;
  }

  // By community, of the pieces under it.
  template <typename Number>
  std::vector<Number> Totals(const std::vector<Number>& of_pieces) const {
    std::vector<Number> totals(count());
    for (uint32_t piece = 0; piece < pieces_.count; ++piece) {
      for (Module above = leaves_[piece]; above != kNone; above = parents_[above])
        totals[above] += of_pieces[piece];
    }
    return totals;
  }

  // Those that have members, without the catch-all.
  std::vector<std::vector<Module>> Children() const {
    const std::vector<uint32_t> sizes = Totals(sizes_);
    std::vector<std::vector<Module>> children(count());
    for (Module child = 1; child < count(); ++child) {
      if (sizes[child] > 0 && child != catch_all_) children[parents_[child]].push_back(child);
    }
    return children;
  }

  // Newcomers who are most of a module, and enough for a leaf, get one beside where they would go.
  void PlaceVertices(const ModuleTree& modules, std::span<const float> supports,
                     std::vector<Module>& leaf_of) {
    std::vector<Vertex> newcomers;
    std::vector<double> of_newcomers(modules.size());
    std::vector<double> of_others(modules.size());
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      const bool is_new = leaf_of[vertex] == kNone;
      (is_new ? of_newcomers : of_others)[modules.module_of[vertex]] += supports[vertex];
      if (is_new) newcomers.push_back(vertex);
    }
    MoveToLeaves(graph_.links, count(), leaf_of);
    std::vector<Module> born(modules.size(), kNone);
    for (const Vertex vertex : newcomers) {
      const Module module = modules.module_of[vertex];
      if (leaf_of[vertex] == kNone || of_newcomers[module] < std::max(least_, of_others[module]))
        continue;
      if (born[module] == kNone) born[module] = Add(parents_[leaf_of[vertex]]);
      leaf_of[vertex] = born[module];
    }
  }

  // Each connected component that has no leaf becomes one, unless it is too small. In a new
  // directory they go into one leaf together, which then divides into the top level.
  void GatherComponents() {
    const Clustering components = ConnectedComponents(between_pieces_.links);
    std::vector<double> unplaced(components.count);
    for (uint32_t piece = 0; piece < pieces_.count; ++piece)
      unplaced[components.cluster_of[piece]] += leaves_[piece] == catch_all_ ? supports_[piece] : 0;
    const bool is_first = Children()[kTop].empty();
    std::vector<Module> born(components.count, is_first ? Add(kTop) : kNone);
    for (uint32_t piece = 0; piece < pieces_.count; ++piece) {
      const uint32_t component = components.cluster_of[piece];
      if (leaves_[piece] != catch_all_ || unplaced[component] < least_) continue;
      if (born[component] == kNone) born[component] = Add(kTop);
      leaves_[piece] = born[component];
    }
  }

  // A piece goes to the leaf that has the largest of its module, if it is better linked to that.
  void ReunitePieces() {
    std::vector<uint32_t> largest(pieces_.count, kNone);
    for (uint32_t piece = 0; piece < pieces_.count; ++piece) {
      uint32_t& best = largest[modules_[piece]];
      if (best == kNone || sizes_[piece] > sizes_[best]) best = piece;
    }
    leaves_ = ByVertex(between_pieces_.links, [&](uint32_t piece) {
      const Module home = leaves_[piece];
      const Module other = leaves_[largest[modules_[piece]]];
      double gain = 0;
      for (const Arc arc : between_pieces_.links[piece]) {
        if (leaves_[arc.target] == other) gain += arc.weight;
        if (leaves_[arc.target] == home) gain -= Settings::kLinksToMove * arc.weight;
      }
      return gain > 0 && other != catch_all_ && home < first_new_ ? other : home;
    });
  }

  // The groups of the pieces of each leaf that is `due`. Empty for the others.
  std::vector<std::vector<uint32_t>> GroupPieces(const std::vector<bool>& is_due,
                                                 uint32_t tops) const {
    std::vector<Module> part_of = leaves_;
    for (Module& leaf : part_of) leaf = is_due[leaf] ? leaf : kNone;
    const auto group = [&](const GraphPart& part) {
      std::vector<Flow> nodes;
      std::vector<double> supports;
      for (const uint32_t piece : part.vertices) {
        nodes.push_back(between_pieces_.nodes[piece]);
        supports.push_back(supports_[piece]);
      }
      const double support = std::accumulate(supports.begin(), supports.end(), 0.0);
      const GroupLimits limits{.fewest = tops == 1 ? Settings::kFewestAtTheTop : 2,
                               .most = Settings::kMostNewChildren,
                               .resolution = tops == 1 ? 1 : Settings::kResolutionBelowTheTop,
                               .least_support = std::min(least_, support / 4),
                               .least_linked_support = support / Settings::kPartsOfAParent};
      Random random(seed_, part.number);
      return GroupByModularity({std::move(nodes), part.links, between_pieces_.scale}, supports,
                               limits, random)
          .cluster_of;
    };
    return ForEachPart(between_pieces_.links, part_of, count(), group, TreeSettings::kLargeGraph);
  }

  // A leaf that is new, or far too large, gets children. One that has just outgrown its size sheds
  // the parts that stand apart best, so most of its members stay. Returns whether any has divided.
  bool DivideLeaves() {
    std::vector<uint32_t> sizes = Totals(sizes_);
    const std::vector<double> supports = Totals(supports_);
    const uint32_t tops = Size32(Children()[kTop]);
    std::vector<bool> is_due(count());
    std::vector<bool> widens_top(count());
    is_whole_.resize(count());
    for (const Module leaf : leaves_) {
      widens_top[leaf] = parents_[leaf] == kTop && tops < Settings::kFewestAtTheTop &&
                         supports[leaf] >= Settings::kFewestAtTheTop * least_;
      const uint32_t limit = leaf < first_new_ ? Settings::kLargestLeaf : Settings::kLargestNewLeaf;
      is_due[leaf] =
          leaf != catch_all_ && !is_whole_[leaf] && (sizes[leaf] > limit || widens_top[leaf]);
    }
    const std::vector<std::vector<uint32_t>> groups = GroupPieces(is_due, tops);
    const VertexGroups pieces(leaves_, count());
    for (Module leaf = 0; leaf < groups.size(); ++leaf) {
      is_whole_[leaf] = is_whole_[leaf] || is_due[leaf];
      if (groups[leaf].empty() || std::ranges::max(groups[leaf]) == 0) continue;
      const bool sheds = leaf < first_new_ && sizes[leaf] < 2 * Settings::kLargestLeaf;
      const bool keeps_core = sheds || widens_top[leaf];
      is_whole_[leaf] = false;
      const Clustering parts{groups[leaf], std::ranges::max(groups[leaf]) + 1};
      const Graph members = parts.Members();
      for (uint32_t part = keeps_core ? 1 : 0; part < parts.count; ++part) {
        if (!widens_top[leaf] && sheds && sizes[leaf] <= Settings::kLargestLeaf) break;
        const Module born = Add(keeps_core ? parents_[leaf] : leaf);
        for (const Arc& member : members[part]) {
          leaves_[pieces[leaf][member.target]] = born;
          sizes[leaf] -= sizes_[pieces[leaf][member.target]];
        }
      }
    }
    return count() > groups.size();
  }

  // A leaf joins the one that it is linked to most, if it has dwindled or the two have grown
  // together.
  void JoinLeaves() {
    const FlowGraph leaves = Contract(between_pieces_, {leaves_, count()});
    between_leaves_ = MapRows(leaves.links, [](Vertex /*leaf*/, std::vector<Arc>& arcs) {
                        KeepHeaviest(arcs, Settings::kNeighborsOfALeaf);
                      }).Unpacked();
    const std::vector<uint32_t> sizes = Totals(sizes_);
    const std::vector<double> supports = Totals(supports_);
    const auto have_fused = [&](Module leaf, const Arc& other) {
      const double between = other.weight * leaves.scale / 2;
      const double first = leaves.nodes[leaf].visits - leaves.nodes[leaf].exit;
      const double second = leaves.nodes[other.target].visits - leaves.nodes[other.target].exit;
      const double total = first + second + (2 * between);
      return 2 * ((first * second) - (between * between)) / (total * total) <
                 Settings::kLeastModularityOfAPair &&
             between > first / 2;
    };
    std::vector<Module> joined = Iota(count());
    std::vector<bool> has_grown(count());
    for (const Module leaf : leaves_) {
      if (leaf == catch_all_ || joined[leaf] != leaf || has_grown[leaf]) continue;
      const Arc other = between_leaves_[leaf].empty() ? Arc{catch_all_} : between_leaves_[leaf][0];
      const bool fits = other.target != catch_all_ && sizes[leaf] <= sizes[other.target] &&
                        sizes[leaf] + sizes[other.target] <= Settings::kLargestNewLeaf &&
                        !has_grown[other.target] && joined[other.target] == other.target;
      const bool has_dwindled =
          leaf < first_new_ && supports[leaf] < least_ / 2 && sizes[leaf] < Settings::kLeastLeaf;
      if (!has_dwindled && !(fits && have_fused(leaf, other))) continue;
      joined[leaf] = joined[other.target];
      has_grown[joined[leaf]] = true;
    }
    for (Module& leaf : leaves_) leaf = joined[leaf];
  }

  // Where a community has too many children, the smallest get parents of their own. Returns whether
  // any had.
  bool GroupSurplusChildren() {
    const std::vector<std::vector<Module>> children = Children();
    const std::vector<double> supports = Totals(supports_);
    for (Module parent = 0; parent < children.size(); ++parent) {
      const uint32_t most = Settings::kMostChildren - (parent == kTop ? 1 : 0);
      if (children[parent].size() <= most) continue;
      std::vector<double> own;
      for (const Module child : children[parent]) own.push_back(supports[child]);
      const Graph groups =
          JoinSmallest(LinksAmong(parent, children[parent]), own, {.most = most}).Members();
      for (uint32_t group = 0; group < groups.size(); ++group) {
        const Module between = groups[group].size() > 1 ? Add(parent) : parent;
        for (const Arc& child : groups[group]) parents_[children[parent][child.target]] = between;
      }
    }
    return count() > children.size();
  }

  // By their places among `children`, which ascend.
  Graph LinksAmong(Module parent, std::span<const Module> children) const {
    const auto place_of = [&](Module module) {
      while (module != kNone && parents_[module] != parent) module = parents_[module];
      const auto child = std::ranges::lower_bound(children, module);
      const bool is_found = child != children.end() && *child == module;
      return is_found ? static_cast<uint32_t>(child - children.begin()) : kNone;
    };
    std::vector<Edge> edges;
    for (Module leaf = 0; leaf < between_leaves_.size(); ++leaf) {
      const uint32_t source = place_of(leaf);
      if (source == kNone) continue;
      for (const Arc& arc : between_leaves_[leaf]) {
        if (const uint32_t target = place_of(arc.target); target != kNone)
          edges.push_back({source, target, arc.weight});
      }
    }
    return MakeGraph(Size32(children), edges);
  }

  // Leaves out what is empty. An only child takes its parent's place.
  Directory Finish(std::vector<Module> leaf_of) const {
    std::vector<std::vector<Module>> children(count());
    std::vector<bool> is_used(count());
    for (Module module : leaf_of) {
      for (; module != kTop && !is_used[module]; module = parents_[module]) {
        is_used[module] = true;
        children[parents_[module]].push_back(module);
      }
    }
    // New ids then go by size, as lists do.
    const std::vector<uint32_t> sizes = Totals(sizes_);
    for (std::vector<Module>& siblings : children)
      std::ranges::stable_sort(siblings, std::greater(),
                               [&](Module one) { return one == catch_all_ ? 0 : sizes[one]; });
    Directory directory{.carries_on = {kNone}};
    std::vector<Module> numbers(count(), kNone);
    std::vector<Module> order = {kTop};
    for (Module parent = 0; parent < order.size(); ++parent) {
      for (Module child : children[order[parent]]) {
        while (children[child].size() == 1) child = children[child][0];
        numbers[child] = directory.tree.AddModule(parent);
        directory.carries_on.push_back(child < first_new_ ? child : kNone);
        order.push_back(child);
      }
    }
    for (Module& leaf : leaf_of) leaf = numbers[leaf];
    directory.tree.module_of = std::move(leaf_of);
    directory.catch_all = numbers[catch_all_];
    return directory;
  }

  const FlowGraph& graph_;
  const double least_;  // The support of a new leaf.
  uint64_t seed_;
  std::vector<Module> parents_;
  const Module first_new_;
  const Module catch_all_;
  std::vector<bool> is_whole_;  // By leaf: whether it has been found to have no parts.

  Clustering pieces_;
  FlowGraph between_pieces_;
  std::vector<uint32_t> sizes_;  // These four are by piece.
  std::vector<double> supports_;
  std::vector<Module> leaves_;
  std::vector<uint32_t> modules_;
  Graph between_leaves_;  // The heaviest first.
};

}  // namespace

Directory MakeDirectory(const FlowGraph& graph, const ModuleTree& modules,
                        std::span<const float> supports, Directory earlier, uint64_t seed) {
  return DirectoryEditor(graph, modules, supports, std::move(earlier), seed).Run();
}

ModuleTree NestModules(ModuleTree directory, const ModuleTree& modules) {
  absl::flat_hash_map<std::pair<Module, Module>, Module> nested;
  const auto part_of = [&](const auto& self, Module leaf, Module module) -> Module {
    if (module == kTop) return leaf;
    if (const auto found = nested.find({leaf, module}); found != nested.end()) return found->second;
    const Module part = directory.AddModule(self(self, leaf, modules.parents[module]));
    nested[{leaf, module}] = part;
    return part;
  };
  for (Vertex vertex = 0; vertex < modules.module_of.size(); ++vertex) {
    Module& home = directory.module_of[vertex];
    home = part_of(part_of, home, modules.module_of[vertex]);
  }
  return directory;
}

}  // namespace coterie
