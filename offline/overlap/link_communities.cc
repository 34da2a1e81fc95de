#include "offline/overlap/link_communities.h"

#include <algorithm>
#include <utility>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "offline/overlap/outliers.h"
#include "offline/tree/louvain.h"
#include "offline/tree/node_mover.h"
#include "offline/tree/objectives.h"

namespace coterie {

namespace {

// In a large graph, each triple starts with the others of its user, its item or its tag, whichever
// it is linked to most. Those are a clique of the line graph. From single triples the search ends
// in fragments of such cliques, with a longer code and in four times the time.
Clustering FirstGuess(std::span<const Tagging> taggings, const FlowGraph& flow) {
  if (flow.size() < kLargeGraph) return Clustering::Singletons(flow.size());
  std::vector<uint32_t> labels(flow.size());
  ForEachNode(flow, [&](uint32_t triple) {
    const Tagging& own = taggings[triple];
    ByKind<float> weights{};
    for (const Arc& arc : flow.links[triple]) {
      const Tagging& other = taggings[arc.target];
      weights[Kind::kUsers] += arc.weight * static_cast<float>(other.user == own.user);
      weights[Kind::kItems] += arc.weight * static_cast<float>(other.item == own.item);
      weights[Kind::kTags] += arc.weight * static_cast<float>(other.tag == own.tag);
    }
    const Kind strongest =
        std::ranges::max(kAllKinds, {}, [&](Kind kind) { return weights[kind]; });
    labels[triple] = (Size32(kAllKinds) * own[strongest]) + Number(strongest);
  });
  return Clustering::FromPartial(labels);
}

// A community can be left in many fragments, of which no two gain by merging, although all together
// would. Modularity proposes such groups, and the map equation judges each.
Clustering JoinFragments(const FlowGraph& flow, const ScoredClustering& found, Random& random,
                         Communicator& communicator) {
  const ScoredClustering groups = Cluster(found.contracted, Modularity(), random);
  const std::vector<uint32_t>& group_of = groups.clustering.cluster_of;
  std::vector<double> costs(groups.clustering.count);
  std::vector<double> enters(groups.clustering.count);
  double total_enter = 0;
  for (uint32_t cluster = 0; cluster < group_of.size(); ++cluster) {
    const Flow& part = found.contracted.nodes[cluster];
    costs[group_of[cluster]] += MapEquation::ModuleCost(part);
    enters[group_of[cluster]] += part.enter;
    total_enter += part.enter;
  }
  std::vector<uint32_t> first_of(groups.clustering.count, kNone);
  std::vector<uint32_t> labels = Iota(group_of.size());
  for (uint32_t cluster = 0; cluster < group_of.size(); ++cluster) {
    const uint32_t group = group_of[cluster];
    const Flow& whole = groups.contracted.nodes[group];
    if (first_of[group] == kNone) first_of[group] = cluster;
    if (MapEquation::ModuleCost(whole) + PLogP(total_enter - enters[group] + whole.enter) <
        costs[group] + PLogP(total_enter))
      labels[cluster] = first_of[group];
  }
  const Clustering joined = Clustering::FromLabels(std::move(labels));
  if (joined.count == found.clustering.count) return found.clustering;
  return Recluster(flow, MapEquation(), found.clustering.GroupedBy(joined), random, communicator)
      .clustering;
}

}  // namespace

Clustering ClusterTriples(std::span<const Tagging> taggings, Graph line_graph,
                          std::span<const uint32_t> earlier, uint64_t seed,
                          Communicator& communicator, const ProgressCallback& progress) {
  const FlowGraph flow = UndirectedFlow(std::move(line_graph));
  Random random(seed);
  const ScoredClustering found =
      earlier.empty()
          ? ClusterFrom(flow, MapEquation(), FirstGuess(taggings, flow), random, communicator,
                        progress)
          : Recluster(flow, MapEquation(), Clustering::FromPartial(earlier), random, communicator);
  Clustering joined = JoinFragments(flow, found, random, communicator);
  if (!communicator.is_root()) return {};
  const Clustering clusters = ReassignOutliers(taggings, std::move(joined));
  const std::vector<uint32_t> sizes = clusters.Sizes();
  std::vector<uint32_t> by_size = Iota(clusters.count);
  std::ranges::stable_sort(by_size, std::greater(),
                           [&](uint32_t cluster) { return sizes[cluster]; });
  return clusters.GroupedBy({.cluster_of = Inverse(by_size), .count = clusters.count});
}

CommunitySet GatherMembers(std::span<const Tagging> taggings, const Clustering& clusters) {
  CommunitySet set{.support = clusters.Sizes(), .tags = MakeGraph(clusters.count, {})};
  std::vector<Edge> edges(taggings.size());
  for (const Kind kind : kAllKinds) {
    for (size_t i = 0; i < taggings.size(); ++i)
      edges[i] = {clusters.cluster_of[i], taggings[i][kind]};
    set.members.push_back(MakeGraph(clusters.count, edges));
  }
  for (uint32_t community = 0; community < clusters.count; ++community) {
    double density = set.support[community];
    for (const Graph& part : set.members) density /= static_cast<double>(part[community].size());
    set.density.push_back(static_cast<float>(density));
  }
  return set;
}

}  // namespace coterie
