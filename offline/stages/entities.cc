// The stages that every build has.

#include <algorithm>
#include <string>

#include "common/base/sequences.h"
#include "common/index/catalog.h"
#include "offline/stages/stages.h"
#include "storage/tables.h"

namespace coterie {
namespace {

absl::Status RunCatalog(BuildState& state, const StageRun& run) {
  for (const Kind kind : kAllKinds) {
    const Entities& entities = state.dataset.entities[kind];
    RETURN_IF_ERROR(
        CatalogTable::Write(*state.database, kind, MakeCatalog(entities.ids, entities.names)));
    run.Report(std::string(KindName(kind)), entities.size());
  }
  if (!state.dataset.interests) return absl::OkStatus();
  run.Report("interests", state.dataset.interests->arcs.size());
  return InterestsTable::Write(*state.database, *state.dataset.interests);
}

std::string GraphSource(const BuildState& state, Kind kind) {
  InputTable table = kind == Kind::kItems ? InputTable::kItemLinks : InputTable::kLinks;
  if (!state.options.input.files.contains(table)) table = InputTable::kInterests;
  if (!state.options.input.files.contains(table)) table = InputTable::kTaggings;
  return std::string(SchemaOf(table).flag);
}

absl::Status RunGraph(BuildState& state, const StageRun& run) {
  const EntityGraph& graph = state.graphs[run.kind] =
      MakeEntityGraph(state.dataset, run.kind, state.communicator, run.progress);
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
  return GraphTable::Write(*state.database, run.kind, graph.undirected, graph.popularity);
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

}  // namespace coterie
