#include "server/query/communities/ties.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/ranking/walks.h"

namespace coterie {
namespace {

void SortTies(std::vector<Tie>& ties) {
  std::ranges::sort(ties, [](const Tie& a, const Tie& b) {
    return Heavier({a.community, a.strength}, {b.community, b.strength});
  });
}

// An entity that is in several shares its vote among them.
class Ballot {
 public:
  Ballot(const CommunityTables& tables, Workspace& workspace)
      : memberships_(tables.parts[0].memberships), votes_(workspace, tables.size()) {}

  // `tie` says how good a reason `because` is, beside others for the same community.
  void Vote(uint32_t entity, float weight, uint32_t because, float tie) {
    constexpr size_t kMostOfAnEntity =
        50;  // They are in the order of size, and the rest are specks.
    const std::span<const Arc> own = Prefix(memberships_.RowOrEmpty(entity), kMostOfAnEntity);
    const auto total = static_cast<float>(TotalWeight(own));
    for (const Arc& community : own) {
      Arrival& votes = votes_[community.target];
      votes.chance += own.size() == 1 ? weight : weight * community.weight / total;
      if (const float reason = tie * community.weight; reason >= votes.strongest)
        votes = {votes.chance, reason, because};
    }
  }

  // Those of which `strength(community, votes)` is above 0.
  template <typename Strength>
  std::vector<Tie> Count(Strength strength) const {
    std::vector<Tie> ties;
    for (const auto& [community, votes] : votes_.entries()) {
      if (const float own = strength(community, votes.chance); own > 0)
        ties.push_back({community, std::min(1.0F, own), votes.source});
    }
    SortTies(ties);
    return ties;
  }

  std::vector<Tie> CountShares() const {
    float total = 0;
    for (const auto& [community, votes] : votes_.entries()) total += votes.chance;
    return Count([&](uint32_t /*community*/, float votes) { return votes / total; });
  }

 private:
  const Rows<Arc>& memberships_;
  Arrivals votes_;
};

}  // namespace

std::vector<Tie> OwnTies(const CommunityTables& tables, Kind kind, uint32_t entity) {
  std::vector<Tie> ties;
  for (size_t part = 0; part < tables.parts.size(); ++part) {
    if (tables.family.parts[part].kind != kind) continue;
    const std::span<const Arc> own = tables.parts[part].memberships.RowOrEmpty(entity);
    const auto taggings = static_cast<float>(TotalWeight(own));
    for (const Arc& community : own) {
      // A theme goes by the entity's own taggings, as ListOverlappingCommunities has it.
      ties.push_back(
          {community.target,
           tables.family.kind == CommunityKind::kTheme
               ? community.weight / taggings
               : StrengthAmong(tables.parts[part].members[community.target], community)});
    }
  }
  SortTies(ties);
  return ties;
}

std::vector<Tie> TiesByVote(const CommunityTables& tables, std::span<const Arc> voters,
                            Workspace& workspace) {
  Ballot ballot(tables, workspace);
  for (const Arc& voter : voters)
    ballot.Vote(voter.target, voter.weight, voter.target, voter.weight);
  return ballot.CountShares();
}

std::vector<Tie> TiesByLikes(const CommunityTables& tables, std::span<const Arc> likes, size_t all,
                             Workspace& workspace) {
  Ballot ballot(tables, workspace);
  for (const Arc& like : likes) ballot.Vote(like.target, 1, like.target, like.weight);
  return ballot.Count([&](uint32_t community, double inside) {
    if (community == tables.pages->catch_all) return 0.0F;
    const double of_all = inside * static_cast<double>(all) / static_cast<double>(likes.size());
    return TieStrength(tables, community, inside > 1 ? of_all : inside, static_cast<double>(all));
  });
}

std::vector<Tie> TiesOfNeighbors(const CommunityTables& tables, const NeighborSource& source,
                                 std::span<const Arc> starts, size_t links, Workspace& workspace) {
  Ballot ballot(tables, workspace);
  starts = Prefix(starts, StartsWithin(links));
  for (const Arc& start : starts) {
    std::span<const Arc> row;
    if (source.by_entity != nullptr) row = source.by_entity->RowOrEmpty(start.target);
    const bool is_by_position = row.empty() && source.graph != nullptr;
    if (is_by_position)
      row = source.graph->links.RowOrEmpty(source.graph->order.position(start.target));
    for (const Arc& link : Prefix(row, links / starts.size())) {
      const float weight = start.weight * link.weight;
      ballot.Vote(is_by_position ? source.graph->order.vertex(link.target) : link.target, weight,
                  start.target, weight);
    }
  }
  return ballot.CountShares();
}

}  // namespace coterie
