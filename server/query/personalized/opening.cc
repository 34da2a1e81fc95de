#include "server/query/personalized/opening.h"

#include <algorithm>
#include <map>

#include "common/base/sequences.h"
#include "server/query/facets/division.h"
#include "server/query/personalized/agreeing_cut.h"
#include "server/query/personalized/partition.h"

namespace coterie {
namespace {

void AddCut(Node node, std::vector<Node>& cuts) {
  const auto place = std::ranges::lower_bound(cuts, node);
  if (place == cuts.end() || *place != node) cuts.insert(place, node);
}

// The node that has the nearest to half of a community.
Node HalfOf(const CommunityTree& tree, const Community& community) {
  const Scope own(tree, RangesOf(tree, community));
  std::pair<uint32_t, Node> best;
  for (Node node = own.root(); 2 * own.CountUnder(node) > own.size();) {
    const Node left = CommunityTree::left(node);
    node = 2 * own.CountUnder(left) >= own.CountUnder(node) ? left : tree.right(node);
    best =
        std::max(best, {std::min(own.CountUnder(node), own.size() - own.CountUnder(node)), node});
  }
  return best.second;
}

// A half has at least a third. What is too small for two communities falls into single members.
std::vector<Node> Halves(const Scope& scope) {
  const uint32_t least =
      scope.size() < 2 * MapSettings::kLeastSize ? 2 : 3 * MapSettings::kLeastSize;
  std::vector<Node> cuts;
  while (cuts.size() + 1 < MapSettings::kPartsOfALeaf) {
    const Partition partition(scope, cuts);
    const Community& largest =
        *std::ranges::max_element(partition.communities(), {}, &Community::size);
    if (largest.size < (cuts.empty() ? 2 : least)) break;
    AddCut(HalfOf(scope.tree(), largest), cuts);
  }
  return cuts;
}

class Opening {
 public:
  Opening(const Scope& scope, const TreeDirectory& directory, uint32_t max_communities)
      : scope_(scope),
        tree_(scope.tree()),
        directory_(directory),
        max_communities_(max_communities),
        holder_(directory.HolderOf(scope.ranges())),
        borders_(directory.ChildrenOf(holder_).empty() ? Halves(scope) : ChildNodes(holder_)) {
    std::ranges::sort(borders_);
  }

  void FindParts(const FacetGraph& index, const Need& need, double resolution,
                 Workspace& workspace) {
    Need sample = EvenSample(need, MapSettings::kMostSampled);
    std::erase_if(sample, [&](const Share& share) {
      return directory_.is_hidden(
          directory_.HolderOf(std::array{Range{share.position, share.position + 1}}));
    });
    if (sample.empty()) return;
    const std::vector<Facet> facets =
        DivideNeed(index, sample,
                   {.max_facets = MapSettings::kMostFacets, .resolution = resolution}, workspace);
    std::vector<NeedVertex> vertices;
    for (uint32_t facet = 0; facet < facets.size(); ++facet) {
      for (const Share& member : facets[facet].members)
        vertices.push_back({member.position, facet, member.weight});
    }
    std::ranges::sort(vertices, {}, &NeedVertex::position);
    parts_ = AgreeingParts(scope_, vertices, borders_);
    AddNeighbors(scope_, index.graph, vertices, borders_, resolution, parts_, workspace);
  }

  std::vector<Node> Finish(const Need& need) && {
    CutTheStrongestClaims();
    OpenChildrenOf(holder_);
    while (JoinATinyCommunity(need)) continue;
    return std::move(cuts_);
  }

 private:
  bool IsShown(uint32_t community) const {
    return community != directory_.tables->pages->catch_all && !directory_.is_hidden(community);
  }

  std::vector<Node> ChildNodes(uint32_t parent) const {
    std::vector<Node> nodes;
    for (const uint32_t child : directory_.ChildrenOf(parent)) {
      if (const Node node = directory_.NodeOf(child); IsShown(child) && scope_.CountUnder(node) > 0)
        nodes.push_back(node);
    }
    return nodes;
  }

