#pragma once

#include <span>
#include <vector>

#include "common/index/ordered_graph.h"
#include "common/index/reactions.h"
#include "common/index/related_items.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

// Each recommender returns the `count` best of what someone lacks and may be shown, the best first.
// Scores are from 0 to 1, and a greater `count` only adds to the end.

namespace coterie {

// Items, by an ItemRanking.
std::vector<Suggestion> RecommendRelated(const RelatedItems& related, const Taste& taste,
                                         const Visibility& visibility, uint32_t count,
                                         Workspace& workspace);

// Vertices other than `self`, by a walk of one or two steps from the own ones.
std::vector<Suggestion> RecommendLinked(const OrderedGraph& graph, const Taste& taste, Vertex self,
                                        const Visibility& visibility, uint32_t count,
                                        Workspace& workspace);

}  // namespace coterie
