#include "server/query/personalized/summaries.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "common/base/sequences.h"
#include "common/vectors/vector_kernels.h"
#include "server/query/personalized/mmr_ranker.h"
#include "server/query/prefetch.h"

namespace coterie {
namespace {

[[gnu::always_inline]] inline void PrefetchNode(const TreeIndex& index, Node node) {
  const size_t dimensions = index.vectors.dimensions;
  if (const uint32_t row = index.summaries.rows[node]; row != kNone) {
    Prefetch(index.summaries.sums.subspan(row * dimensions, dimensions));
    __builtin_prefetch(&index.summaries.popular[row]);
  } else {
    const Position first = index.tree.range(node).begin;
    index.vectors.Prefetch(first);
    __builtin_prefetch(&index.graph.popularity_ranks[first]);
  }
}

}  // namespace

Matrix NeedVector(const QuantizedVectors& vectors, const Need& need) {
  for (const Share& share : need) vectors.Prefetch(share.position);
  Matrix mean(1, vectors.dimensions);
  for (const Share& share : need)
    vectors.Add(share.position, static_cast<float>(share.weight), mean[0]);
  Normalize(mean[0]);
  return mean;
}

std::vector<Summary> Summarize(const TreeIndex& index, const Partition& partition, const Need& need,
                               std::span<const float> need_vector,
                               std::optional<double> relevance_weight) {
  const std::span<const Community> communities = partition.communities();
  for (const Community& community : communities) {
    for (const Node piece : community.pieces) PrefetchNode(index, piece);
  }
  std::vector<Summary> summaries(communities.size());
  for (const Share& share : need) {
    Summary& summary = summaries[partition.Locate(share.position)];
    summary.need_share = std::min(1.0, summary.need_share + share.weight);
    summary.own.push_back({share.position, static_cast<float>(share.weight)});
  }
  Matrix vectors(Size32(communities), index.vectors.dimensions);
  for (uint32_t i = 0; i < communities.size(); ++i) {
    for (const Node piece : communities[i].pieces) index.AddNode(piece, 1, vectors[i]);
    Normalize(vectors[i]);
  }
  MmrRanker ranker(need_vector, relevance_weight.value_or(1));
  ranker.Start(vectors);
  for (uint32_t i = 0; i < communities.size(); ++i) {
    summaries[i].community = i;
    summaries[i].relevance = std::clamp(ranker.relevance(i), -1.0F, 1.0F);
  }
  if (!relevance_weight) {
    std::ranges::stable_sort(summaries, std::greater(), [&](const Summary& one) {
      return std::tuple(one.need_share, one.relevance, communities[one.community].size);
    });
    return summaries;
  }
  std::vector<Summary> ordered(summaries.size());
  for (Summary& summary : ordered) summary = std::move(summaries[ranker.Next()]);
  return ordered;
}

}  // namespace coterie
