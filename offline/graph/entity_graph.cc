#include "offline/graph/entity_graph.h"

#include "common/divided/sort_edges.h"
#include "offline/graph/nearest_neighbors.h"
#include "offline/graph/nearest_vectors.h"
#include "offline/graph/settings.h"

namespace coterie {
namespace {

Graph LinkByAudience(const Graph& interests, uint32_t items, Communicator& communicator,
                     const ProgressCallback& progress) {
  // Only who is interested counts. With weights such as plays, a few heavy users make the links.
  Graph audiences = Transpose(interests, items);
  for (Arc& arc : audiences.arcs) arc.weight = 1;
  const Graph nearest =
      NearestNeighbors(audiences, interests.size(), {.shrinkage = DerivedGraphSettings::kShrinkage},
                       communicator, progress);
  return Symmetrize(nearest, Mutual::kKeepHeavier);
}

Graph WithLinksByVectors(const Graph& undirected, const QuantizedVectors& vectors,
                         Communicator& communicator, const ProgressCallback& progress) {
  const Graph nearest =
      Symmetrize(NearestVectors(vectors, undirected, DerivedGraphSettings::kNearestVectors,
                                communicator, progress),
                 Mutual::kKeepHeavier);
  std::vector<Edge> edges;
  for (Vertex item = 0; item < undirected.size(); ++item) {
    for (const std::span<const Arc> links : {undirected[item], nearest[item]}) {
      for (const Arc& other : links) edges.push_back({item, other.target, other.weight});
    }
  }
  return MakeGraph(undirected.size(), edges);
}

std::vector<double> CountUsers(const Graph& interests, uint32_t items) {
  std::vector<double> counts(items);
  for (const Arc& arc : interests.arcs) ++counts[arc.target];
  return counts;
}

}  // namespace

bool HasGraph(const Dataset& dataset, Kind kind) {
  return IsDerived(dataset, kind) ||
         (dataset.links[kind] && (kind != Kind::kItems || !dataset.derives_item_graph));
}

bool IsDerived(const Dataset& dataset, Kind kind) {
  return kind == Kind::kItems && dataset.interests &&
         (!dataset.links[kind] || dataset.derives_item_graph);
}

EntityGraph GivenGraph(const Dataset& dataset, Kind kind, bool follows_direction) {
  const DividedGraph& links = dataset.links[kind].value();
  const bool is_directed = !dataset.undirected[kind];
  EntityGraph graph{.undirected = is_directed ? Redirect(links, EdgeDirection::kBothAddUp) : links};
  if (is_directed && follows_direction) graph.directed = links;
  graph.popularity = kind == Kind::kItems && dataset.interests
                         ? CountUsers(*dataset.interests, links.size())
                         : Degrees(is_directed ? Redirect(links, EdgeDirection::kBackward) : links,
                                   Communicator::kRoot);
  return graph;
}

EntityGraph DerivedGraph(const Dataset& dataset, const Graph& interests,
                         const std::optional<QuantizedVectors>& vectors, Communicator& communicator,
                         const ProgressCallback& progress) {
  const uint32_t items = dataset.entities[Kind::kItems].size();
  const double first_part = vectors ? 0.4 : 1;
  Graph links = LinkByAudience(interests, items, communicator, PartOf(progress, 0, first_part));
  if (vectors)
    links = WithLinksByVectors(links, *vectors, communicator, PartOf(progress, first_part, 1));
  return {.undirected = DividedGraph::ShareOf(links.offsets, links.arcs, communicator),
          .popularity = CountUsers(dataset.interests.value(), items)};
}

}  // namespace coterie
