#include "offline/cocited/describe.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/sparse_map.h"
#include "common/containers/sparse_sums.h"
#include "offline/cocited/incoherence.h"
#include "offline/cocited/settings.h"

namespace coterie {
namespace {

std::span<Arc> RowOf(Graph& graph, uint32_t row) {
  return std::span(graph.arcs).subspan(graph.offsets[row], graph[row].size());
}

struct LinkCounts {
  uint32_t support = 0;  // Followers who cite the whole core.
  uint64_t links = 0;
};

// These two also weigh each member by its links to the other side.
LinkCounts CountPerfect(std::span<Arc> core, std::span<Arc> followers) {
  for (Arc& member : core) member.weight = static_cast<float>(followers.size());
  for (Arc& follower : followers) follower.weight = static_cast<float>(core.size());
  return {Size32(followers), core.size() * followers.size()};
}

LinkCounts CountLinks(const Graph& links, std::span<Arc> core, std::span<Arc> followers,
                      SparseMap<uint32_t>& cited) {
  cited.Reset(links.size());
  for (const Arc& member : core) cited[member.target] = 0;
  LinkCounts counts;
  for (Arc& follower : followers) {
    uint32_t own = 0;
    for (const Arc& link : links[follower.target]) {
      if (!cited.contains(link.target)) continue;
      ++cited[link.target];
      ++own;
    }
    follower.weight = static_cast<float>(own);
    counts.links += own;
    counts.support += own == core.size() ? 1 : 0;
  }
  // All who cite a member may have joined the core, and a stored weight must be positive.
  for (Arc& member : core) member.weight = std::max(static_cast<float>(cited[member.target]), 0.5F);
  return counts;
}

}  // namespace

CommunitySet DescribeCoCited(ClosedSets sets, bool are_perfect, const Graph& links,
                             const Graph& tag_counts, uint32_t tags) {
  CommunitySet set;
  SparseMap<uint32_t> cited;
  SparseSums uses(tags);
  std::vector<Arc> top;
  for (uint32_t community = 0; community < sets.size(); ++community) {
    const std::span<Arc> core = RowOf(sets.cores, community);
    const std::span<Arc> followers = RowOf(sets.followers, community);
    const LinkCounts counts =
        are_perfect ? CountPerfect(core, followers) : CountLinks(links, core, followers, cited);
    set.support.push_back(counts.support);
    set.density.push_back(
        static_cast<float>(ShareOf(counts.links, core.size() * followers.size())));
    // A logarithm keeps one heavy tagger from speaking for the whole core.
    for (const Arc& member : core) {
      for (const Arc& tag : tag_counts[member.target]) uses.Add(tag.target, std::log1p(tag.weight));
    }
    top.clear();
    uses.MoveTo(top);
    KeepFirst(top, CoCitedSettings::kTopTags, Heavier);
    set.tags.AddVertex(top);
  }
  set.members.push_back(std::move(sets.cores));
  set.members.push_back(std::move(sets.followers));
  return set;
}

}  // namespace coterie
