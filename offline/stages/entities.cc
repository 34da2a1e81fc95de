// The stages that every build has.

#include <algorithm>
#include <string>

#include "common/changes/pair_history.h"
#include "common/index/catalog.h"
#include "common/layout/attribute_layout.h"
#include "common/layout/graph_layout.h"
#include "common/layout/names.h"
#include "common/mpi/collectives.h"
#include "offline/related/related_items.h"
#include "offline/stages/stages.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

absl::Status WriteInputs(DatabaseWriter& database, const Dataset& dataset) {
  if (dataset.interests) {
    RETURN_IF_ERROR(WriteInterests(database, Interests::Over(*dataset.interests)));
    RETURN_IF_ERROR(WriteReactions(database, dataset.reactions));
    RETURN_IF_ERROR(WriteInteractions(database, WithoutPlainSums(dataset.interactions)));
  }
  RETURN_IF_ERROR(WritePastChanges(database, dataset.past));
  RETURN_IF_ERROR(WriteGivenVectors(database, dataset.item_vectors));
  Descriptions descriptions{.taggings = Borrow(dataset.taggings),
                            .class_names = Borrow(dataset.classes.names),
                            .class_parents = dataset.classes.parents,
                            .item_classes = dataset.classes.of_items};
  for (const Kind kind : kAllKinds) descriptions.texts[kind] = Borrow(dataset.entities[kind].texts);
  for (const Kind kind : kGraphKinds) {
    const Entities& entities = dataset.entities[kind];
    RETURN_IF_ERROR(
        WriteAttributes(database, kind,
                        LayOutAttributes(kind, entities.size(), entities.attributes, descriptions,
                                         Borrow(dataset.entities[Kind::kTags].names))));
  }
  return WriteDescriptions(database, descriptions);
}

absl::Status RunCatalog(BuildState& state, const StageRun& run) {
  for (const Kind kind : kGraphKinds) {
    if (const std::optional<DividedGraph>& links = state.dataset.links[kind])
      RETURN_IF_ERROR(WriteLinks(*state.database, kind, *links, state.dataset.undirected[kind]));
  }
  if (!state.communicator.is_root()) return absl::OkStatus();
  for (const Kind kind : kAllKinds) {
    const Entities& entities = state.dataset.entities[kind];
    RETURN_IF_ERROR(
        WriteCatalog(*state.database, kind,
                     LayOutCatalog(Borrow(entities.ids.strings()), Borrow(entities.names))));
    run.Report(std::string(KindName(kind)), entities.size());
  }
  if (state.dataset.interests) run.Report("interests", state.dataset.interests->arcs.size());
  return WriteInputs(*state.database, state.dataset);
}

std::string GraphSource(const BuildState& state, Kind kind) {
  InputTable table = kind == Kind::kItems ? InputTable::kItemLinks : InputTable::kLinks;
  const bool is_by_taggings = state.dataset.derives_interests && !state.dataset.taggings.empty();
  if (IsDerived(state.dataset, kind))
    table = is_by_taggings ? InputTable::kTaggings : InputTable::kInterests;
  return std::string(SchemaOf(table).flag);
}

// Only the tree gains by links between the items with the nearest vectors.
EntityGraph DeriveGraph(BuildState& state, const ProgressCallback& progress) {
  const BuildOptions& options = state.options;
  const Graph& interests = state.interests_of_items();
  double done = 0;
  if (options.stages.empty() || std::ranges::count(options.stages, kTreeStage.option) > 0) {
    done = 0.5;
    state.item_vectors = EmbedItems(state, PartOf(progress, 0, done));
  }
  return DerivedGraph(state.dataset, interests, state.item_vectors, state.communicator,
                      PartOf(progress, done, 1));
}

absl::Status RunGraph(BuildState& state, const StageRun& run) {
  std::optional<Lineage::GraphThen>& earlier = state.earlier[run.kind];
  if (state.is_incremental) earlier = state.lineage.EarlierGraphOf(run.kind);
  state.graphs[run.kind] = IsDerived(state.dataset, run.kind)
                               ? DeriveGraph(state, run.progress)
                               : GivenGraph(state.dataset, run.kind, state.options.directed_flow);
  state.members.SetPopularity(run.kind, state.graphs[run.kind].popularity);
  const DividedGraph& graph = state.graphs[run.kind].undirected;
  v1::Manifest::GraphInfo& info = *state.manifest.add_graphs();
  info.set_name(std::string(KindName(run.kind)));
  info.set_vertices(graph.size());
  info.set_edges(graph.arc_count() / 2);
  info.set_source(GraphSource(state, run.kind));
  run.Report("vertices", info.vertices());
  run.Report("edges", info.edges());
  uint64_t isolated = 0;
  for (Vertex vertex = graph.division().begin(); vertex < graph.division().end(); ++vertex)
    isolated += graph[vertex].empty() ? 1 : 0;
  run.Report("isolated", SumOverRanks(state.communicator, isolated));
  if (earlier) {
    state.is_changed[run.kind] = FindChangedVertices(graph, earlier->graph);
    run.Report("changed", std::ranges::count(state.is_changed[run.kind], 1));
  }
  return absl::OkStatus();
}

absl::Status RunLayout(BuildState& state, const StageRun& run) {
  EntityGraph& given = state.graphs[run.kind];
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  const GraphLayout& graph = state.layouts[run.kind] =
      LayOutGraph(given.undirected, given.popularity,
                  tree ? tree->order : NaturalOrder(given.undirected.size()));
  if (state.options.embedding != EmbeddingMethod::kNode2Vec) given = {};
  RETURN_IF_ERROR(WriteGraph(*state.database, run.kind, graph));
  if (run.kind == Kind::kItems && state.dataset.reactions.has_times != 0) {
    const Popularity trending =
        RankByPopularity(graph, LikesByLateness(state.dataset.reactions, graph.order.size()));
    if (state.communicator.is_root()) RETURN_IF_ERROR(WriteTrending(*state.database, trending));
  }
  return tree ? WriteTree(*state.database, run.kind, *tree, graph) : absl::OkStatus();
}

}  // namespace

std::string_view MissingGraph(const Dataset& dataset, Kind kind) {
  return HasGraph(dataset, kind) ? "" : GraphFlags(kind);
}

const Stage kCatalogStage = {
    .name = "catalog", .is_shared = true, .reads_links = true, .run = RunCatalog};
const Stage kGraphStage = {.name = "graph",
                           .per_graph = true,
                           .is_shared = true,
                           .reads_links = true,
                           .missing = MissingGraph,
                           .run = RunGraph};

const Stage kLayoutStage = {.name = "layout",
                            .per_graph = true,
                            .is_shared = true,
                            .reads_entities = false,
                            .run = RunLayout};

}  // namespace coterie
