#include "server/query/personalized/agreeing_cut.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/container/inlined_vector.h"

#include "common/base/sequences.h"
#include "common/containers/local_map.h"

namespace coterie {
namespace {

using FacetCounts = std::array<float, MapSettings::kMostFacets>;

std::span<const NeedVertex> VerticesIn(std::span<const NeedVertex> need, Range range) {
  return {std::ranges::lower_bound(need, range.begin, {}, &NeedVertex::position),
          std::ranges::lower_bound(need, range.end, {}, &NeedVertex::position)};
}

class PartSearch {
 public:
  PartSearch(const CommunityTree& tree, std::span<const NeedVertex> need,
             std::span<const Node> borders, size_t ways_kept)
      : tree_(tree), borders_(borders), ways_kept_(ways_kept), all_(CountFacets(need)) {}

  std::vector<NeedPart> Run(Node root, std::span<const NeedVertex> need) {
    std::vector<NeedPart> parts;
    for (std::vector waiting = {WaysToCut(root, need).back().closed}; !waiting.empty();) {
      const PartList list = lists_[waiting.back()];
      waiting.pop_back();
      if (list.part.node != kNone) parts.push_back(list.part);
      for (const uint32_t more : list.more) {
        if (more != kNone) waiting.push_back(more);
      }
    }
    return parts;
  }

 private:
  // One way to cut a subtree. The vertices under no cut are open, and may yet be joined by others.
  struct Way {
    double gain = 0;
    double promise = 0;  // With some of what the open ones could gain outside.
    FacetCounts open_by_facet{};
    float open_count = 0;
    double heaviest_open = 0;
    NeedPart open = {kNone};
    uint32_t closed = kNone;  // In `lists_`.
  };
  using Ways = absl::InlinedVector<Way, MapSettings::kWaysKept + 1>;

  struct PartList {
    NeedPart part = {kNone};
    std::array<uint32_t, 2> more = {kNone, kNone};
  };

  static FacetCounts CountFacets(std::span<const NeedVertex> vertices) {
    FacetCounts counts{};
    for (const NeedVertex& vertex : vertices) ++counts[vertex.facet];
    return counts;
  }

  uint32_t AddList(const PartList& list) {
    lists_.push_back(list);
    return Size32(lists_) - 1;
  }

  Way Joined(const Way& left, const Way& right, Node node) {
    Way way = left.open_count > 0 ? left : right;
    way.gain = left.gain + right.gain;
    way.closed = left.closed == kNone || right.closed == kNone
                     ? std::min(left.closed, right.closed)
                     : AddList({.more = {left.closed, right.closed}});
    if (left.open_count == 0 || right.open_count == 0) return way;
    float alike = 0;
    for (size_t facet = 0; facet < way.open_by_facet.size(); ++facet) {
      alike += left.open_by_facet[facet] * right.open_by_facet[facet];
      way.open_by_facet[facet] += right.open_by_facet[facet];
    }
    way.open_count += right.open_count;
    way.heaviest_open = std::max(left.heaviest_open, right.heaviest_open);
    way.open = {node, left.open.weight + right.open.weight};
    way.gain += alike - (left.open_count * right.open_count *
                         CostOfAPair(tree_.size(node), way.heaviest_open));
    return way;
  }

  void KeepMostPromising(std::span<const NeedVertex> inside, std::vector<Way>& ways) const {
    const FacetCounts own = CountFacets(inside);
    for (Way& way : ways) {
      const auto cost = static_cast<float>(MapSettings::kCostOfAPair) * way.open_count;
      float prospect = 0;
      for (size_t facet = 0; facet < own.size(); ++facet)
        prospect += (all_[facet] - own[facet]) * std::max(0.0F, way.open_by_facet[facet] - cost);
      way.promise = way.gain + (MapSettings::kShareOfAProspect * prospect);
    }
    KeepFirst(ways, ways_kept_, [](const Way& a, const Way& b) { return a.promise > b.promise; });
  }

