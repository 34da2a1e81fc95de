#include <algorithm>
#include <string>
#include <vector>

#include "coterie/v1/personalized.pb.h"
#include "server/query/answers.h"
#include "server/query/communities/messages.h"
#include "server/query/fields.h"
#include "server/query/need/need_reader.h"
#include "server/query/need/vertex_need.h"
#include "server/query/personalized/community_id.h"
#include "server/query/personalized/genetic.h"
#include "server/query/personalized/guided_fitness.h"
#include "server/query/personalized/nearest_vertices.h"
#include "server/query/personalized/opening.h"
#include "server/query/personalized/partition.h"
#include "server/query/personalized/settings.h"
#include "server/query/personalized/summaries.h"
#include "server/query/personalized/tiles.h"
#include "server/query/presenter.h"
#include "server/query/recency.h"

namespace coterie {
namespace {

using CommunitiesRequest = v1::GetPersonalizedCommunitiesRequest;
using CommunitiesResponse = v1::GetPersonalizedCommunitiesResponse;

constexpr uint64_t kMaxChromosomes = 100'000;

struct CommunitiesSettings {
  OpeningOptions opening;
  std::optional<double> relevance_weight;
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
  if (request.has_need() || request.within_id().empty()) RETURN_IF_ERROR(CheckNeed(request.need()));
  RETURN_IF_ERROR(CheckLength("locate_ids", request.locate_ids_size(), kMaxVertices, "ids"));
  if (!v1::PruningMethod_IsValid(request.method())) {
    return InvalidArgument(
        "method is {}; it must be PRUNING_METHOD_MODULARITY or PRUNING_METHOD_GENETIC",
        static_cast<int>(request.method()));
  }
  CommunitiesSettings settings;
  RETURN_IF_ERROR(ReadCount("max_communities", request.max_communities(), 1, 500,
                            settings.opening.max_communities));
  RETURN_IF_ERROR(ReadOptional("resolution", request.has_resolution(), request.resolution(), 0, 100,
                               settings.opening.resolution));
  RETURN_IF_ERROR(ReadOptional("relevance_weight", request.has_relevance_weight(),
                               request.relevance_weight(), 0, 1, settings.relevance_weight));
  settings.is_guided = request.genetic().guided();
  if (settings.is_guided) settings.genetic = GuidedDefaults();
  RETURN_IF_ERROR(ReadGenetic(request.genetic(), settings.genetic));
  settings.genetic.communities = settings.opening.max_communities;
  settings.genetic.relevance_weight =
      settings.relevance_weight.value_or(settings.genetic.relevance_weight);
  return settings;
}

// What is to be divided. It has no ranges if that is a whole graph.
absl::StatusOr<CommunityRanges> ReadWithin(const Snapshot& snapshot,
                                           const CommunitiesRequest& request) {
  CommunityRanges within;
  ASSIGN_OR_RETURN(within.graph, ReadGraph(snapshot, request.graph()));
  const Kind asked = within.graph;
  const std::string& id = request.within_id();
  if (IsStoredId(snapshot, id)) {
    ASSIGN_OR_RETURN(const StoredCommunity stored, FindCommunity(snapshot, "within_id", id));
    if (stored.tables->family.kind > CommunityKind::kUsers)
      return InvalidArgument("within_id is {}; it must be a community of the directory or of a map",
                             Quoted(id));
    within.graph = stored.tables->family.member_kind();
    ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(within.graph));
    within.ranges = {
        index->tree.range(TreeDirectory{index->tree, stored.tables}.NodeOf(stored.number))};
  } else if (!id.empty()) {
    ASSIGN_OR_RETURN(within, DecodeCommunityId(snapshot, "within_id", id));
  }
  if (request.graph() == v1::GRAPH_UNSPECIFIED || within.graph == asked) return within;
  return InvalidArgument("within_id is a community of {}; leave graph out", KindName(within.graph));
}

// One request, as of one snapshot.
class Mapper {
 public:
  Mapper(const QueryContext& context, const CommunitiesSettings& settings,
         const CommunityRanges& within, const TreeIndex& index)
      : context_(context),
        snapshot_(context.snapshot),
        settings_(settings),
        graph_(within.graph),
        index_(index),
        scope_(within.ranges.empty() ? Scope(index.tree) : Scope(index.tree, within.ranges)),
        directory_{index.tree, snapshot_.communities().FindFamily(KindName(graph_)),
                   [this](uint32_t community) {
                     return community != kNone &&
                            snapshot_.IsHidden({directory_.tables, community});
                   }},
        presenter_(snapshot_) {}

  absl::Status Read(const CommunitiesRequest& request) {
    RETURN_IF_ERROR(presenter_.Read(request, {graph_}));
    ASSIGN_OR_RETURN(const double recency, ReadRecency(snapshot_, request));
    if (request.has_need()) {
      ASSIGN_OR_RETURN(const GivenNeed given,
                       ReadNeedInTree(context_, graph_, index_.tree.order, request.need(), recency,
                                      unknown_ids_));
      presenter_.visibility(graph_).HidePassedOver(given.reactions,
                                                   presenter_.snapshot().seen_since());
      focus_ = given.Focus();
      if (request.need().has_text()) least_weight_ = MapSettings::kLeastMatch * focus_[0].weight;
      own_ = given.self == kNone ? given.vertices : Need{{given.self, 1}};
    }
    need_vector_ = NeedVector(index_.vectors, focus_);
    for (Need* const need : {&focus_, &own_})
      std::erase_if(*need, [&](const Share& share) { return !scope_.Contains(share.position); });
    return absl::OkStatus();
  }

