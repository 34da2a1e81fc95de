// The stages behind the directory, and the tree that the map is cut from.

#include <algorithm>
#include <utility>

#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "offline/directory/members.h"
#include "offline/directory/settings.h"
#include "offline/stages/families.h"
#include "offline/stages/stages.h"
#include "offline/tree/binarize.h"
#include "offline/tree/flat_modules.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "offline/update/adjust_modules.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

// Only the root rank is sure to have read the published version.
Directory SharedEarlierDirectory(const BuildState& state, Kind kind) {
  Communicator& communicator = state.communicator;
  Directory own = state.lineage.EarlierDirectory(kind);
  if (!communicator.is_root()) own.tree = {.parents = {}};
  return {.tree = {JoinValues(communicator, std::move(own.tree.parents)),
                   JoinValues(communicator, std::move(own.tree.module_of))},
          .catch_all = JoinValues(communicator, std::vector{own.catch_all})[0]};
}

std::vector<float> SupportsOf(const BuildState& state, Kind kind) {
  const EntityGraph& graph = state.graphs[kind];
  std::vector<float> supports(graph.undirected.size(), 1);
  if (!IsDerived(state.dataset, kind)) return supports;
  for (Vertex item = 0; item < supports.size(); ++item) {
    if (graph.popularity[item] < 2) supports[item] = DirectorySettings::kSupportOfARarity;
  }
  return supports;
}

absl::Status RunTree(BuildState& state, const StageRun& run) {
  const EntityGraph& graph = state.graphs[run.kind];
  const uint64_t seed = state.options.seed;
  FlowGraph flow =
      graph.directed ? DirectedFlow(*graph.directed) : UndirectedFlow(graph.undirected);
  std::optional<Lineage::GraphThen>& earlier = state.earlier[run.kind];
  const ModuleTree modules = earlier && earlier->modules
                                 ? AdjustModules(flow, *std::exchange(earlier->modules, {}),
                                                 state.is_changed[run.kind], seed)
                                 : Infomap(flow, seed, PartOf(run.progress, 0, 0.8));
  run.Report("codelength", Codelength(flow, modules));
  run.Report("modules", modules.size() - 1);
  run.Report("levels", std::ranges::max(modules.Depths()));
  const ModuleTree split = SplitFlatModules(flow, modules, seed);
  if (graph.directed) flow = UndirectedFlow(graph.undirected);
  const Directory& directory = state.directories[run.kind] =
      MakeDirectory(std::exchange(flow, {}), split, SupportsOf(state, run.kind),
                    SharedEarlierDirectory(state, run.kind), seed);
  ASSIGN_OR_RETURN(CommunityTree tree,
                   Binarize(graph.undirected, NestModules(directory.tree, split)));
  run.Report("depth", tree.Depth());
  state.trees[run.kind] = std::move(tree);
  return state.communicator.is_root() ? WriteModules(*state.database, run.kind, modules)
                                      : absl::OkStatus();
}

absl::Status RunDirectory(BuildState& state, const StageRun& run) {
  const Directory directory = std::exchange(state.directories[run.kind], {});
  const std::vector<SharesInside> shares =
      FindSharesInside(state.graphs[run.kind].undirected, directory.tree);
  if (!state.communicator.is_root()) return absl::OkStatus();
  CommunityTables tables = LayOutDirectory(run.kind, directory, shares, [&](Vertex vertex) {
    return state.members.popularity(run.kind, vertex);
  });
  std::vector<uint32_t> carries_on(directory.carries_on.begin() + 1, directory.carries_on.end());
  for (uint32_t& old : carries_on) old = old == kNone ? kNone : old - 1;
  run.Report("communities", tables.size());
  run.Report("levels", std::ranges::max(directory.tree.Depths()));
  return StoreFamily(state, tables, nullptr, std::move(carries_on));
}

}  // namespace

const Stage kTreeStage = {.name = "tree",
                          .option = "tree",
                          .per_graph = true,
                          .is_shared = true,
                          .reads_entities = false,
                          .missing = MissingGraph,
                          .run = RunTree};
const Stage kDirectoryStage = {.name = "directory",
                               .option = "tree",
                               .per_graph = true,
                               .is_shared = true,
                               .missing = MissingGraph,
                               .run = RunDirectory};

}  // namespace coterie
