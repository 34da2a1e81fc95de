#include "offline/stages.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/catalog.h"
#include "common/status.h"
#include "offline/embedding/node2vec.h"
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

std::string_view MissingGraph(const Dataset& dataset, Kind kind) {
  return HasGraph(dataset, kind) ? "" : GraphFlags(kind);
}

std::string_view MissingText(const Dataset& dataset, Kind kind) {
  if (!HasGraph(dataset, kind)) return GraphFlags(kind);
  return IsDescribed(dataset, kind) ? "" : TextFlags(kind);
}

// The links with their direction, if they have one and the build is to follow it.
const Graph* DirectedLinks(const BuildState& state, Kind kind) {
  const std::optional<Graph>& links = state.dataset.links[kind];
  return state.options.directed_flow && links && !state.dataset.undirected ? &*links : nullptr;
}

absl::Status RunCatalog(BuildState& state, const StageRun& run) {
  for (const Kind kind : kAllKinds) {
    const Entities& entities = state.dataset.entities[kind];
    RETURN_IF_ERROR(
        CatalogTable::Write(state.database, kind, MakeCatalog(entities.ids, entities.names)));
    run.Report(std::string(KindName(kind)), entities.size());
  }
  if (!state.dataset.interests) return absl::OkStatus();
  run.Report("interests", state.dataset.interests->arcs.size());
  return InterestsTable::Write(state.database, *state.dataset.interests);
}

std::string GraphSource(const BuildState& state, Kind kind) {
  InputTable table = kind == Kind::kItems ? InputTable::kItemLinks : InputTable::kLinks;
  if (!state.options.input.files.contains(table)) table = InputTable::kInterests;
  if (!state.options.input.files.contains(table)) table = InputTable::kTaggings;
  return std::string(SchemaOf(table).flag);
}

absl::Status RunGraph(BuildState& state, const StageRun& run) {
  const EntityGraph& graph = state.graphs[run.kind] =
      MakeEntityGraph(state.dataset, run.kind, run.progress);
  v1::Manifest::GraphInfo& info = *state.manifest.add_graphs();
  info.set_name(std::string(KindName(run.kind)));
  info.set_vertices(graph.undirected.size());
  info.set_edges(graph.undirected.arcs.size() / 2);
  info.set_source(GraphSource(state, run.kind));
  run.Report("vertices", info.vertices());
  run.Report("edges", info.edges());
  run.Report("isolated", std::ranges::count_if(Iota(info.vertices()), [&](Vertex vertex) {
               return graph.undirected[vertex].empty();
             }));
  return GraphTable::Write(state.database, run.kind, graph.undirected, graph.popularity);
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
  RETURN_IF_ERROR(ModulesTable::Write(state.database, run.kind, modules));
  return TreeTable::Write(state.database, run.kind, state.trees[run.kind].emplace(std::move(tree)));
}

absl::Status RunLabels(BuildState& state, const StageRun& run) {
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  if (!tree) return Internal("the tree stage must run before its labels");
  const TreeLabels labels = LabelTree(*tree, CollectLabels(state.dataset, run.kind), run.progress);
  std::vector<bool> is_used(labels.names.size());
  for (const Arc& label : labels.by_node.arcs) is_used[label.target] = true;
  run.Report("labels", std::count(is_used.begin(), is_used.end(), true));
  return LabelsTable::Write(state.database, run.kind, labels);
}

uint64_t EmbeddingMemory(const BuildState& state, Kind kind) {
  const Graph& graph = state.graphs[kind].undirected;
  const uint64_t row_bytes = sizeof(float) * state.options.node2vec.dimensions;
  return (((2 * row_bytes) + 40) * graph.size()) + (sizeof(float) * graph.arcs.size());
}

absl::Status RunEmbedding(BuildState& state, const StageRun& run) {
  const Graph* directed = DirectedLinks(state, run.kind);
  const Embedding embedding =
      Node2Vec(directed != nullptr ? *directed : state.graphs[run.kind].undirected,
               state.options.node2vec, state.options.seed, run.progress);
  run.Report("dimensions", embedding.vectors.columns());
  run.Report("tokens", embedding.tokens);
  return EmbeddingTable::Write(state.database, run.kind, embedding.vectors);
}

absl::Status RunText(BuildState& state, const StageRun& run) {
  const TextIndex index = IndexText(state.dataset, run.kind, run.progress);
  run.Report("terms", index.terms.size());
  run.Report("postings", index.postings.arcs.size());
  return TextTable::Write(state.database, run.kind, index);
}

}  // namespace

std::span<const Stage> AllStages() {
  static constexpr std::array kStages = {
      Stage{.name = "catalog", .run = RunCatalog},
      Stage{.name = "graph", .per_graph = true, .missing = MissingGraph, .run = RunGraph},
      Stage{.name = "tree",
            .option = "tree",
            .per_graph = true,
            .missing = MissingGraph,
            .memory = TreeMemory,
            .run = RunTree},
      Stage{.name = "labels",
            .option = "tree",
            .per_graph = true,
            .missing = MissingText,
            .run = RunLabels},
      Stage{.name = "embedding",
            .option = "embedding",
            .per_graph = true,
            .missing = MissingGraph,
            .memory = EmbeddingMemory,
            .run = RunEmbedding},
      Stage{.name = "text",
            .option = "text",
            .per_graph = true,
            .missing = MissingText,
            .run = RunText},
  };
  return kStages;
}

std::vector<std::string> StageOptions() {
  std::vector<std::string> options;
  for (const Stage& stage : AllStages()) {
    if (stage.option == stage.name) options.emplace_back(stage.option);
  }
  return options;
}

}  // namespace coterie
