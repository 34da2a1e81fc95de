#include "common/layout/community_layout.h"

#include "common/layout/names.h"

namespace coterie {

CommunityTables LayOutCommunities(const CommunityFamily& family, const CommunitySet& set,
                                  std::vector<uint32_t> serials, const ByKind<uint32_t>& entities) {
  CommunityTables tables{.family = family,
                         .names = LayOutCommunityNames(family.name, std::move(serials)),
                         .support = set.support,
                         .density = set.density,
                         .tags = set.tags};
  for (size_t part = 0; part < family.parts.size(); ++part) {
    tables.parts.push_back({Heaviest(set.members[part]),
                            Transpose(set.members[part], entities[family.parts[part].kind])});
  }
  return tables;
}

}  // namespace coterie
