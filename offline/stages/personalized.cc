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

// The links with their direction, if they have one and the build is to follow it.
const Graph* DirectedLinks(const BuildState& state, Kind kind) {
  const std::optional<Graph>& links = state.dataset.links[kind];
  if (!links || state.dataset.undirected[kind] || IsDerived(state.dataset, kind)) return nullptr;
  return state.options.directed_flow ? &*links : nullptr;
}

absl::Status RunTree(BuildState& state, const StageRun& run) {
  const Graph& undirected = state.graphs[run.kind].undirected;
  const Graph* directed = DirectedLinks(state, run.kind);
  const FlowGraph flow = directed != nullptr ? DirectedFlow(*directed) : UndirectedFlow(undirected);
  const ModuleTree modules = Infomap(flow, state.options.seed, PartOf(run.progress, 0, 0.9));
  ASSIGN_OR_RETURN(CommunityTree tree,
                   Binarize(undirected, SplitFlatModules(flow, modules, state.options.seed)));
  run.Report("codelength", Codelength(flow, modules));
  run.Report("modules", modules.size() - 1);
  run.Report("levels", std::ranges::max(modules.Depths()));
  run.Report("depth", tree.Depth());
  state.trees[run.kind] = std::move(tree);
  return WriteModules(*state.database, run.kind, modules);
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

// Only the root rank gets them.
QuantizedVectors EmbedGraph(BuildState& state, const StageRun& run) {
  const BuildOptions& options = state.options;
  const OrderedGraph& graph = state.ordered[run.kind];
  const QuantizedVectors made =
      run.kind == Kind::kItems ? std::exchange(state.item_vectors, {}) : QuantizedVectors();
  if (options.embedding == EmbeddingMethod::kSpectral) {
    if (run.kind == Kind::kItems && state.has_item_vectors)
      return Quantize(made.size(), options.node2vec.dimensions,
                      [&](Position position, std::span<float> vector) {
                        std::ranges::fill(vector, 0);
                        made.Add(graph.order.vertex(position), 1, vector);
                      });
    const SpectralOptions spectral{.dimensions = options.node2vec.dimensions};
    // The ten nearest of each item, which the tree is made from, would lose too much here.
    return IsDerived(state.dataset, run.kind)
               ? EmbedItemsSpectrally(state.interests_of_items(), graph.order, spectral,
                                      options.seed, state.communicator, run.progress)
               : EmbedSpectrally(graph, spectral, options.seed, state.communicator, run.progress);
  }
  const Graph* directed = DirectedLinks(state, run.kind);
  const Embedding embedding =
      Node2Vec(directed != nullptr ? *directed : state.graphs[run.kind].undirected,
               options.node2vec, options.seed, state.communicator, run.progress);
  run.Report("tokens", embedding.tokens);
  return state.communicator.is_root() ? Quantize(embedding.vectors, graph.order)
                                      : QuantizedVectors();
}

absl::Status RunEmbedding(BuildState& state, const StageRun& run) {
  const QuantizedVectors vectors = EmbedGraph(state, run);
  const OrderedGraph graph =
      std::exchange(state.ordered[run.kind], {});  // No later stage reads it.
  if (!state.communicator.is_root()) return absl::OkStatus();
  run.Report("dimensions", vectors.dimensions);
  RETURN_IF_ERROR(WriteVectors(*state.database, run.kind, vectors));
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  if (!tree) return absl::OkStatus();
  return WriteSummaries(*state.database, run.kind,
                        SummarizeTree({*tree, graph}, vectors).summaries);
}

absl::Status RunText(BuildState& state, const StageRun& run) {
  const TextIndex index = IndexText(state.dataset, run.kind, run.progress);
  run.Report("terms", index.terms.size());
  run.Report("postings", index.postings.entries.size());
  return WriteText(*state.database, run.kind, index);
}

}  // namespace

const Stage kTreeStage = {
    .name = "tree", .option = "tree", .per_graph = true, .missing = MissingGraph, .run = RunTree};
const Stage kLabelsStage = {.name = "labels",
                            .option = "tree",
                            .per_graph = true,
                            .missing = MissingText,
                            .run = RunLabels};
const Stage kEmbeddingStage = {.name = "embedding",
                               .option = "embedding",
                               .per_graph = true,
                               .is_shared = true,
                               .missing = MissingGraph,
                               .run = RunEmbedding};
const Stage kTextStage = {
    .name = "text", .option = "text", .per_graph = true, .missing = MissingText, .run = RunText};

}  // namespace coterie
