#include "server/query/facets/division.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>
#include <optional>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "server/query/facets/modularity.h"
#include "server/query/facets/settings.h"
#include "server/query/facets/similarity.h"

namespace coterie {
namespace {

// Among `members`, by their places there.
Graph VoteGraph(const Similarities& similarities, std::span<const uint32_t> members) {
  const uint32_t size = Size32(members);
  const uint32_t count =
      std::min(size, std::clamp(size / FacetSettings::kVerticesPerVote, FacetSettings::kFewestVotes,
                                FacetSettings::kMostVotes));
  Graph votes;
  std::vector<float> sorted;
  std::vector<float> row(size);
  for (const uint32_t member : members) {
    std::ranges::transform(members, row.begin(),
                           [&](uint32_t other) { return similarities[member][other]; });
    sorted.clear();
    std::ranges::copy_if(row, std::back_inserter(sorted), [](float value) { return value > 0; });
    float least = FLT_MIN;
    if (sorted.size() > count) {
      std::ranges::nth_element(sorted, sorted.begin() + count - 1, std::greater());
      least = sorted[count - 1];
    }
    for (uint32_t j = 0; j < size; ++j) {
      // The power of 1.5 lets a small circle outvote the strangers that fill up its members' lists.
      if (row[j] >= least) votes.arcs.push_back({j, row[j] * std::sqrt(row[j])});
    }
    const std::span own = std::span(votes.arcs).subspan(votes.offsets.back());
    const auto total = static_cast<float>(std::max<double>(TotalWeight(own), FLT_MIN));
    for (Arc& vote : own) vote.weight /= total;
    votes.EndVertex();
  }
  return Symmetrize(votes, Mutual::kAddUp);
}

// Clusters that can be merged, with the sum of the similarities between each two.
class Agglomeration {
 public:
  Agglomeration(const Similarities& similarities, Clustering clusters)
      : clusters_(std::move(clusters)),
        sizes_(clusters_.Sizes()),
        sums_(clusters_.count, std::vector<float>(clusters_.count)),
        alive_(Iota(clusters_.count)) {
    for (uint32_t i = 0; i < similarities.size(); ++i) {
      std::vector<float>& sums = sums_[clusters_.cluster_of[i]];
      for (uint32_t j = 0; j < similarities.size(); ++j)
        sums[clusters_.cluster_of[j]] += similarities[i][j];
    }
  }

  void JoinAlike(double min_ratio) {
    for (size_t i = 0; i < alive_.size();) {
      const uint32_t own = alive_[i];
      const auto alike = std::ranges::find_if(alive_, [&](uint32_t other) {
        return other != own && sizes_[own] > 1 && sizes_[other] > 1 &&
               Mean(own, other) > min_ratio * std::sqrt(Mean(own, own) * Mean(other, other));
      });
      if (alike == alive_.end()) {
        ++i;
      } else {
        Merge(own, *alike);
      }
    }
  }

  // The smallest joins the one most like it. If it is like none, it joins the least cohesive, so
  // that unrelated vertices gather in one facet, and dilute no other.
  void ReduceTo(uint32_t count) {
    while (alive_.size() > count) {
      const uint32_t smallest =
          std::ranges::min(alive_, {}, [&](uint32_t cluster) { return sizes_[cluster]; });
      const uint32_t partner = std::ranges::max(alive_, {}, [&](uint32_t other) {
        return std::tuple(other != smallest, Mean(smallest, other), -Mean(other, other),
                          -int64_t{sizes_[other]});
      });
      Merge(smallest, partner);
    }
  }

  // Each vertex that is alone joins the cluster most like it. Those that are like none gather.
  void GatherStrays() {
    uint32_t leftovers = kNone;
    for (const uint32_t own : std::vector(alive_)) {
      if (sizes_[own] != 1) continue;
      const auto likeness = [&](uint32_t other) { return other == own ? 0 : Mean(own, other); };
      const uint32_t partner = std::ranges::max(alive_, {}, likeness);
      if (likeness(partner) > 0) {
        Merge(own, partner);
      } else if (leftovers == kNone) {
        leftovers = own;
      } else {
        Merge(own, leftovers);
      }
    }
  }

  Clustering Finish() && { return Clustering::FromLabels(std::move(clusters_.cluster_of)); }

 private:
  double Mean(uint32_t a, uint32_t b) const {
    return sums_[a][b] / std::max(1.0, 1.0 * sizes_[a] * (sizes_[b] - (a == b ? 1 : 0)));
  }

