#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "common/graph/sparse_matrix.h"
#include "server/query/workspace.h"

namespace coterie {

struct Suggestion {
  uint32_t entity = 0;
  double score = 0;
  Arc reason;  // The community that adds most to the score, with its affinity.
};

// How much each community matters to someone, as shares that add up to 1 at most, the greatest
// first. Each of `evidence` leads from them, or from an item of theirs, to communities by taggings.
struct Evidence {
  std::span<const Arc> memberships;
  double weight = 0;
};
std::vector<Arc> Affinities(std::span<const Evidence> evidence, uint32_t communities,
                            Workspace& workspace);

// The `count` entities with the best score that are not `known`. A score is the chance of meeting
// the entity by picking a community by affinity, and then one of its taggings. `top` leads from
// each community to its strongest entities, which are below `entities`.
std::vector<Suggestion> Suggest(std::span<const Arc> affinities, const Rows<Arc>& top,
                                std::span<const uint32_t> taggings, uint32_t entities,
                                std::span<const Arc> known, uint32_t count, Workspace& workspace);

}  // namespace coterie