  // The last has nothing open.
  Ways WaysToCut(Node top, std::span<const NeedVertex> inside) {
    const Node node =
        tree_.LowestThatHolds({inside.front().position, inside.back().position + 1}, top);
    if (inside.size() == 1) {
      joined_ = {{.open_by_facet = CountFacets(inside),
                  .open_count = 1,
                  .heaviest_open = inside[0].weight,
                  .open = {node, inside[0].weight}}};
    } else {
      const size_t middle = VerticesIn(inside, tree_.range(CommunityTree::left(node))).size();
      const Ways lefts = WaysToCut(CommunityTree::left(node), inside.first(middle));
      const Ways rights = WaysToCut(tree_.right(node), inside.subspan(middle));
      joined_.clear();
      for (const Way& left : lefts) {
        for (const Way& right : rights) joined_.push_back(Joined(left, right, node));
      }
    }
    const Way& best = *std::ranges::max_element(joined_, {}, &Way::gain);
    const Way closed = {.gain = best.gain, .closed = AddList({best.open, {best.closed, kNone}})};
    std::erase_if(joined_, [](const Way& way) { return way.open_count == 0; });
    const auto holds_node = [&](Node border) {
      return top <= border && tree_.Contains(border, node);
    };
    if (std::ranges::any_of(borders_, holds_node)) joined_.clear();
    KeepMostPromising(inside, joined_);
    Ways ways(joined_.begin(), joined_.end());
    ways.push_back(closed);
    return ways;
  }

  const CommunityTree& tree_;
  const std::span<const Node> borders_;
  const size_t ways_kept_;
  const FacetCounts all_;
  std::vector<PartList> lists_;
  std::vector<Way> joined_;
};

// Of the nodes on a `path` up. `ties` has each vertex's links from the need.
Node BestMatch(const CommunityTree& tree, std::span<const Node> path, const LocalMap<float>& ties,
               double resolution) {
  // The members to be expected in each node and not in the one before, and last in none.
  absl::InlinedVector<double, 16> expected(path.size() + 1);
  double all = 0;
  for (const auto& [position, count] : ties.entries()) {
    const double chance =
        std::min(1.0, MapSettings::kChanceOfANeighbor * count * std::sqrt(count) / resolution);
    const auto lacks_it = [&](Node above) { return !tree.range(above).Contains(position); };
    expected[std::ranges::partition_point(path, lacks_it) - path.begin()] += chance;
    all += chance;
  }
  std::pair<double, Node> best;
  double inside = 0;
  for (size_t i = 0; i < path.size(); ++i) {
    const double size = tree.size(path[i]);
    const double near = MapSettings::kChanceOfTheNearest * std::min(size, MapSettings::kNearest);
    inside += expected[i];
    best = std::max(best, {(inside + near) / (size + all), path[i]});
  }
  return best.second;
}

}  // namespace

double CostOfAPair(uint32_t size, double weight) {
  const double excess = size * weight * std::sqrt(weight) / MapSettings::kUsualSize;
  return MapSettings::kCostOfAPair + (excess > 1 ? MapSettings::kCostOfSize * std::log(excess) : 0);
}

std::vector<NeedPart> AgreeingParts(const Scope& scope, std::span<const NeedVertex> need,
                                    std::span<const Node> borders, size_t ways_kept) {
  return PartSearch(scope.tree(), need, borders, ways_kept).Run(scope.root(), need);
}

void AddNeighbors(const Scope& scope, const OrderedGraph& graph, std::span<const NeedVertex> need,
                  std::span<const Node> borders, double resolution, std::span<NeedPart> parts,
                  Workspace& workspace) {
  const CommunityTree& tree = scope.tree();
  const size_t links = workspace.budget().links_of_a_need / need.size();
  LocalMap<float> ties(workspace, graph.size(), std::min<size_t>(links, kSketchSize));
  std::vector<Node> path;
  for (NeedPart& part : parts) {
    const std::span<const NeedVertex> own = VerticesIn(need, tree.range(part.node));
    const auto has_no_more = [&](Range range) {
      return (own.begin() == need.begin() || !range.Contains((own.begin() - 1)->position)) &&
             (own.end() == need.end() || !range.Contains(own.end()->position));
    };
    path = {part.node};
    while (path.back() != scope.root() && !std::ranges::binary_search(borders, path.back()) &&
           has_no_more(tree.range(tree.parent(path.back()))))
      path.push_back(tree.parent(path.back()));
    if (path.size() == 1) continue;
    ties.Clear();
    for (const NeedVertex& vertex : own) {
      ties[vertex.position] = INFINITY;
      for (const Arc& link : Prefix(graph.links[vertex.position], links)) ++ties[link.target];
    }
    if (ties.size() > own.size()) part.node = BestMatch(tree, path, ties, resolution);
  }
}

}  // namespace coterie
