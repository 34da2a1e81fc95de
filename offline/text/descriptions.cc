#include "offline/text/descriptions.h"

#include <vector>

namespace coterie {

Graph TagCounts(const Dataset& dataset, Kind kind) {
  std::vector<Edge> edges;
  edges.reserve(dataset.taggings.size());
  for (const Tagging& tagging : dataset.taggings) {
    edges.push_back(
        {kind == Kind::kItems ? Number(tagging.item) : Number(tagging.user), Number(tagging.tag)});
  }
  return MakeGraph(dataset.entities[kind].size(), edges);
}

bool IsDescribed(const Dataset& dataset, Kind kind) {
  const Entities& entities = dataset.entities[kind];
  return !entities.names.bytes.empty() || !entities.texts.bytes.empty() ||
         !dataset.taggings.empty() ||
         (kind == Kind::kItems && !dataset.classes.of_items.arcs.empty());
}

}  // namespace coterie
