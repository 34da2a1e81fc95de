// The stages behind personalized communities.

#include <algorithm>
#include <utility>

#include "common/base/status.h"
#include "common/layout/graph_layout.h"
#include "offline/embedding/node2vec.h"
#include "offline/embedding/spectral.h"
#include "offline/stages/stages.h"
#include "offline/text/descriptions.h"
#include "offline/text/text_indexer.h"
#include "offline/text/tree_labeler.h"
#include "offline/text/vertex_labels.h"
#include "offline/tree/binarize.h"
#include "offline/tree/flat_modules.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

std::string_view MissingText(const Dataset& dataset, Kind kind) {
  if (!HasGraph(dataset, kind)) return GraphFlags(kind);
  return IsDescribed(dataset, kind) ? "" : TextFlags(kind);
}

absl::Status RunTree(BuildState& state, const StageRun& run) {
  const EntityGraph& graph = state.graphs[run.kind];
  FlowGraph flow =
      graph.directed ? DirectedFlow(*graph.directed) : UndirectedFlow(graph.undirected);
  const ModuleTree modules = Infomap(flow, state.options.seed, PartOf(run.progress, 0, 0.9));
  run.Report("codelength", Codelength(flow, modules));
  run.Report("modules", modules.size() - 1);
  run.Report("levels", std::ranges::max(modules.Depths()));
  const ModuleTree split = SplitFlatModules(std::exchange(flow, {}), modules, state.options.seed);
  ASSIGN_OR_RETURN(CommunityTree tree, Binarize(graph.undirected, split));
  run.Report("depth", tree.Depth());
  state.trees[run.kind] = std::move(tree);
  return state.communicator.is_root() ? WriteModules(*state.database, run.kind, modules)
                                      : absl::OkStatus();
}

absl::Status RunLabels(BuildState& state, const StageRun& run) {
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  if (!tree) return Internal("the tree stage must run before its labels");
  const TreeLabels labels = LabelTree(
      *tree, CollectLabels(state.dataset, run.kind, state.options.min_label_users), run.progress);
  std::vector<bool> is_used(labels.names.size());
  for (const Arc& label : labels.by_node.entries) is_used[label.target] = true;
  run.Report("labels", std::count(is_used.begin(), is_used.end(), true));
  return WriteLabels(*state.database, run.kind, labels);
}

DividedVectors EmbedGraph(BuildState& state, const StageRun& run) {
  const BuildOptions& options = state.options;
  const GraphLayout& graph = state.layouts[run.kind];
  const RowDivision& rows = graph.links.division();
  const std::optional<QuantizedVectors> made =
      run.kind == Kind::kItems ? std::exchange(state.item_vectors, {}) : std::nullopt;
  if (options.embedding == EmbeddingMethod::kNode2Vec) {
    const EntityGraph given = std::exchange(state.graphs[run.kind], {});
    const Embedding embedding =
        Node2Vec(given.directed.value_or(given.undirected).Unpacked(), options.node2vec,
                 options.seed, state.communicator, run.progress);
    run.Report("tokens", embedding.tokens);
    return Quantize(embedding.vectors, graph.order, rows);
  }
  if (made) {
    VectorWriter in_order(rows.own_rows(), made->dimensions);
    for (Position position = rows.begin(); position < rows.end(); ++position)
      in_order.Set(position - rows.begin(), (*made)[graph.order.vertex(position)]);
    return {rows, std::move(in_order).Finish()};
  }
  const SpectralOptions spectral{.dimensions = options.node2vec.dimensions};
  // The ten nearest of each item, which the tree is made from, would lose too much here.
  return IsDerived(state.dataset, run.kind)
             ? EmbedItemsSpectrally(state.interests_of_items(), graph.order, spectral, options.seed,
                                    state.communicator, run.progress)
             : EmbedSpectrally(graph, spectral, options.seed, run.progress);
}

absl::Status RunEmbedding(BuildState& state, const StageRun& run) {
  const DividedVectors vectors = EmbedGraph(state, run);
  // No later stage reads these.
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

const Stage kTreeStage = {.name = "tree",
                          .option = "tree",
                          .per_graph = true,
                          .is_shared = true,
                          .reads_entities = false,
                          .missing = MissingGraph,
                          .run = RunTree};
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
