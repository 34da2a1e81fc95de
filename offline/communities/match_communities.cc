#include "offline/communities/match_communities.h"

#include <algorithm>
#include <string_view>
#include <tuple>

#include "absl/container/flat_hash_map.h"

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"

namespace coterie {
namespace {

constexpr double kMinJaccard = 0.2;
// A member of very many communities says little about any, and would make the work quadratic.
constexpr size_t kMaxCommunitiesPerMember = 500;
constexpr size_t kMaxCandidates = 5;

// Matches those that have not changed, which is most of them, and takes them out of `before`.
void MatchEqual(Graph& before, const Graph& now, std::vector<uint32_t>& matches) {
  const auto bytes = [](std::span<const Arc> arcs) {
    return std::string_view(reinterpret_cast<const char*>(arcs.data()), arcs.size_bytes());
  };
  absl::flat_hash_map<std::string_view, uint32_t> unmatched;
  for (uint32_t old = 0; old < before.size(); ++old) unmatched.try_emplace(bytes(before[old]), old);
  std::vector<bool> is_taken(before.size());
  for (uint32_t community = 0; community < now.size(); ++community) {
    const auto same = unmatched.extract(bytes(now[community]));
    if (!same) continue;
    matches[community] = same.mapped();
    is_taken[same.mapped()] = true;
  }
  Graph rest;
  for (uint32_t old = 0; old < before.size(); ++old)
    rest.AddVertex(is_taken[old] ? std::span<const Arc>() : before[old]);
  before = std::move(rest);
}

}  // namespace

std::vector<uint32_t> MatchCommunities(const Graph& before, const Graph& now, uint32_t bound) {
  std::vector<uint32_t> matches(now.size(), kNone);
  Graph rest = before;
  MatchEqual(rest, now, matches);
  const Graph holders = Transpose(rest, bound);
  std::vector<double> totals;
  for (uint32_t old = 0; old < rest.size(); ++old) totals.push_back(TotalWeight(rest[old]));

  std::vector<Edge> pairs;
  SparseSums shared(rest.size());
  std::vector<Arc> candidates;
  for (uint32_t community = 0; community < now.size(); ++community) {
    if (matches[community] != kNone) continue;
    for (const Arc& member : now[community]) {
      const std::span<const Arc> olds = holders[member.target];
      for (const Arc& old : olds.first(std::min(olds.size(), kMaxCommunitiesPerMember)))
        shared.Add(old.target, std::min(member.weight, old.weight));
    }
    candidates.clear();
    shared.MoveTo(candidates);
    const double total = TotalWeight(now[community]);
    for (Arc& old : candidates)
      old.weight = static_cast<float>(old.weight / (total + totals[old.target] - old.weight));
    KeepFirst(candidates, kMaxCandidates, Heavier);
    for (const Arc& old : candidates) {
      if (old.weight >= kMinJaccard) pairs.push_back({community, old.target, old.weight});
    }
  }
  std::ranges::stable_sort(pairs, std::greater(), &Edge::weight);
  std::vector<bool> is_taken(rest.size());
  for (const Edge& pair : pairs) {
    if (matches[pair.source] != kNone || is_taken[pair.target]) continue;
    matches[pair.source] = pair.target;
    is_taken[pair.target] = true;
  }
  return matches;
}

}  // namespace coterie