  absl::Status CutGenetically() {
    if (focus_.empty()) return absl::OkStatus();
    GeneticOptions options = settings_.genetic;
    options.threads = context_.threads;
    options.communicator = context_.communicator;
    const std::vector<Position> nearest =
        NearestVertices(index_, focus_, need_vector_[0], options.top_vertices, context_.workspace);
    ASSIGN_OR_RETURN(
        GeneticCut best,
        settings_.is_guided
            ? GuidedGeneticPrune(index_, scope_, focus_, nearest, options, context_.stop)
            : GeneticPrune(index_, scope_, need_vector_[0], nearest, options, context_.stop));
    cuts_ = std::move(best.cuts);
    if (!is_whole()) return absl::OkStatus();
    catch_alls_ = {CommunityTree::kRoot};
    const Partition partition(scope_, cuts_);
    for (const Community& community : partition.communities()) {
      if (settings_.is_guided &&
          GuidedFitness::IsCatchAll(index_.tree, community.node, community.size))
        catch_alls_.push_back(community.node);
    }
    return absl::OkStatus();
  }

  // It also serves where the genetic method has nothing to go by.
  void OpenUnlessCut() {
    if (!cuts_.empty()) return;
    Need need = focus_;
    std::erase_if(need, [&](const Share& share) { return share.weight < least_weight_; });
    // A user has a community of their own, among those whom they follow.
    if (own_.size() == 1 && std::ranges::count(need, own_[0].position, &Share::position) == 0)
      need.insert(need.begin(), {own_[0].position, need.empty() ? 1 : need[0].weight});
    const FacetGraph facets{index_.graph, index_.vectors, snapshot_.RelatedInPlaceOfLinks(graph_),
                            index_.labels ? &*index_.labels : nullptr};
    cuts_ = OpenDirectory(scope_, directory_, facets, need, settings_.opening, context_.workspace);
    if (is_whole() && directory_.tables != nullptr) catch_alls_ = {CommunityTree::kRoot};
  }

  void Write(const CommunitiesRequest& request, CommunitiesResponse& response) {
    const Partition partition(scope_, cuts_);
    std::vector<Summary> summaries =
        Summarize(index_, partition, own_, need_vector_[0], settings_.relevance_weight);
    if (!settings_.relevance_weight) {
      std::ranges::stable_partition(summaries, [&](const Summary& one) {
        return !one.own.empty() ||
               std::ranges::count(catch_alls_, partition.communities()[one.community].node) == 0;
      });
    }
    WriteTiles(presenter_, graph_, index_, directory_, partition, summaries, catch_alls_, response);
    std::vector<int> places(summaries.size());
    for (int place = 0; const Summary& summary : summaries) places[summary.community] = place++;
    for (const std::string& id : request.locate_ids()) {
      const std::optional<Vertex> vertex = snapshot_.catalog(graph_).Find(id);
      const Position position =
          vertex ? PlaceInTree(snapshot_, graph_, index_.tree.order.position(*vertex)) : kNone;
      if (position == kNone) {
        unknown_ids_.emplace_back(id);
      } else if (scope_.Contains(position)) {
        (*response.mutable_locations())[id] =
            response.communities(places[partition.Locate(position)]).id();
      }
    }
    WriteDistinct(unknown_ids_, *response.mutable_unknown_ids());
    response.set_graph(ToProtoGraph(graph_));
    response.set_index_version(snapshot_.version());
  }

 private:
  bool is_whole() const { return scope_.size() == index_.tree.leaf_count(); }

  const QueryContext& context_;
  const Snapshot& snapshot_;
  const CommunitiesSettings& settings_;
  const Kind graph_;
  const TreeIndex& index_;
  const Scope scope_;
  const TreeDirectory directory_;
  Presenter presenter_;
  // What the scope is divided around, and what `need_share` goes by. They differ only for a
  // `user_id` on the user graph: those whom the user follows, and the user.
  Need focus_;
  Need own_;
  double least_weight_ = 0;  // Of a vertex that the default cut goes by.
  Matrix need_vector_;
  std::vector<std::string_view> unknown_ids_;
  std::vector<Node> cuts_;
  std::vector<Node> catch_alls_;
};

}  // namespace

absl::Status Answer(const QueryContext& context, const CommunitiesRequest& request,
                    CommunitiesResponse& response) {
  ASSIGN_OR_RETURN(const CommunitiesSettings settings, ReadSettings(request));
  ASSIGN_OR_RETURN(const CommunityRanges within, ReadWithin(context.snapshot, request));
  ASSIGN_OR_RETURN(const TreeIndex* index, context.snapshot.tree_index(within.graph));
  Mapper mapper(context, settings, within, *index);
  RETURN_IF_ERROR(mapper.Read(request));

  context.Begin(Phase::kSearch);
  if (request.method() == v1::PRUNING_METHOD_GENETIC) RETURN_IF_ERROR(mapper.CutGenetically());
  mapper.OpenUnlessCut();
  RETURN_IF_ERROR(context.stop());

  context.Begin(Phase::kWrite);
  mapper.Write(request, response);
  return absl::OkStatus();
}

}  // namespace coterie
