#include "offline/coi/coi_builder.h"

#include <algorithm>
#include <utility>

#include "tbb/parallel_for.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/index/coi.h"
#include "offline/coi/harmonize.h"
#include "offline/coi/interest_model.h"
#include "offline/coi/refine.h"
#include "offline/coi/settings.h"
#include "offline/graph/nearest_neighbors.h"

namespace coterie {
namespace {

Clustering DivideEach(const Graph& graph, const Clustering& parents, uint32_t cap, uint64_t seed,
                      uint32_t trials) {
  const std::vector<Graph> graphs = SplitGraph(graph, parents);
  std::vector<Clustering> parts(parents.count);
  tbb::parallel_for(0U, parents.count, [&](uint32_t parent) {
    parts[parent] = Harmonize(graphs[parent], cap, Random(seed, parent).Next(), trials);
  });
  const Graph members = parents.Members();
  Clustering children{.cluster_of = std::vector<uint32_t>(graph.size())};
  for (uint32_t parent = 0; parent < parents.count; ++parent) {
    for (size_t i = 0; i < members[parent].size(); ++i)
      children.cluster_of[members[parent][i].target] = children.count + parts[parent].cluster_of[i];
    children.count += parts[parent].count;
  }
  return children;
}

Graph FeatureVectors(const InterestModel& model, const Profiles<UserId>& profiles) {
  Graph vectors;
  std::vector<Arc> features;
  for (uint32_t user = 0; user < profiles.items.size(); ++user) {
    features.clear();
    model.ForEachFeature(profiles[user], [&](uint32_t feature, float weight) {
      features.push_back({feature, weight});
    });
    std::ranges::sort(features, {}, &Arc::target);
    vectors.AddVertex(features);
  }
  return vectors;
}

}  // namespace

std::vector<Clustering> DivideIntoCois(const Graph& similarity, std::span<const uint32_t> caps,
                                       uint64_t seed, uint32_t trials,
                                       const ProgressCallback& progress) {
  Random random(seed);
  std::vector<Clustering> levels;
  for (const uint32_t cap : caps) {
    levels.push_back(DivideEach(similarity,
                                levels.empty() ? ConnectedComponents(similarity) : levels.back(),
                                cap, random.Next(), trials));
    Refine(similarity, caps, random, levels);
    progress(static_cast<double>(levels.size()) / static_cast<double>(caps.size()));
  }
  return levels;
}

CoiData LinkBySimilarity(const Dataset& dataset, const Graph& interests, Communicator& communicator,
                         const ProgressCallback& progress) {
  CoiData data{.model = MakeInterestModel(dataset, interests)};
  ByInterest<Graph> profiles;
  for (uint32_t user = 0; user < interests.size(); ++user) {
    const Profile profile = data.model.MakeProfile(interests[user]);
    profiles.items.AddVertex(profile.items);
    profiles.classes.AddVertex(profile.classes);
  }
  data.profiles = {{std::move(profiles.items), std::move(profiles.classes)}};
  const Graph nearest = NearestNeighbors(
      FeatureVectors(data.model, data.profiles), data.model.feature_count(),
      {.neighbors = CoiIndex::kNeighbors, .max_rows_per_feature = CoiSettings::kMaxUsersOfAFeature},
      communicator, progress);
  data.similarity = Symmetrize(nearest, Mutual::kKeepHeavier);
  return data;
}

}  // namespace coterie
