#include "server/query/personalized/summaries.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "common/vectors/vector_kernels.h"
#include "server/query/local_map.h"
#include "server/query/members/ranking.h"
#include "server/query/personalized/mmr_ranker.h"
#include "server/query/personalized/settings.h"
#include "server/query/prefetch.h"

namespace coterie {
namespace {

std::vector<std::string_view> BestLabels(const TreeLabels& labels, const std::vector<bool>& hidden,
                                         std::span<const Node> pieces, LocalMap<double>& sums) {
  sums.Clear();
  for (const Node piece : pieces) {
    for (const Arc& label : labels.by_node[piece]) {
      if (!hidden[label.target]) sums[label.target] += label.weight;
    }
  }
  std::vector<std::string_view> names;
  names.reserve(MapSettings::kLabels);
  for (const Arc& label : Greatest(sums, MapSettings::kLabels))
    names.push_back(labels.names[label.target]);
  return names;
}

void AddMember(Vertex vertex, Summary& summary) {
  std::vector<Vertex>& members = summary.top_members;
  members.reserve(NodeSummaries::kPopular);
  if (members.size() < NodeSummaries::kPopular && std::ranges::count(members, vertex) == 0)
    members.push_back(vertex);
}

void AddPopularMembers(const TreeIndex& index, const Community& community,
                       const Visibility& visibility, Summary& summary) {
  for (const uint32_t rank : index.MostPopular(community.pieces)) {
    if (rank == kNone) return;
    if (const Vertex vertex = index.tree.vertex(index.graph.by_popularity[rank]);
        visibility.Shows(vertex)) {
      AddMember(vertex, summary);
      continue;
    }
    // Only the first few are stored.
    for (const Position position : MostPopularMembers(
             index.graph, {RangesOf(index.tree, community), visibility, NodeSummaries::kPopular}))
      AddMember(index.tree.vertex(position), summary);
    return;
  }
}

[[gnu::always_inline]] inline void PrefetchNode(const TreeIndex& index, Node node) {
  const size_t dimensions = index.vectors.dimensions;
  if (index.labels) Prefetch(index.labels->by_node[node]);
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
                               std::span<const float> need_vector, double relevance_weight,
                               const Visibility& visibility, const std::vector<bool>& hidden_labels,
                               Workspace& workspace) {
  const std::span<const Community> communities = partition.communities();
  std::vector<Summary> summaries(communities.size());
  for (const Share& share : need) {
    Summary& summary = summaries[partition.Locate(share.position)];
    summary.need_share = std::min(1.0, summary.need_share + share.weight);
    if (const Vertex vertex = index.tree.vertex(share.position); visibility.Shows(vertex))
      AddMember(vertex, summary);
  }

  for (const Community& community : communities) {
    for (const Node piece : community.pieces) PrefetchNode(index, piece);
  }
  LocalMap<double> label_scores(workspace, index.labels ? index.labels->names.size() : 0);
  Matrix vectors(Size32(communities), index.vectors.dimensions);
  for (uint32_t i = 0; i < communities.size(); ++i) {
    const std::span<const Node> pieces = communities[i].pieces;
    for (const Node piece : pieces) index.AddNode(piece, 1, vectors[i]);
    Normalize(vectors[i]);
    AddPopularMembers(index, communities[i], visibility, summaries[i]);
    if (index.labels)
      summaries[i].labels = BestLabels(*index.labels, hidden_labels, pieces, label_scores);
  }

  MmrRanker ranker(need_vector, relevance_weight);
  ranker.Start(vectors);
  std::vector<Summary> ordered(summaries.size());
  for (Summary& summary : ordered) {
    const uint32_t next = ranker.Next();
    summary = std::move(summaries[next]);
    summary.community = next;
    summary.relevance = std::clamp(ranker.relevance(next), -1.0F, 1.0F);
  }
  return ordered;
}

}  // namespace coterie
