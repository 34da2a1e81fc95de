#include "offline/overlap/link_communities.h"

#include <algorithm>
#include <utility>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/overlap/outliers.h"
#include "offline/overlap/settings.h"
#include "offline/tree/contract.h"
#include "offline/tree/louvain.h"
#include "offline/tree/map_equation.h"
#include "offline/tree/objectives.h"
#include "offline/tree/settings.h"

namespace coterie {

namespace {

// In a large graph, each triple starts with the others of its user, its item or its tag, whichever
// it is linked to most. Those are a clique of the line graph. From single triples the search ends
// in fragments of such cliques, with a longer code and in four times the time.
Clustering FirstGuess(std::span<const Tagging> taggings, const FlowGraph& flow) {
  if (flow.size() < TreeSettings::kLargeGraph) return Clustering::Singletons(flow.size());
  return Clustering::FromPartial(ByVertex(flow.links, [&](uint32_t triple) {
    const Tagging& own = taggings[triple];
    ByKind<float> weights{};
    for (const Arc arc : flow.links[triple]) {
      const Tagging& other = taggings[arc.target];
      weights[Kind::kUsers] += arc.weight * static_cast<float>(other.user == own.user);
      weights[Kind::kItems] += arc.weight * static_cast<float>(other.item == own.item);
      weights[Kind::kTags] += arc.weight * static_cast<float>(other.tag == own.tag);
    }
    const Kind strongest =
        std::ranges::max(kAllKinds, {}, [&](Kind kind) { return weights[kind]; });
    return (Size32(kAllKinds) * own[strongest]) + Number(strongest);
  }));
}

// Joins each of the `groups` of `parts`, unless that costs over `margin` bits for each visit to it.
Clustering JoinWhereShorter(const FlowGraph& parts, const Clustering& groups, double margin) {
  const std::vector<uint32_t>& group_of = groups.cluster_of;
  std::vector<double> costs(groups.count);
  std::vector<double> enters(groups.count);
  double total_enter = 0;
  for (uint32_t part = 0; part < parts.size(); ++part) {
    costs[group_of[part]] += MapEquation::ModuleCost(parts.nodes[part]);
    enters[group_of[part]] += parts.nodes[part].enter;
    total_enter += parts.nodes[part].enter;
  }
  const std::vector<Flow> wholes = ClusterFlows(parts, groups);
  std::vector<uint32_t> first_of(groups.count, kNone);
  std::vector<uint32_t> labels = Iota(parts.size());
  for (uint32_t part = 0; part < parts.size(); ++part) {
    const uint32_t group = group_of[part];
    const Flow& whole = wholes[group];
    if (first_of[group] == kNone) first_of[group] = part;
    if (MapEquation::ModuleCost(whole) + PLogP(total_enter - enters[group] + whole.enter) <
        costs[group] + PLogP(total_enter) + (margin * whole.visits))
      labels[part] = first_of[group];
  }
  return Clustering::FromLabels(std::move(labels));
}

// A community can be left in many fragments, of which no two gain by merging, although all together
// would. Modularity proposes such groups, and the map equation judges each.
Clustering JoinFragments(const FlowGraph& flow, const ScoredClustering& found, Random& random) {
  const Clustering joined = JoinWhereShorter(
      found.contracted, Cluster(found.contracted, Modularity(), random).clustering, 0);
  if (joined.count == found.clustering.count) return found.clustering;
  return Recluster(flow, MapEquation(), found.clustering.GroupedBy(joined), random).clustering;
}

// Moves and merges alone would never divide a cluster. So each is divided as `fresh` divides it,
// where that pays.
Clustering KeepNear(const FlowGraph& flow, const Clustering& earlier, const Clustering& fresh,
                    Random& random) {
  const Clustering moved = Recluster(flow, MapEquation(), earlier, random).clustering;
  const Clustering pieces = moved.IntersectedWith(fresh);
  FlowGraph inner = Contract(flow, pieces);
  inner.links = LinksWithin(inner.links, pieces.Within(moved));
  const Clustering parts = pieces.GroupedBy(Cluster(inner, MapEquation(), random).clustering);
  const Clustering divided = parts.GroupedBy(JoinWhereShorter(
      Contract(flow, parts), parts.Within(moved), ThemeSettings::kMinSavingToDivide));
  return JoinFragments(flow, Recluster(flow, MapEquation(), divided, random), random);
}

Clustering LargestFirst(const Clustering& clusters) {
  const std::vector<uint32_t> sizes = clusters.Sizes();
  std::vector<uint32_t> by_size = Iota(clusters.count);
  std::ranges::stable_sort(by_size, std::greater(),
                           [&](uint32_t cluster) { return sizes[cluster]; });
  return clusters.GroupedBy({.cluster_of = Inverse(by_size), .count = clusters.count});
}

}  // namespace

Clustering ClusterTriples(std::span<const Tagging> taggings, const FlowGraph& line_graph,
                          std::span<const uint32_t> earlier, uint64_t seed,
                          const ProgressCallback& progress) {
  Random random(seed);
  const ScoredClustering found =
      ClusterFrom(line_graph, MapEquation(), FirstGuess(taggings, line_graph), random, progress);
  Clustering joined = JoinFragments(line_graph, found, random);
  if (!earlier.empty())
    joined = KeepNear(line_graph, Clustering::FromPartial(earlier), joined, random);
  return LargestFirst(ReassignOutliers(taggings, std::move(joined)));
}

Clustering AdjustTriples(std::span<const Tagging> taggings, std::vector<uint32_t> earlier,
                         const LineGraphOptions& options, uint64_t seed) {
  std::vector<uint32_t> added;
  uint32_t count = 0;
  for (uint32_t triple = 0; triple < earlier.size(); ++triple) {
    if (earlier[triple] == kNone) added.push_back(triple);
    if (earlier[triple] != kNone) count = std::max(count, earlier[triple] + 1);
  }
  const Graph links = LinkChosenTriples(taggings, added, options, seed);
  SparseSums sums(count + added.size());
  for (uint32_t row = 0; row < added.size(); ++row) {
    sums.Clear();
    for (const Arc& arc : links[row]) {
      if (earlier[arc.target] != kNone) sums.Add(earlier[arc.target], arc.weight);
    }
    earlier[added[row]] =
        sums.keys().empty()
            ? count++
            : std::ranges::max(sums.keys(), {}, [&](uint32_t cluster) { return sums[cluster]; });
  }
  return LargestFirst(Clustering::FromPartial(earlier));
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
