#include "offline/graph/entity_graph.h"

#include "offline/graph/nearest_neighbors.h"

namespace coterie {
namespace {

Graph LinkByAudience(const Graph& interests, uint32_t items, Communicator& communicator,
                     const ProgressCallback& progress) {
  // Only who is interested counts. With weights such as plays, a few heavy users make the links.
  Graph audiences = Transpose(interests, items);
  for (Arc& arc : audiences.arcs) arc.weight = 1;
  // Without shrinkage, the rare items of any one user would match each other perfectly.
  const Graph nearest =
      NearestNeighbors(audiences, interests.size(), {.shrinkage = 5}, communicator, progress);
  return Symmetrize(nearest, Mutual::kKeepHeavier);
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

EntityGraph MakeEntityGraph(const Dataset& dataset, Kind kind, Communicator& communicator,
                            const ProgressCallback& progress, const Graph* with_stand_ins) {
  const uint32_t size = dataset.entities[kind].size();
  const std::optional<Graph>& links = dataset.links[kind];
  EntityGraph graph{.popularity = std::vector<double>(size)};
  if (kind == Kind::kItems && dataset.interests) {
    for (const Arc& arc : dataset.interests->arcs) ++graph.popularity[arc.target];
    if (IsDerived(dataset, kind))
      graph.undirected =
          LinkByAudience(with_stand_ins != nullptr ? *with_stand_ins : *dataset.interests, size,
                         communicator, progress);
  } else if (links) {
    for (const Arc& arc : links->arcs) graph.popularity[arc.target] += arc.weight;
  }
  if (links && !IsDerived(dataset, kind))
    graph.undirected = dataset.undirected[kind] ? *links : Symmetrize(*links, Mutual::kAddUp);
  return graph;
}

}  // namespace coterie
