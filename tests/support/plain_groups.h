#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/graph/graph.h"
#include "common/index/tag_lists.h"

// Interest groups by their definitions, for tests and benchmarks to compare with.
namespace coterie {

// Throws if it cannot be read.
TagList ReadWholeList(const TagListSource& source, TagId tag, uint32_t hops);

// For one tag: by hops and then by user, the highest relevance that the user finds within that many
// hops along `links`, or 0. `frequencies` is by user.
using Reach = std::vector<std::vector<double>>;
Reach PlainReach(const Graph& links, const std::vector<uint32_t>& frequencies, uint32_t max_hops,
                 uint32_t min_frequency = 1);

// Each user's seed score, for the tags whose reach is given.
std::vector<double> PlainSeedScores(const std::vector<Reach>& tags, double alpha);

struct Optimum {
  int covered = 0;
  double score = 0;
};

// The best group for three tags: the most covered, and then the highest score. A tree on three
// terminals is three paths from one center, so this tries every center and every three lengths.
Optimum BestOfThreeTags(const std::vector<Reach>& tags, double alpha);

// The best group at any distance that has all of `required`, by Dreyfus and Wagner's recurrence
// with the number of edges, up to `max_edges`, as a further index. Nothing if none covers all tags.
std::optional<double> BestAtAnyDistance(const Graph& undirected, const std::vector<Reach>& tags,
                                        const std::vector<Vertex>& required, double alpha,
                                        uint32_t max_edges);

}  // namespace coterie
