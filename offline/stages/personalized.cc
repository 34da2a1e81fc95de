// The stages behind personalized communities.

#include <algorithm>
#include <utility>

#include "common/base/status.h"
#include "common/layout/graph_layout.h"
#include "offline/embedding/node2vec.h"
#include "offline/stages/stages.h"
#include "offline/text/descriptions.h"
#include "offline/text/text_indexer.h"
#include "offline/text/tree_labeler.h"
#include "offline/text/vertex_labels.h"
#include "offline/tree/binarize.h"
#include "offline/tree/flat_modules.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "storage/tables.h"

namespace coterie {
namespace {

std::string_view MissingText(const Dataset& dataset, Kind kind) {
  if (!HasGraph(dataset, kind)) return GraphFlags(kind);
  return IsDescribed(dataset, kind) ? "" : TextFlags(kind);
}

// The links with their direction, if they have one and the build is to follow it.
const Graph* DirectedLinks(const BuildState& state, Kind kind) {
  const std::optional<Graph>& links = state.dataset.links[kind];
  return state.options.directed_flow && links && !state.dataset.undirected[kind] ? &*links
                                                                                 : nullptr;
}

uint64_t TreeMemory(const BuildState& state, Kind kind) {
  const Graph& graph = state.graphs[kind].undirected;
  return (uint64_t{350} * graph.size()) + (40 * graph.arcs.size());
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
  const TreeLabels labels = LabelTree(*tree, CollectLabels(state.dataset, run.kind), run.progress);
  std::vector<bool> is_used(labels.names.size());
  for (const Arc& label : labels.by_node.entries) is_used[label.target] = true;
  run.Report("labels", std::count(is_used.begin(), is_used.end(), true));
  return WriteLabels(*state.database, run.kind, labels);
}

uint64_t EmbeddingMemory(const BuildState& state, Kind kind) {
  const Graph& graph = state.graphs[kind].undirected;
  const uint64_t row_bytes = sizeof(float) * state.options.node2vec.dimensions;
  const uint64_t matrices = state.communicator.size() > 1 ? 4 : 2;
  return (((matrices * row_bytes) + 40) * graph.size()) + (sizeof(float) * graph.arcs.size());
}

absl::Status RunEmbedding(BuildState& state, const StageRun& run) {
  const Graph* directed = DirectedLinks(state, run.kind);
  const Embedding embedding =
      Node2Vec(directed != nullptr ? *directed : state.graphs[run.kind].undirected,
               state.options.node2vec, state.options.seed, state.communicator, run.progress);
  if (!state.communicator.is_root()) return absl::OkStatus();
  run.Report("dimensions", embedding.vectors.columns());
  run.Report("tokens", embedding.tokens);
  const OrderedGraph& graph = state.ordered[run.kind];
  const QuantizedVectors vectors = Quantize(embedding.vectors, graph.order);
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

const Stage kTreeStage = {.name = "tree",
                          .option = "tree",
                          .per_graph = true,
                          .missing = MissingGraph,
                          .memory = TreeMemory,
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
                               .missing = MissingGraph,
                               .memory = EmbeddingMemory,
                               .run = RunEmbedding};
const Stage kTextStage = {
    .name = "text", .option = "text", .per_graph = true, .missing = MissingText, .run = RunText};

}  // namespace coterie
