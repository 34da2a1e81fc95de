#include "offline/communities/affiliates.h"

#include <utility>

#include "common/containers/sparse_sums.h"
#include "common/index/communities.h"
#include "offline/communities/settings.h"
#include "offline/graph/make_rows.h"

namespace coterie {
namespace {

std::vector<float> SharesOf(MemberFacts& facts, const CommunityTables& tables) {
  const Kind kind = tables.family.member_kind();
  const Graph* const likes = kind == Kind::kItems ? facts.likes(kind) : nullptr;
  const size_t all = likes != nullptr ? likes->arcs.size() : facts.count(kind);
  std::vector<float> shares;
  for (uint32_t community = 0; community < tables.size(); ++community) {
    double own = 0;
    for (const Arc& member : tables.parts[0].members[community])
      own += likes != nullptr ? static_cast<double>((*likes)[member.target].size()) : 1;
    shares.push_back(static_cast<float>(own / static_cast<double>(std::max<size_t>(1, all))));
  }
  return shares;
}

}  // namespace

void AddAffiliates(MemberFacts& facts, CommunityTables& tables) {
  CommunityPages& pages = *tables.pages;
  pages.shares = SharesOf(facts, tables);
  const Kind kind = tables.family.affiliate_kind();
  if (!tables.family.is_partition() || facts.likes(kind) == nullptr) {
    pages.affiliates = MakeGraph(tables.size(), {});
    return;
  }
  const Graph& own_likes = *facts.likes(tables.family.member_kind());
  const Graph& their_likes = *facts.likes(kind);
  const auto new_maker = [&]() -> RowMaker {
    return [&, inside = SparseSums(their_likes.size()), ties = std::vector<Arc>()](
               uint32_t community, std::vector<Arc>& arcs) mutable {
      if (community == pages.catch_all) return;
      for (const Arc& member : tables.parts[0].members[community]) {
        for (const Arc& other : own_likes[member.target]) inside.Add(other.target, 1);
      }
      ties.clear();
      inside.MoveTo(ties);
      for (Arc& tie : ties)
        tie.weight = TieStrength(tables, community, tie.weight,
                                 static_cast<double>(their_likes[tie.target].size()));
      std::erase_if(ties, [](const Arc& tie) { return tie.weight <= 0; });
      KeepHeaviest(ties, kind == Kind::kItems ? PageSettings::kItemsOfAUserCommunity : ties.size());
      arcs.insert(arcs.end(), ties.begin(), ties.end());
    };
  };
  pages.affiliates =
      MakeRows(tables.size(), new_maker, SingleProcess(), Communicator::kRoot, IgnoreProgress);
}

}  // namespace coterie
