// The stages behind personalized communities.

#include <algorithm>
#include <utility>

#include "common/base/status.h"
#include "common/layout/tree_layout.h"
#include "offline/embedding/node2vec.h"
#include "offline/embedding/spectral.h"
#include "offline/stages/stages.h"
#include "offline/text/descriptions.h"
#include "offline/text/settings.h"
#include "offline/text/text_indexer.h"
#include "offline/text/vertex_labels.h"
#include "offline/update/adjust_vectors.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

std::string_view MissingText(const Dataset& dataset, Kind kind) {
  if (!HasGraph(dataset, kind)) return GraphFlags(kind);
  return IsDescribed(dataset, kind) ? "" : TextFlags(kind);
}

absl::Status RunLabels(BuildState& state, const StageRun& run) {
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  if (!tree) return Internal("the tree stage must run before its labels");
  VertexLabels given = CollectLabels(state.dataset, run.kind, state.options.min_label_users);
  const double total = TotalWeight(given.of_vertices.arcs);
  std::vector<double> shares(given.names.size());
  for (const Arc& arc : given.of_vertices.arcs) shares[arc.target] += arc.weight / total;
  Graph by_position;
  std::vector<float> weights;
  for (const Vertex vertex : tree->leaves()) {
    by_position.AddVertex(given.of_vertices[vertex]);
    weights.push_back(state.members.WeightInATitle(run.kind, vertex));
  }
  TreeLabels labels{.names = Freeze(std::move(given.names)),
                    .by_vertex = Heaviest(by_position, TextSettings::kLabelsPerVertex),
                    .shares = std::vector<float>(shares.begin(), shares.end())};
  labels.carriers = LayOutCarriers(labels, weights);
  run.Report("labels", labels.names.size());
  return WriteLabels(*state.database, run.kind, labels);
}

DividedVectors InOrderOf(const GraphLayout& graph, const QuantizedVectors& by_vertex) {
  const RowDivision& rows = graph.links.division();
  VectorWriter in_order(rows.own_rows(), by_vertex.dimensions);
  for (Position position = rows.begin(); position < rows.end(); ++position)
    in_order.Set(position - rows.begin(), by_vertex[graph.order.vertex(position)]);
  return {rows, std::move(in_order).Finish()};
}

DividedVectors EmbedGraph(BuildState& state, const StageRun& run) {
  const BuildOptions& options = state.options;
  const GraphLayout& graph = state.layouts[run.kind];
  const std::optional<Lineage::GraphThen>& earlier = state.earlier[run.kind];
  const bool is_spectral = options.embedding == EmbeddingMethod::kSpectral;
  // The ten nearest of each item, which the tree is made from, would lose too much here.
  if (is_spectral && IsDerived(state.dataset, run.kind))
    return InOrderOf(graph,
                     state.item_vectors ? *state.item_vectors : EmbedItems(state, run.progress));
  if (earlier && earlier->vectors)
    return AdjustVectors(graph, earlier->graph, *earlier->vectors, state.is_changed[run.kind],
                         options.seed);
  if (is_spectral)
    return EmbedSpectrally(graph, {.dimensions = options.node2vec.dimensions}, options.seed,
                           run.progress);
  const EntityGraph& given = state.graphs[run.kind];
  const Embedding embedding =
      Node2Vec(given.directed.value_or(given.undirected).Unpacked(), options.node2vec, options.seed,
               state.communicator, run.progress);
  run.Report("tokens", embedding.tokens);
  return Quantize(embedding.vectors, graph.order, graph.links.division());
}

absl::Status RunEmbedding(BuildState& state, const StageRun& run) {
  const DividedVectors vectors = EmbedGraph(state, run);
  // No later stage reads these.
  state.graphs[run.kind] = {};
  state.earlier[run.kind].reset();
  if (run.kind == Kind::kItems) state.item_vectors.reset();
  const Popularity popularity = std::exchange(state.layouts[run.kind], {}).popularity;
  const std::optional<CommunityTree> tree = std::exchange(state.trees[run.kind], {});
  run.Report("dimensions", vectors.own.dimensions);
  RETURN_IF_ERROR(WriteVectors(*state.database, run.kind, vectors));
  return tree ? WriteSummaries(*state.database, run.kind, *tree, popularity, vectors)
              : absl::OkStatus();
}

absl::Status RunText(BuildState& state, const StageRun& run) {
  const TextIndex index = IndexText(state.dataset, run.kind, run.progress);
  run.Report("terms", index.terms.size());
  run.Report("postings", index.postings.entries.size());
  return WriteText(*state.database, run.kind, index);
}

}  // namespace

QuantizedVectors EmbedItems(const BuildState& state, const ProgressCallback& progress) {
  const BuildOptions& options = state.options;
  const std::optional<Lineage::GraphThen>& earlier = state.earlier[Kind::kItems];
  if (earlier && earlier->vectors && options.embedding == EmbeddingMethod::kSpectral)
    return AdjustItemVectors(state.interests_of_items(), state.manifest.users(), earlier->interests,
                             earlier->graph, *earlier->vectors);
  return EmbedItemsSpectrally(state.interests_of_items(), state.manifest.items(),
                              {.dimensions = options.node2vec.dimensions}, options.seed,
                              state.communicator, progress)
      .Undivided();
}

const Stage kLabelsStage = {.name = "labels",
                            .option = "tree",
                            .per_graph = true,
                            .missing = MissingText,
                            .run = RunLabels};
const Stage kEmbeddingStage = {.name = "embedding",
                               .option = "embedding",
                               .per_graph = true,
                               .is_shared = true,
                               .reads_entities = false,
                               .missing = MissingGraph,
                               .run = RunEmbedding};
const Stage kTextStage = {
    .name = "text", .option = "text", .per_graph = true, .missing = MissingText, .run = RunText};

}  // namespace coterie
