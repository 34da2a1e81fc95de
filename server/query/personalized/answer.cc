#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "coterie/v1/personalized.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/need/need_reader.h"
#include "server/query/need/vertex_need.h"
#include "server/query/personalized/community_id.h"
#include "server/query/personalized/genetic.h"
#include "server/query/personalized/guided_fitness.h"
#include "server/query/personalized/modularity_cut.h"
#include "server/query/personalized/nearest_vertices.h"
#include "server/query/personalized/page_rank.h"
#include "server/query/personalized/partition.h"
#include "server/query/personalized/remainders.h"
#include "server/query/personalized/settings.h"
#include "server/query/personalized/summaries.h"
#include "server/query/prefetch.h"
#include "server/query/presenter.h"
#include "server/query/recency.h"

namespace coterie {
namespace {

using CommunitiesRequest = v1::GetPersonalizedCommunitiesRequest;
using CommunitiesResponse = v1::GetPersonalizedCommunitiesResponse;

constexpr uint64_t kMaxChromosomes = 100'000;

// A graph that comes from the interests has only each item's strongest links. The more of a region
// a need covers, the more of the weaker ones between its items are missing, and the region would
// fall apart.
double ResolutionOnADerivedGraph(double usual, size_t vertices) {
  return usual * std::clamp(std::pow(MapSettings::kUsualNeed / static_cast<double>(vertices),
                                     MapSettings::kResolutionExponent),
                            MapSettings::kLeastResolutionFactor,
                            MapSettings::kGreatestResolutionFactor);
}

struct CommunitiesSettings {
  uint32_t max_communities = 50;
  double resolution = 0.75;
  double relevance_weight = 0.6;
  GeneticOptions genetic;
  bool is_guided = false;
};

absl::Status ReadGenetic(const v1::GeneticOptions& given, GeneticOptions& options) {
  RETURN_IF_ERROR(
      ReadCount("genetic.population", given.population(), 2, 10'000, options.population));
  RETURN_IF_ERROR(ReadOptional("genetic.generations", given.has_generations(), given.generations(),
                               0, 50'000, options.generations));
  RETURN_IF_ERROR(ReadOptional("genetic.crossover_rate", given.has_crossover_rate(),
                               given.crossover_rate(), 0, 1, options.crossover_rate));
  RETURN_IF_ERROR(ReadOptional("genetic.mutation_rate", given.has_mutation_rate(),
                               given.mutation_rate(), 0, 1, options.mutation_rate));
  RETURN_IF_ERROR(ReadCount("genetic.max_depth", given.max_depth(), 1, 64, options.max_depth));
  RETURN_IF_ERROR(
      ReadCount("genetic.top_vertices", given.top_vertices(), 2, 100, options.top_vertices));
  if (given.has_seed()) options.seed = given.seed();
  return CheckLength("genetic.population times genetic.generations",
                     uint64_t{options.population} * options.generations, kMaxChromosomes,
                     "chromosomes");
}

absl::StatusOr<CommunitiesSettings> ReadSettings(const CommunitiesRequest& request) {
  RETURN_IF_ERROR(CheckNeed(request.need()));
  RETURN_IF_ERROR(CheckLength("locate_ids", request.locate_ids_size(), kMaxVertices, "ids"));
  if (!v1::PruningMethod_IsValid(request.method())) {
    return InvalidArgument(
        "method is {}; it must be PRUNING_METHOD_MODULARITY or PRUNING_METHOD_GENETIC",
        static_cast<int>(request.method()));
  }
  CommunitiesSettings settings;
  RETURN_IF_ERROR(
      ReadCount("max_communities", request.max_communities(), 1, 500, settings.max_communities));
  RETURN_IF_ERROR(ReadOptional("resolution", request.has_resolution(), request.resolution(), 0, 100,
                               settings.resolution));
  RETURN_IF_ERROR(ReadOptional("relevance_weight", request.has_relevance_weight(),
                               request.relevance_weight(), 0, 1, settings.relevance_weight));
  settings.is_guided = request.genetic().guided();
  if (settings.is_guided) settings.genetic = GuidedDefaults();
  RETURN_IF_ERROR(ReadGenetic(request.genetic(), settings.genetic));
  settings.genetic.communities = settings.max_communities;
  settings.genetic.relevance_weight = settings.relevance_weight;
  return settings;
}

// What the graph is divided around, and what `need_share` goes by. They differ only for a `user_id`
// on the user graph: those whom the user follows, and the user.
struct Needs {
  Need focus;
  Need own;
};

Needs NeedsOf(const GivenNeed& given) {
  return {given.Focus(), given.self == kNone ? given.vertices : Need{{given.self, 1}}};
}

ChosenCuts CutByModularity(const TreeIndex& index, const Needs& needs,
                           const CommunitiesSettings& settings, Workspace& workspace) {
  const std::vector<Share> ranks = PersonalizedPageRank(index.graph, needs.focus, workspace);
  const CutOptions options =
      CutOptionsFor(index.tree, needs.focus, settings.max_communities, settings.resolution);
  std::vector<Share> to_keep = needs.focus;
  if (needs.own[0].position != needs.focus[0].position) to_keep.push_back(needs.own[0]);
  return ChooseCuts(index, ModularityCut(index, ranks, options, workspace), to_keep,
                    settings.max_communities);
}

absl::StatusOr<ChosenCuts> CutGenetically(const QueryContext& context, const TreeIndex& index,
                                          const Need& need, std::span<const float> need_vector,
                                          const CommunitiesSettings& settings) {
  GeneticOptions options = settings.genetic;
  options.threads = context.threads;
  options.communicator = context.communicator;
  const std::vector<Position> nearest =
      NearestVertices(index, need, need_vector, options.top_vertices, context.workspace);
  ASSIGN_OR_RETURN(GeneticCut best,
                   settings.is_guided
                       ? GuidedGeneticPrune(index, need, nearest, options, context.stop)
                       : GeneticPrune(index, need_vector, nearest, options, context.stop));
  ChosenCuts chosen{.cuts = std::move(best.cuts), .remainders = {CommunityTree::kRoot}};
  if (!settings.is_guided) return chosen;
  const Partition partition(index.tree, chosen.cuts);
  for (const Community& community : partition.communities()) {
    if (GuidedFitness::IsCatchAll(index.tree, community.node, community.size))
      chosen.remainders.push_back(community.node);
  }
  return chosen;
}

// Returns the id of each community of the partition.
std::vector<std::string> WriteCommunities(const Presenter& presenter, Kind graph,
                                          const CommunityTree& tree, const Partition& partition,
                                          std::span<const Node> remainders,
                                          std::span<const Summary> summaries,
                                          CommunitiesResponse& response) {
  const Snapshot& snapshot = presenter.snapshot();
  const Catalog& catalog = snapshot.catalog(graph);
  for (const Summary& summary : summaries) {
    for (const Vertex member : summary.top_members) PrefetchEntity(catalog, member);
  }
  std::vector<std::string> ids(summaries.size());
  for (const Summary& summary : summaries) {
    const Community& community = partition.communities()[summary.community];
    ids[summary.community] = EncodeCommunityId(snapshot, {graph, RangesOf(tree, community)});
    v1::PersonalizedCommunity& out = *response.add_communities();
    out.set_id(ids[summary.community]);
    out.set_code(tree.Code(community.node));
    out.set_size(community.size);
    out.set_is_catch_all(std::ranges::count(remainders, community.node) > 0);
    out.set_relevance(summary.relevance);
    out.set_need_share(summary.need_share);
    out.mutable_labels()->Reserve(static_cast<int>(summary.labels.size()));
    out.mutable_top_members()->Reserve(static_cast<int>(summary.top_members.size()));
    for (const std::string_view label : summary.labels) out.add_labels()->assign(label);
    for (const Vertex member : summary.top_members)
      presenter.Add(graph, member, *out.mutable_top_members());
  }
  return ids;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const CommunitiesRequest& request,
                    CommunitiesResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(CommunitiesSettings settings, ReadSettings(request));
  ASSIGN_OR_RETURN(const Kind graph, ReadGraph(snapshot, request.graph()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(graph));
  const CommunityTree& tree = index->tree;
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, {graph}));
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const double recency, ReadRecency(snapshot, request));
  ASSIGN_OR_RETURN(const GivenNeed given, ReadNeedInTree(context, graph, tree.order, request.need(),
                                                         recency, unknown_ids));
  presenter.visibility(graph).HidePassedOver(given.reactions);
  const Needs needs = NeedsOf(given);
  if (!request.has_resolution() && graph == Kind::kItems && HasDerivedGraph(snapshot.manifest()))
    settings.resolution = ResolutionOnADerivedGraph(settings.resolution, needs.focus.size());
  const Matrix need_vector = NeedVector(index->vectors, needs.focus);

  context.Begin(Phase::kSearch);
  ASSIGN_OR_RETURN(const ChosenCuts chosen,
                   request.method() == v1::PRUNING_METHOD_GENETIC
                       ? CutGenetically(context, *index, needs.focus, need_vector[0], settings)
                       : CutByModularity(*index, needs, settings, context.workspace));
  RETURN_IF_ERROR(context.stop());

  context.Begin(Phase::kWrite);
  const Partition partition(tree, chosen.cuts);
  const std::vector<Summary> summaries =
      Summarize(*index, partition, needs.own, need_vector[0], settings.relevance_weight,
                presenter.visibility(graph), snapshot.hidden().of_graphs[graph], context.workspace);
  const std::vector<std::string> ids =
      WriteCommunities(presenter, graph, tree, partition, chosen.remainders, summaries, response);
  for (const std::string& id : request.locate_ids()) {
    const std::optional<Vertex> vertex = snapshot.catalog(graph).Find(id);
    const Position position =
        vertex ? PlaceInTree(snapshot, graph, tree.order.position(*vertex)) : kNone;
    if (position != kNone) {
      (*response.mutable_locations())[id] = ids[partition.Locate(position)];
    } else {
      unknown_ids.emplace_back(id);
    }
  }
  WriteDistinct(unknown_ids, *response.mutable_unknown_ids());
  response.set_graph(ToProtoGraph(graph));
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
