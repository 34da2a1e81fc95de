#include "offline/stages/families.h"

#include "common/layout/names.h"
#include "offline/communities/affiliates.h"
#include "offline/communities/describer.h"
#include "offline/communities/succession.h"
#include "storage/log/log_position.h"
#include "storage/tables/community_tables.h"

namespace coterie {

absl::Status StoreFamily(BuildState& state, CommunityTables& tables, const CommunityTables* above,
                         std::optional<std::vector<uint32_t>> carries_on) {
  const CommunityFamily& family = tables.family;
  const EarlierFamily earlier = state.lineage.Earlier(family);
  const ByKind<uint32_t> entities = EntityCounts(state.manifest);
  if (!carries_on) carries_on = MatchFamily(earlier, tables, entities);
  tables.names =
      LayOutCommunityNames(family.name, state.lineage.NumberCommunities(family, *carries_on));
  tables.pages->history =
      ContinueHistory(earlier, tables, *carries_on, entities, ToMicros(LogTimeNow()));
  AddAffiliates(state.members, tables);
  DescribeCommunities(state.members, above, state.lineage.EarlierTitles(family, *carries_on),
                      tables);
  return WriteCommunities(*state.database, tables);
}

}  // namespace coterie
