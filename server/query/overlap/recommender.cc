#include "server/query/overlap/recommender.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "server/query/local_map.h"

namespace coterie {
namespace {

constexpr size_t kMaxAffinities = 100;
constexpr size_t kMaxMembers = 300;

struct Tally {
  float score = 0;
  float best_part = 0;
  Arc reason;
};

}  // namespace

std::vector<Arc> Affinities(std::span<const Evidence> evidence, uint32_t communities,
                            Workspace& workspace) {
  LocalMap<double> sums(workspace, communities, kMaxAffinities);
  double total = 0;
  for (const Evidence& piece : evidence) total += piece.memberships.empty() ? 0 : piece.weight;
  for (const Evidence& piece : evidence) {
    const double taggings = TotalWeight(piece.memberships);
    for (const Arc& community : piece.memberships)
      sums[community.target] += piece.weight / total * community.weight / taggings;
  }
  return Greatest(sums, kMaxAffinities);
}

std::vector<Suggestion> Suggest(std::span<const Arc> affinities, const Rows<Arc>& top,
                                std::span<const uint32_t> taggings, uint32_t entities,
                                std::span<const Arc> known, uint32_t count, Workspace& workspace) {
  LocalMap<Tally> tallies(workspace, entities, affinities.size() * kMaxMembers / 4);
  for (const Arc& community : affinities) {
    const float scale = community.weight / static_cast<float>(taggings[community.target]);
    for (const Arc& entity : Prefix(top[community.target], kMaxMembers)) {
      Tally& tally = tallies[entity.target];
      const float part = scale * entity.weight;
      tally.score += part;
      if (part > tally.best_part) tally = {tally.score, part, community};
    }
  }
  for (const Arc& entity : known) tallies[entity.target].score = 0;
  std::vector<Arc> best;
  for (const auto& [entity, tally] : tallies.entries()) {
    if (tally.score > 0) best.push_back({entity, tally.score});
  }
  KeepFirst(best, count, Heavier);
  std::vector<Suggestion> suggestions;
  suggestions.reserve(best.size());
  for (const Arc& entity : best)
    suggestions.push_back({entity.target, entity.weight, tallies.Get(entity.target).reason});
  return suggestions;
}

}  // namespace coterie
