#pragma once

#include <span>
#include <vector>

#include "common/index/ordered_graph.h"
#include "common/index/related_items.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

// Each recommender takes what someone has, as distinct entities with weights of 0 or more, and
// returns the `count` best of what they lack and may be shown, the best first. Scores are from 0
// to 1.

namespace coterie {

// How a suggestion was found, from the best way to the last resort.
enum class Reason : uint8_t { kWalk, kTheme, kNearestVector, kPopular };

struct Suggestion {
  uint32_t entity = 0;
  double score = 0;
  uint32_t because = kNone;  // The entity of their own with the strongest path to it.
  Reason reason = Reason::kWalk;
};

// Items, by the sum of their RP3beta weights with each of `own`.
std::vector<Suggestion> RecommendRelated(const RelatedItems& related, std::span<const Arc> own,
                                         const Visibility& visibility, uint32_t count,
                                         Workspace& workspace);

// Vertices other than `self`, by a walk of one or two steps from `own`.
std::vector<Suggestion> RecommendLinked(const OrderedGraph& graph, std::span<const Arc> own,
                                        Vertex self, const Visibility& visibility, uint32_t count,
                                        Workspace& workspace);

}  // namespace coterie
