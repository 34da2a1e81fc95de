#include "common/layout/coi_layout.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "common/layout/names.h"

namespace coterie {
namespace {

constexpr size_t kHighlights = 5;
constexpr size_t kHoldersPerFeature = 200;

Graph MeanProfiles(const Rows<Arc>& by_user, const Graph& members, size_t interests) {
  Graph means;
  SparseSums sums(interests);
  for (uint32_t coi = 0; coi < members.size(); ++coi) {
    for (const Arc& member : members[coi]) {
      for (const Arc& interest : by_user[member.target])
        sums.Add(interest.target, interest.weight / static_cast<double>(members[coi].size()));
    }
    sums.MoveTo(means.arcs);
    means.EndVertex();
  }
  return Heaviest(means);
}

// An interest stands out by the share of members who have it, times the log of how much commoner it
// is among them than among all users.
Graph Highlights(const Rows<Arc>& by_user, const Graph& members, size_t interests) {
  std::vector<double> overall(interests);
  for (const Arc& interest : by_user.entries) overall[interest.target] += 1.0 / by_user.size();
  Graph scores;
  SparseSums shares(interests);
  for (uint32_t coi = 0; coi < members.size(); ++coi) {
    shares.Clear();
    for (const Arc& member : members[coi]) {
      for (const Arc& interest : by_user[member.target])
        shares.Add(interest.target, 1.0 / static_cast<double>(members[coi].size()));
    }
    for (const uint32_t interest : shares.keys()) {
      scores.arcs.push_back(
          {interest, static_cast<float>(shares[interest] *
                                        std::log1p(shares[interest] / overall[interest]))});
    }
    scores.EndVertex();
  }
  return Heaviest(scores, kHighlights);
}

CoiLevel MakeLevel(const CoiData& data, const Clustering& cois) {
  Graph members = cois.Members();
  for (Arc& member : members.arcs) {
    member.weight = 0;
    for (const Arc& link : data.similarity[member.target]) {
      if (cois.cluster_of[link.target] == cois.cluster_of[member.target])
        member.weight += link.weight;
    }
  }
  CoiLevel level{.coi_of = cois.cluster_of,
                 .members = Heaviest(members),
                 .neighbors = Heaviest(LinksBetween(data.similarity, cois))};
  const auto summarize = [&](bool by_class) {
    const size_t interests = data.model.rarity.of(by_class).size();
    level.profiles.of(by_class) = MeanProfiles(data.profiles.of(by_class), members, interests);
    level.highlights.of(by_class) = Highlights(data.profiles.of(by_class), members, interests);
  };
  summarize(/*by_class=*/false);
  summarize(/*by_class=*/true);
  return level;
}

}  // namespace

CoiIndex LayOutCois(const CoiData& data) {
  const InterestModel& model = data.model;
  CoiIndex index{
      .model = model, .profiles = data.profiles, .similarity = Heaviest(data.similarity)};
  for (const Clustering& cois : data.levels) index.levels.push_back(MakeLevel(data, cois));
  for (uint32_t level = 0; level < data.serials.size(); ++level)
    index.levels[level].names = LayOutCommunityNames(CoiFamily(level).name, data.serials[level]);

  std::vector<uint32_t> classes = Iota(model.class_names.size());
  std::ranges::stable_sort(classes, {},
                           [&](uint32_t number) { return model.rarity.classes[number]; });
  index.class_names = LayOutNameFinder(model.class_names, classes);

  std::vector<float> lengths;
  Graph vectors;
  for (Vertex user = 0; user < data.similarity.size(); ++user) {
    double square = 0;
    model.ForEachFeature(data.profiles[user],
                         [&](uint32_t, double weight) { square += weight * weight; });
    lengths.push_back(static_cast<float>(std::sqrt(square)));
    model.ForEachFeature(data.profiles[user], [&](uint32_t feature, float weight) {
      vectors.arcs.push_back({feature, weight / lengths[user]});
    });
    vectors.EndVertex();
  }
  index.lengths = std::move(lengths);
  index.holders = Heaviest(Transpose(vectors, model.feature_count()), kHoldersPerFeature);
  return index;
}

}  // namespace coterie
