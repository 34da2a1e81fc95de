#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "server/query/groups/query.h"
#include "server/query/workspace.h"

namespace coterie {

// A user around whom a good group is likely.
struct SeedUser {
  Vertex user = 0;
  // The number of tags in reach, plus the sum of their best values over one more than the number of
  // tags. So its floor is the coverage.
  double score = 0;
};

struct Seeds {
  std::vector<SeedUser> users;  // The best first; of equals, the lower number.
  uint64_t entries_read = 0;
  bool are_exact = true;  // If not, each score is only a lower bound.
};

// The `count` best of the users who may be shown and have any tag in reach, with exact scores, just
// as a scan of all would give them. This is Fagin's NRA: it reads each list from the top, keeps a
// lower and an upper bound for each user, and stops once no entry that is left could change the
// result. If that takes more than about `max_entries`, it returns those who lead by then.
absl::StatusOr<Seeds> FindSeeds(const TagListSource& lists, const GroupQuery& query,
                                const Heads& heads, uint32_t count, uint64_t max_entries,
                                Workspace& workspace, const StopCheck& stop = NeverStop);

}  // namespace coterie