  void Merge(uint32_t from, uint32_t into) {
    for (const uint32_t other : alive_) sums_[into][other] += sums_[from][other];
    for (const uint32_t other : alive_) sums_[other][into] += sums_[other][from];
    sizes_[into] += sizes_[from];
    std::ranges::replace(clusters_.cluster_of, from, into);
    std::erase(alive_, from);
  }

  Clustering clusters_;
  std::vector<uint32_t> sizes_;
  std::vector<std::vector<float>> sums_;
  std::vector<uint32_t> alive_;
};

// Puts first a sample in which each vertex is as likely as its weight (Efraimidis and Spirakis).
void SampleByWeight(const VertexOrder& order, Need& need, size_t count) {
  std::vector<std::pair<double, Share>> keyed;
  for (const Share& share : need)
    keyed.emplace_back(std::log(1 - Random(order.vertex(share.position)).Fraction()) / share.weight,
                       share);
  std::ranges::partial_sort(keyed, keyed.begin() + static_cast<ptrdiff_t>(count), std::greater(),
                            &std::pair<double, Share>::first);
  std::ranges::transform(keyed, need.begin(), &std::pair<double, Share>::second);
}

void SetDirection(const QuantizedVectors& vectors, Facet& facet) {
  facet.direction.assign(vectors.dimensions, 0);
  for (const Share& member : facet.members) vectors.AddUnit(member.position, 1, facet.direction);
  Normalize(facet.direction);
}

// Each of `rest` stays in its former facet, or joins the nearest. Those that are near none make one
// more, if there is room.
void AssignToNearest(const QuantizedVectors& vectors, std::span<const Share> rest,
                     const FacetOptions& options, std::vector<Facet>& facets) {
  const size_t count = facets.size();
  for (Facet& facet : facets) SetDirection(vectors, facet);
  const auto home_of = [&](Position position) {
    const uint32_t former = options.former_place ? options.former_place(position).facet : kNone;
    const size_t same = std::ranges::find(facets, former, &Facet::former) - facets.begin();
    if (former != kNone && same < facets.size()) return same;
    std::pair<float, size_t> best = {-1, 0};
    for (size_t i = 0; i < count; ++i)
      best = std::max(best, {vectors.Cosine(position, facets[i].direction), i});
    if (best.first >= FacetSettings::kMinCosine || count == options.max_facets ||
        (options.former_place && former == kNone))
      return best.second;
    if (facets.size() == count) facets.push_back({.former = former});
    return count;
  };
  for (const Share& share : rest) {
    const size_t home = home_of(share.position);
    facets[home].members.push_back(share);
  }
}

void Complete(const QuantizedVectors& vectors, Facet& facet) {
  SetDirection(vectors, facet);
  std::vector<Arc> order;
  for (const Share& member : facet.members) {
    facet.weight += member.weight;
    order.push_back({Size32(order), vectors.Cosine(member.position, facet.direction)});
  }
  // Two are equally near their mean, and rounding would order them differently on each processor.
  if (order.size() > 2) std::ranges::sort(order, Heavier);
  const std::vector<Share> members = facet.members;
  std::ranges::transform(order, facet.members.begin(),
                         [&](const Arc& place) { return members[place.target]; });
}

// `facets` are the heaviest first. New ones keep their places, and the others take the rest in
// their former order.
void KeepFormerOrder(std::vector<Facet>& facets) {
  std::vector<Facet*> places;
  std::vector<Facet> kept;
  for (Facet& facet : facets) {
    if (facet.former == kNone) continue;
    places.push_back(&facet);
    kept.push_back(std::move(facet));
  }
  std::ranges::sort(kept, {}, &Facet::former);
  for (size_t i = 0; i < kept.size(); ++i) *places[i] = std::move(kept[i]);
}

Clustering Tidied(const Similarities& similarities, Clustering clusters,
                  const FacetOptions& options) {
  Agglomeration agglomeration(similarities, std::move(clusters));
  agglomeration.JoinAlike(FacetSettings::kMinJoinedRatio * std::max(1.0, options.resolution));
  agglomeration.ReduceTo(options.max_facets);
  return std::move(agglomeration).Finish();
}

// Divides each cluster of more than `most` by its own votes.
Clustering DivideLarge(const Similarities& similarities, Clustering clusters, size_t most) {
  const Graph all = clusters.Members();
  for (uint32_t cluster = 0; cluster < all.size(); ++cluster) {
    if (all[cluster].size() <= most) continue;
    std::vector<uint32_t> members(all[cluster].size());
    std::ranges::transform(all[cluster], members.begin(), &Arc::target);
    const Clustering parts = MaximizeModularity(VoteGraph(similarities, members), 1);
    for (size_t i = 0; i < members.size(); ++i) {
      if (parts.cluster_of[i] > 0)
        clusters.cluster_of[members[i]] = clusters.count + parts.cluster_of[i] - 1;
    }
    clusters.count += parts.count - 1;
  }
  return clusters;
}

// The similarities are of a sample of a need of `vertices`.
Clustering EvenedOut(const FacetGraph& index, const Similarities& similarities, Clustering clusters,
                     size_t vertices, const FacetOptions& options) {
  // A large group is often a true one, and without labels nobody could tell its parts apart.
  // Whoever lowers the resolution wants large ones.
  if (index.labels != nullptr && options.resolution >= 1) {
    // A need may be too large for its shelves.
    const size_t most = std::max(FacetSettings::kMostOnAShelf, vertices / options.max_facets);
    for (int round = 0; round < FacetSettings::kRoundsOfDivision && vertices > most; ++round)
      clusters =
          DivideLarge(similarities, std::move(clusters), most * similarities.size() / vertices);
  }
  Agglomeration agglomeration(similarities, std::move(clusters));
  agglomeration.ReduceTo(options.max_facets);
  if (vertices >= FacetSettings::kFewestWithoutStrays && options.resolution <= 1)
    agglomeration.GatherStrays();
  return std::move(agglomeration).Finish();
}

// `positions` are a sample of a need of `vertices`.
SteadyDivision Cluster(const FacetGraph& index, std::span<const Position> positions,
                       size_t vertices, const FacetOptions& options, Workspace& workspace) {
  const Similarities similarities(index, positions, workspace);
  Clustering clusters = Tidied(
      similarities,
      MaximizeModularity(VoteGraph(similarities, Iota(positions.size())), options.resolution),
      options);
  const bool takes_second_step =
      positions.size() >= FacetSettings::kFewestForASecondStep && clusters.count > 1;
  std::optional<Affinities> affinities;
  if (takes_second_step) {
    affinities.emplace(index, positions, similarities, options.resolution, workspace);
    clusters = Tidied(similarities,
                      LinkByAverage(affinities->Favoring(clusters, workspace), workspace), options);
  }
  if (options.evens_out)
    clusters = EvenedOut(index, similarities, std::move(clusters), vertices, options);
  if (!options.former_place) return {clusters, std::vector(clusters.count, kNone)};
  if (!affinities)
    affinities.emplace(index, positions, similarities, options.resolution, workspace);
  std::vector<FormerPlace> places(positions.size());
  std::ranges::transform(positions, places.begin(), options.former_place);
  return KeepSteady(index, positions, places, *affinities, clusters, options.max_facets,
                    options.reviews);
}

}  // namespace

std::vector<Facet> DivideNeed(const FacetGraph& index, const Need& need,
                              const FacetOptions& options, Workspace& workspace) {
  Need ordered = need;
  const size_t clustered = std::min<size_t>(need.size(), workspace.budget().clustered_vertices);
  if (clustered < need.size()) SampleByWeight(index.graph.order, ordered, clustered);
  // Modularity depends on the order, which weights would change with each like, and positions with
  // each build.
  std::ranges::sort(std::span(ordered).first(clustered), {},
                    [&](const Share& share) { return index.graph.order.vertex(share.position); });
  std::vector<Position> positions(clustered);
  std::ranges::transform(std::span(ordered).first(clustered), positions.begin(), &Share::position);
  const auto [clusters, former, is_renewed] =
      Cluster(index, positions, need.size(), options, workspace);

  std::vector<Facet> facets(clusters.count);
  for (uint32_t facet = 0; facet < clusters.count; ++facet) facets[facet].former = former[facet];
  for (size_t i = 0; i < clustered; ++i)
    facets[clusters.cluster_of[i]].members.push_back(ordered[i]);
  if (clustered < need.size())
    AssignToNearest(index.vectors, std::span(ordered).subspan(clustered), options, facets);
  for (Facet& facet : facets) Complete(index.vectors, facet);
  std::ranges::stable_sort(facets, std::greater(), &Facet::weight);
  if (options.former_place && !is_renewed) KeepFormerOrder(facets);
  return facets;
}

}  // namespace coterie
