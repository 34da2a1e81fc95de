#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "server/query/groups/group.h"
#include "server/query/groups/holdings.h"
#include "server/query/groups/seeds.h"

namespace coterie {

enum class GroupMethod : uint8_t {
  // Distinct groups from many seeds, by quality, within the workspace's budget. On a small network,
  // the first is no worse than kSeedOrder's.
  kBest,
  kSeedOrder,  // As published: one group for each seed.
};

struct Group {
  SeedUser seed;
  GroupTree tree;
  GroupQuality quality;
  std::vector<std::vector<Holding>> holdings;  // By member.
};

struct Groups {
  std::vector<Group> groups;
  uint64_t entries_read = 0;
  std::vector<Vertex> unreachable;  // Of the required. If there are any, there are no groups.
};

// Up to `limit` small connected groups that cover as many of the query's tags as they can. Fails
// only if a block cannot be read, or `stop` fails.
absl::StatusOr<Groups> FindGroups(const GroupIndex& index, const GroupQuery& query,
                                  GroupMethod method, uint32_t limit, Workspace& workspace,
                                  const StopCheck& stop = NeverStop);

}  // namespace coterie
