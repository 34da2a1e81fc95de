#include "server/query/facets/similarity.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/containers/local_map.h"
#include "common/vectors/matrix.h"
#include "server/query/facets/settings.h"
#include "server/query/prefetch.h"

namespace coterie {
namespace {

// Appends the first entries of a vertex's row of the adjacency matrix, weighted by ColumnWeight.
void AppendSketch(const FacetGraph& index, Position position, std::vector<Arc>& sketch) {
  const OrderedGraph& graph = index.graph;
  if (index.related != nullptr) {
    const std::span<const Arc> users = index.related->audiences[graph.order.vertex(position)];
    sketch.insert(sketch.end(), users.begin(), users.end());
    return;
  }
  const std::span<const Arc> links = graph.links[position];
  if (links.empty()) return;
  for (const Arc& link : Prefix(links, kSketchSize))
    sketch.push_back({link.target, link.weight * ColumnWeight(graph.degree(link.target))});
  // A vertex is its own neighbor, by a link of mean weight, so that two who are linked are alike.
  sketch.push_back(
      {position, ColumnWeight(graph.degree(position)) / static_cast<float>(links.size())});
}

}  // namespace

// It goes through an inverted index, so only rows that share a column ever meet.
void AddRowCosines(Graph rows, size_t columns, std::span<float> cosines, Workspace& workspace) {
  for (uint32_t row = 0; row < rows.size(); ++row) {
    const std::span own = std::span(rows.arcs).subspan(rows.offsets[row], rows[row].size());
    double square = 0;
    for (const Arc& entry : own) square += double{entry.weight} * entry.weight;
    const auto scale = static_cast<float>(square > 0 ? 1 / std::sqrt(square) : 0);
    for (Arc& entry : own) entry.weight *= scale;
  }
  LocalMap<bool> used(workspace, columns, rows.arcs.size());
  for (Arc& entry : rows.arcs) entry.target = used.Insert(entry.target);
  const Graph holders = Transpose(rows, Size32(used));
  for (uint32_t column = 0; column < holders.size(); ++column) {
    const std::span<const Arc> sharing = holders[column];
    for (size_t i = 1; i < sharing.size(); ++i) {
      float* const own = &cosines[size_t{sharing[i].target} * rows.size()];
      for (const Arc& earlier : sharing.first(i))
        own[earlier.target] += sharing[i].weight * earlier.weight;
    }
  }
}

Similarities::Similarities(const FacetGraph& index, std::span<const Position> positions,
                           Workspace& workspace)
    : size_(Size32(positions)),
      values_(workspace.Allocate<float>(positions.size() * positions.size())) {
  std::ranges::fill(values_, 0);
  for (const Position position : positions) {
    index.vectors.Prefetch(position);
    if (index.related == nullptr) Prefetch(index.graph.links[position]);
  }
  Graph sketches;
  sketches.arcs.reserve(positions.size() * (kSketchSize + 1));
  for (const Position position : positions) {
    AppendSketch(index, position, sketches.arcs);
    sketches.EndVertex();
  }
  AddRowCosines(std::move(sketches), index.related != nullptr ? kNone : index.graph.size(), values_,
                workspace);

  Matrix units(size_, index.vectors.dimensions);
  std::vector<float> cosines(size_);
  const float least = FacetSettings::kMinEvidence /
                      static_cast<float>(std::max(size_, FacetSettings::kFewVertices));
  for (size_t i = 0; i < size_; ++i) {
    index.vectors.AddUnit(positions[i], 1, units[i]);
    Dots(units[i], units.values(), std::span(cosines).first(i));
    for (size_t j = 0; j < i; ++j) {
      const float of_rows = values_[(i * size_) + j];
      const float mixed = of_rows + (FacetSettings::kVectorWeight * (cosines[j] - of_rows));
      const bool is_related =
          (mixed >= least) & ((of_rows > 0) | (cosines[j] >= FacetSettings::kMinCosine));
      values_[(i * size_) + j] = values_[(j * size_) + i] = is_related ? mixed : 0;
    }
  }
}

}  // namespace coterie
