// The stages that every build has.

#include <algorithm>
#include <string>

#include "common/base/sequences.h"
#include "common/index/catalog.h"
#include "common/layout/attribute_layout.h"
#include "common/layout/graph_layout.h"
#include "common/layout/names.h"
#include "offline/embedding/spectral.h"
#include "offline/graph/make_rows.h"
#include "offline/graph/nearest_vectors.h"
#include "offline/graph/related_items.h"
#include "offline/stages/stages.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

absl::Status WriteInputs(DatabaseWriter& database, const Dataset& dataset) {
  for (const Kind kind : kGraphKinds) {
    const std::optional<Graph>& links = dataset.links[kind];
    if (!links) continue;
    RETURN_IF_ERROR(
        WriteLinks(database, kind,
                   {SparseMatrix<EntityId, EntityId>::Over(*links), dataset.undirected[kind]}));
  }
  if (dataset.interests) {
    RETURN_IF_ERROR(WriteInterests(database, Interests::Over(*dataset.interests)));
    RETURN_IF_ERROR(WriteReactions(database, dataset.reactions));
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
  if (IsDerived(state.dataset, kind))
    table = state.dataset.derives_interests ? InputTable::kTaggings : InputTable::kInterests;
  return std::string(SchemaOf(table).flag);
}

// An item with few users shares them with others by chance, and its vector, which takes in its
// users' other items, says more. So for the tree, each item is also linked to those with the
// nearest vectors.
void AddLinksByVectors(BuildState& state, Graph& undirected, const ProgressCallback& progress) {
  constexpr uint32_t kNearestVectors = 15;  // Twice as many made no better map.
  const Graph& interests = state.interests_of_items();
  state.item_vectors = EmbedItemsSpectrally(
      interests, NaturalOrder(undirected.size()), {.dimensions = state.options.node2vec.dimensions},
      state.options.seed, state.communicator, PartOf(progress, 0, 0.6));
  state.has_item_vectors = true;
  Graph both;
  if (state.communicator.is_root()) {
    const Graph nearest = Symmetrize(
        NearestVectors(state.item_vectors, undirected, kNearestVectors, PartOf(progress, 0.6, 1)),
        Mutual::kKeepHeavier);
    std::vector<Edge> edges;
    for (Vertex item = 0; item < undirected.size(); ++item) {
      for (const std::span<const Arc> links : {undirected[item], nearest[item]}) {
        for (const Arc& other : links) edges.push_back({item, other.target, other.weight});
      }
    }
    both = MakeGraph(undirected.size(), edges);
  }
  undirected = std::move(GatherGraphs(state.communicator, std::move(both), Communicator::kAll)[0]);
}

absl::Status RunGraph(BuildState& state, const StageRun& run) {
  const std::vector<std::string>& stages = state.options.stages;
  const bool takes_vectors = IsDerived(state.dataset, run.kind) &&
                             (stages.empty() || std::ranges::count(stages, kTreeStage.option) > 0);
  const double first_part = takes_vectors ? 0.2 : 1;
  EntityGraph& graph = state.graphs[run.kind] = MakeEntityGraph(
      state.dataset, run.kind, state.communicator, PartOf(run.progress, 0, first_part),
      state.with_stand_ins ? &*state.with_stand_ins : nullptr);
  if (takes_vectors)
    AddLinksByVectors(state, graph.undirected, PartOf(run.progress, first_part, 1));
  if (!state.communicator.is_root()) return absl::OkStatus();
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
  return absl::OkStatus();
}

// The order of the root rank's tree, for every rank.
VertexOrder SharedOrder(const BuildState& state, Kind kind) {
  const std::optional<CommunityTree>& tree = state.trees[kind];
  std::vector<Vertex> leaves;
  if (tree) leaves.assign(tree->leaves().begin(), tree->leaves().end());
  leaves = std::move(GatherValues(state.communicator, std::move(leaves), Communicator::kAll)[0]);
  if (tree) return tree->order;
  if (leaves.empty()) return NaturalOrder(state.dataset.entities[kind].size());
  return {leaves, Inverse(leaves)};
}

absl::Status RunLayout(BuildState& state, const StageRun& run) {
  EntityGraph& given = state.graphs[run.kind];
  const OrderedGraph& graph = state.ordered[run.kind] =
      LayOutGraph(given.undirected, given.popularity, SharedOrder(state, run.kind));

  if (state.options.embedding != EmbeddingMethod::kNode2Vec) given = {};
  if (!state.communicator.is_root()) return absl::OkStatus();
  RETURN_IF_ERROR(WriteGraph(*state.database, run.kind, graph));
  if (run.kind == Kind::kItems && state.dataset.reactions.has_times != 0)
    RETURN_IF_ERROR(
        WriteTrending(*state.database,
                      RankByPopularity(graph, RecentLikes(state.dataset.reactions, graph.size()))));
  const std::optional<CommunityTree>& tree = state.trees[run.kind];
  return tree ? WriteTree(*state.database, run.kind, LinkTree(*tree, graph)) : absl::OkStatus();
}

}  // namespace

std::string_view MissingGraph(const Dataset& dataset, Kind kind) {
  return HasGraph(dataset, kind) ? "" : GraphFlags(kind);
}

const Stage kCatalogStage = {.name = "catalog", .run = RunCatalog};
const Stage kGraphStage = {.name = "graph",
                           .per_graph = true,
                           .is_shared = true,
                           .missing = MissingGraph,
                           .run = RunGraph};

const Stage kLayoutStage = {
    .name = "layout", .per_graph = true, .is_shared = true, .run = RunLayout};

}  // namespace coterie
