#pragma once

#include <span>
#include <vector>

#include "common/index/coi.h"
#include "common/index/community_set.h"

// These make the tables of a family, with no names. Of the pages they fill in only the hierarchy.

namespace coterie {

// For communities that may overlap. `entities` is the number of each kind.
CommunityTables LayOutCommunities(const CommunityFamily& family, const CommunitySet& set,
                                  const ByKind<uint32_t>& entities);

struct Hierarchy {
  std::vector<uint32_t> parents;  // As CommunityPages has them.
  uint32_t count_above = 0;       // Of the communities of the family above.
  uint32_t catch_all = kNone;
};

// For a family that divides so many `entities`. `members` has the strongest of each first, who gets
// a strength of 1.
CommunityTables LayOutPartition(const CommunityFamily& family, Graph members, uint32_t entities,
                                Hierarchy hierarchy);

CommunityTables LayOutCoiLevel(const CoiIndex& index, uint32_t level);

// The leaf of a partition that each of `entities` was in, or kNone. `numbers` has the number now of
// each entity that it was made of, or kNone.
std::vector<uint32_t> HomesOf(const CommunityTables& partition, std::span<const uint32_t> numbers,
                              uint32_t entities);

Rows<uint32_t> JoinRows(const std::vector<std::vector<uint32_t>>& rows);

}  // namespace coterie
