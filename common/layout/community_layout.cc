#include "common/layout/community_layout.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"

namespace coterie {
namespace {

CommunityPages PagesWith(Hierarchy hierarchy, const CommunityTables& tables) {
  std::vector<uint32_t> order = Iota(tables.size());
  std::ranges::stable_sort(order, std::greater(), [&](uint32_t community) {
    return community == hierarchy.catch_all ? 0 : tables.SizeOf(community);
  });
  std::vector<std::vector<uint32_t>> children(hierarchy.count_above + 1);
  for (const uint32_t community : order)
    children[std::min(hierarchy.parents[community], hierarchy.count_above)].push_back(community);
  return {.parents = std::move(hierarchy.parents),
          .by_parent = JoinRows(children),
          .catch_all = hierarchy.catch_all};
}

}  // namespace

CommunityTables LayOutCommunities(const CommunityFamily& family, const CommunitySet& set,
                                  const ByKind<uint32_t>& entities) {
  CommunityTables tables{
      .family = family, .support = set.support, .density = set.density, .tags = set.tags};
  for (size_t part = 0; part < family.parts.size(); ++part) {
    tables.parts.push_back({Heaviest(set.members[part]),
                            Transpose(set.members[part], entities[family.parts[part].kind])});
  }
  tables.pages = PagesWith({std::vector(set.size(), kNone)}, tables);
  return tables;
}

CommunityTables LayOutPartition(const CommunityFamily& family, Graph members, uint32_t entities,
                                Hierarchy hierarchy) {
  for (uint32_t community = 0; community < members.size(); ++community) {
    const float strongest = members[community].front().weight;
    for (uint64_t i = members.offsets[community]; i < members.offsets[community + 1]; ++i)
      members.arcs[i].weight = strongest > 0 ? members.arcs[i].weight / strongest : 1;
  }
  // A leaf's number is above those of all that hold it.
  Graph homes{.arcs = std::vector<Arc>(entities)};
  for (uint32_t community = 0; community < members.size(); ++community) {
    for (const Arc& member : members[community])
      homes.arcs[member.target] = {community, member.weight};
  }
  for (uint32_t entity = 0; entity < entities; ++entity) homes.offsets.push_back(entity + 1);
  CommunityTables tables{.family = family, .parts = {{std::move(members), std::move(homes)}}};
  tables.pages = PagesWith(std::move(hierarchy), tables);
  return tables;
}

CommunityTables LayOutCoiLevel(const CoiIndex& index, uint32_t level) {
  const CoiLevel& cois = index.levels[level];
  Hierarchy hierarchy{.count_above = level > 0 ? index.levels[level - 1].members.size() : 0};
  for (uint32_t coi = 0; coi < cois.members.size(); ++coi)
    hierarchy.parents.push_back(
        level > 0 ? index.Home(cois.members[coi].front().target, level - 1).number : kNone);
  return LayOutPartition(CoiFamily(level), ToGraph(cois.members), Size32(cois.coi_of),
                         std::move(hierarchy));
}

std::vector<uint32_t> HomesOf(const CommunityTables& partition, std::span<const uint32_t> numbers,
                              uint32_t entities) {
  std::vector<uint32_t> homes(entities, kNone);
  for (uint32_t entity = 0; entity < numbers.size(); ++entity) {
    for (const Arc& home : partition.parts[0].memberships.RowOrEmpty(entity)) {
      if (numbers[entity] != kNone) homes[numbers[entity]] = home.target;
    }
  }
  return homes;
}

Rows<uint32_t> JoinRows(const std::vector<std::vector<uint32_t>>& rows) {
  std::vector<uint64_t> offsets = {0};
  std::vector<uint32_t> entries;
  for (const std::vector<uint32_t>& row : rows) {
    entries.insert(entries.end(), row.begin(), row.end());
    offsets.push_back(entries.size());
  }
  return {std::move(offsets), std::move(entries)};
}

}  // namespace coterie
