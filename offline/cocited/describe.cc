#include "offline/cocited/describe.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/sparse_map.h"
#include "common/containers/sparse_sums.h"
#include "offline/cocited/incoherence.h"

namespace coterie {
namespace {

constexpr size_t kTopTags = 15;

std::span<Arc> RowOf(Graph& graph, uint32_t row) {
  return std::span(graph.arcs).subspan(graph.offsets[row], graph[row].size());
}

void CountLinks(const Graph& links, std::span<Arc> core, std::span<Arc> followers,
                SparseMap<float>& cited) {
  cited.Reset(links.size());
  for (const Arc& member : core) cited[member.target] = 0;
  for (Arc& follower : followers) {
    follower.weight = 0;
    for (const Arc& link : links[follower.target]) {
      if (!cited.contains(link.target)) continue;
      ++cited[link.target];
      ++follower.weight;
    }
  }
  // All who cite a member may have joined the core, and a stored weight must be positive.
  for (Arc& member : core) member.weight = std::max(cited[member.target], 0.5F);
}

}  // namespace

CommunitySet DescribeCoCited(ClosedSets sets, bool are_perfect, const Graph& links,
                             const Graph& tag_counts, uint32_t tags) {
  CommunitySet set;
  SparseMap<float> cited;
  SparseSums uses(tags);
  std::vector<Arc> top;
  for (uint32_t community = 0; community < sets.size(); ++community) {
    const std::span<Arc> core = RowOf(sets.cores, community);
    const std::span<Arc> followers = RowOf(sets.followers, community);
    if (are_perfect) {
      for (Arc& member : core) member.weight = static_cast<float>(followers.size());
      for (Arc& follower : followers) follower.weight = static_cast<float>(core.size());
    } else {
      CountLinks(links, core, followers, cited);
    }
    set.support.push_back(static_cast<uint32_t>(
        std::ranges::count(followers, static_cast<float>(core.size()), &Arc::weight)));
    set.density.push_back(static_cast<float>(
        ShareOf(static_cast<uint64_t>(TotalWeight(followers)), core.size() * followers.size())));
    // A logarithm keeps one heavy tagger from speaking for the whole core.
    for (const Arc& member : core) {
      for (const Arc& tag : tag_counts[member.target]) uses.Add(tag.target, std::log1p(tag.weight));
    }
    top.clear();
    uses.MoveTo(top);
    KeepFirst(top, kTopTags, Heavier);
    set.tags.AddVertex(top);
  }
  set.members.push_back(std::move(sets.cores));
  set.members.push_back(std::move(sets.followers));
  return set;
}

}  // namespace coterie
