#pragma once

#include <span>
#include <vector>

#include "common/index/community_set.h"

// How the communities of one version follow from those of the last: their ids and their history.

namespace coterie {

// A family as the published version has it.
struct EarlierFamily {
  const CommunityTables* tables = nullptr;                 // Null if it has none.
  const ByKind<std::vector<uint32_t>>* numbers = nullptr;  // Of its entities now, or kNone.
  Micros time = kNoTime;                                   // Of that version.
};

// For each community of `now`, the earlier one that it carries on, or kNone. `entities` has the
// number of each kind.
std::vector<uint32_t> MatchFamily(const EarlierFamily& earlier, const CommunityTables& now,
                                  const ByKind<uint32_t>& entities);

// The earlier history, with what has happened since. `now` needs its names, and its pages their
// parents. `carries_on` is as MatchFamily gives it.
CommunityHistory ContinueHistory(const EarlierFamily& earlier, const CommunityTables& now,
                                 std::span<const uint32_t> carries_on,
                                 const ByKind<uint32_t>& entities, Micros time);

}  // namespace coterie