  // What is under no cut takes one place.
  void CutTheStrongestClaims() {
    const double places = max_communities_;
    std::map<Node, double> claims;
    for (const NeedPart& part : parts_) {
      if (part.weight * places >= MapSettings::kMinShareOfAPlace) claims[part.node] = part.weight;
    }
    for (const Node border : borders_)
      claims[border] +=
          places / MapSettings::kPlacesOfAnEvenClaim * scope_.CountUnder(border) / scope_.size();
    claims.erase(scope_.root());
    std::vector<Arc> strongest;
    for (const auto& [node, claim] : claims) strongest.push_back({node, static_cast<float>(claim)});
    KeepHeaviest(strongest, max_communities_ - 1);
    for (const Arc& claim : strongest) cuts_.push_back(claim.target);
    std::ranges::sort(cuts_);
  }

  // No part of the need loses a member to them.
  void OpenChildrenOf(uint32_t parent) {
    for (const uint32_t child : directory_.ChildrenOf(parent)) {
      if (directory_.ChildrenOf(child).empty() || !IsShown(child)) continue;
      const Node node = directory_.NodeOf(child);
      double share = 0;
      for (const NeedPart& part : parts_)
        share += tree_.Contains(node, part.node) ? part.weight : 0;
      if (share < MapSettings::kShareThatOpens) continue;
      std::vector<Node> below = ChildNodes(child);
      std::erase_if(below, [&](Node one) {
        return std::ranges::any_of(
            parts_, [&](const NeedPart& part) { return tree_.Contains(part.node, one); });
      });
      if (cuts_.size() + below.size() >= max_communities_) continue;
      for (const Node one : below) AddCut(one, cuts_);
      OpenChildrenOf(child);
    }
  }

  // It takes back the smallest that was cut out of it, or else joins the one around it. Returns
  // whether any has.
  bool JoinATinyCommunity(const Need& need) {
    const Partition partition(scope_, cuts_);
    const auto holds_need = [&](Node node) {
      return std::ranges::any_of(
          need, [&](const Share& share) { return tree_.range(node).Contains(share.position); });
    };
    for (const Community& tiny : partition.communities()) {
      if (tiny.size >= MapSettings::kLeastSize || std::ranges::any_of(tiny.pieces, holds_need) ||
          partition.communities().size() == 2 || scope_.size() < 2 * MapSettings::kLeastSize)
        continue;
      std::pair<uint32_t, Node> joined = {kNone, tiny.node};
      for (auto cut = std::ranges::upper_bound(cuts_, tiny.node);
           cut != cuts_.end() && tree_.Contains(tiny.node, *cut);
           cut = std::ranges::lower_bound(cuts_, tree_.subtree_end(*cut))) {
        // The need must not fall into the catch-all.
        if (tiny.node != CommunityTree::kRoot || directory_.tables == nullptr || !holds_need(*cut))
          joined = std::min(joined, {scope_.CountUnder(*cut), *cut});
      }
      if (std::erase(cuts_, joined.second) > 0) return true;
    }
    return false;
  }

  const Scope& scope_;
  const CommunityTree& tree_;
  const TreeDirectory& directory_;
  const uint32_t max_communities_;
  const uint32_t holder_;
  std::vector<Node> borders_;
  std::vector<NeedPart> parts_;
  std::vector<Node> cuts_;
};

}  // namespace

std::vector<Node> OpenDirectory(const Scope& scope, const TreeDirectory& directory,
                                const FacetGraph& index, const Need& need,
                                const OpeningOptions& options, Workspace& workspace) {
  Opening opening(scope, directory, options.max_communities);
  opening.FindParts(index, need, options.resolution, workspace);
  return std::move(opening).Finish(need);
}

}  // namespace coterie
