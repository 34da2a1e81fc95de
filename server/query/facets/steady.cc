#include "server/query/facets/steady.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/base/sequences.h"
#include "server/query/facets/settings.h"

namespace coterie {
namespace {

using Members = std::vector<uint32_t>;

// Facets under their former numbers, and new ones after those.
class Shelves {
 public:
  Shelves(std::span<const FormerPlace> places, const Affinities& affinities)
      : affinities_(affinities), facet_of_(places.size(), kNone) {
    for (uint32_t i = 0; i < places.size(); ++i) {
      if (places[i].facet != kNone) Move(i, places[i].facet);
    }
    former_count_ = Size32(sizes_);
  }

  std::span<const uint32_t> facet_of() const { return facet_of_; }
  uint32_t count() const {
    return static_cast<uint32_t>(sizes_.size() - std::ranges::count(sizes_, 0U));
  }
  uint32_t size(uint32_t facet) const { return facet < sizes_.size() ? sizes_[facet] : 0; }

  void Move(uint32_t vertex, uint32_t facet) {
    if (facet_of_[vertex] != kNone) --sizes_[facet_of_[vertex]];
    sizes_.resize(std::max<size_t>(sizes_.size(), facet + size_t{1}));
    facet_of_[vertex] = facet;
    ++sizes_[facet];
  }

  void Add(const Members& members) {
    const uint32_t facet = Size32(sizes_);
    for (const uint32_t member : members) Move(member, facet);
  }

  // The facet with which the vertex gains most, in all or on average, with that gain.
  Arc BestFor(uint32_t vertex, bool on_average, uint32_t except = kNone) const {
    std::vector<float> gains(sizes_.size());
    for (uint32_t other = 0; other < facet_of_.size(); ++other) {
      if (facet_of_[other] != kNone) gains[facet_of_[other]] += affinities_[vertex][other];
    }
    Arc best = {kNone, -INFINITY};
    for (uint32_t facet = 0; facet < sizes_.size(); ++facet) {
      const float gain =
          on_average ? gains[facet] / static_cast<float>(sizes_[facet]) : gains[facet];
      if (sizes_[facet] > 0 && facet != except && gain > best.weight) best = {facet, gain};
    }
    return best;
  }

  // The smallest former facet makes room.
  void ReduceTo(uint32_t most) {
    while (count() > most) {
      const uint32_t smallest = std::ranges::min(Iota(sizes_.size()), {}, [&](uint32_t facet) {
        return std::tuple(sizes_[facet] == 0, facet >= former_count_, sizes_[facet]);
      });
      for (uint32_t vertex = 0; vertex < facet_of_.size(); ++vertex) {
        if (facet_of_[vertex] == smallest)
          Move(vertex, BestFor(vertex, /*on_average=*/true, smallest).target);
      }
    }
  }

  SteadyDivision Finish() const {
    SteadyDivision division{Clustering::FromPartial(facet_of_)};
    division.former.resize(division.clusters.count);
    for (size_t i = 0; i < facet_of_.size(); ++i)
      division.former[division.clusters.cluster_of[i]] =
          facet_of_[i] < former_count_ ? facet_of_[i] : kNone;
    return division;
  }

 private:
  const Affinities& affinities_;
  std::vector<uint32_t> facet_of_;
  std::vector<uint32_t> sizes_;
  uint32_t former_count_ = 0;
};

// The holders of each label of a recent vertex, and then the fresh facets.
std::vector<Members> PossibleInterests(const FacetGraph& index, std::span<const Position> positions,
                                       std::span<const FormerPlace> places,
                                       const Clustering& fresh) {
  std::map<uint32_t, Members> holders;
  const auto labels_of = [&](uint32_t i) {
    return index.labels != nullptr ? index.labels->by_vertex[positions[i]] : std::span<const Arc>();
  };
  for (uint32_t i = 0; i < positions.size(); ++i) {
    if (!places[i].is_recent) continue;
    for (const Arc& label : labels_of(i)) holders.try_emplace(label.target);
  }
  for (uint32_t i = 0; i < positions.size(); ++i) {
    for (const Arc& label : labels_of(i)) {
      if (holders.contains(label.target)) holders[label.target].push_back(i);
    }
  }
  std::vector<Members> groups;
  groups.reserve(holders.size() + fresh.count);
  for (auto& [label, members] : holders) groups.push_back(std::move(members));
  std::ranges::stable_sort(groups, std::greater(), &Members::size);
  groups.resize(groups.size() + fresh.count);
  for (uint32_t i = 0; i < positions.size(); ++i)
    groups[holders.size() + fresh.cluster_of[i]].push_back(i);
  return groups;
}

// Whether some facet is mostly of these, and has half of them.
bool HasAFacet(const Members& group, const Shelves& shelves) {
  return std::ranges::any_of(group, [&](uint32_t one) {
    const uint32_t facet = shelves.facet_of()[one];
    const auto there = static_cast<size_t>(std::ranges::count(
        group, facet, [&](uint32_t other) { return shelves.facet_of()[other]; }));
    return facet != kNone && 2 * there >= group.size() && 2 * there >= shelves.size(facet);
  });
}

// Returns the members of the new facets.
Members AddNewInterests(std::span<const Members> groups, std::span<const FormerPlace> places,
                        Shelves& shelves) {
  Members added;
  for (const Members& group : groups) {
    const auto recent = static_cast<size_t>(
        std::ranges::count_if(group, [&](uint32_t one) { return places[one].is_recent; }));
    if (recent < FacetSettings::kFewestOfANewInterest ||
        static_cast<double>(recent) <
            FacetSettings::kRecentShareOfANewInterest * static_cast<double>(group.size()) ||
        HasAFacet(group, shelves) || std::ranges::find_first_of(group, added) != group.end())
      continue;
    shelves.Add(group);
    added.insert(added.end(), group.begin(), group.end());
  }
  return added;
}

// A vertex that was not recorded goes where most of its fresh facet are.
void PlaceUnrecorded(std::span<const FormerPlace> places, const Clustering& fresh,
                     Shelves& shelves) {
  const Graph members = fresh.Members();
  for (uint32_t cluster = 0; cluster < fresh.count; ++cluster) {
    std::map<uint32_t, int> votes;
    for (const Arc& member : members[cluster]) {
      if (places[member.target].facet != kNone) ++votes[places[member.target].facet];
    }
    if (votes.empty()) continue;
    const uint32_t facet =
        std::ranges::max_element(votes, {}, &std::pair<const uint32_t, int>::second)->first;
    for (const Arc& member : members[cluster]) {
      if (places[member.target].facet == kNone && !places[member.target].is_recent)
        shelves.Move(member.target, facet);
    }
  }
}

void PlaceNewcomers(const Clustering& fresh, uint32_t max_facets, Shelves& shelves) {
  const Graph members = fresh.Members();
  for (uint32_t vertex = 0; vertex < fresh.cluster_of.size(); ++vertex) {
    if (shelves.facet_of()[vertex] != kNone) continue;
    const Arc best = shelves.BestFor(vertex, /*on_average=*/true);
    const bool is_among_strangers = std::ranges::all_of(
        members[fresh.cluster_of[vertex]],
        [&](const Arc& other) { return shelves.facet_of()[other.target] == kNone; });
    if (best.target == kNone ||
        (best.weight < 0 && is_among_strangers && shelves.count() < max_facets)) {
      shelves.Add({vertex});
    } else {
      shelves.Move(vertex, best.target);
    }
  }
}

// Each of `next` takes over from at most one former facet, the best matches first.
std::vector<uint32_t> Successors(const SteadyDivision& kept, const Clustering& next) {
  std::map<std::pair<uint32_t, uint32_t>, double> shared;
  for (size_t i = 0; i < next.cluster_of.size(); ++i)
    ++shared[{kept.clusters.cluster_of[i], next.cluster_of[i]}];
  const std::vector<uint32_t> kept_sizes = kept.clusters.Sizes();
  const std::vector<uint32_t> next_sizes = next.Sizes();
  std::vector<Edge> matches;
  matches.reserve(shared.size());
  for (const auto& [pair, count] : shared)
    matches.push_back(
        {pair.first, pair.second,
         static_cast<float>(count / (kept_sizes[pair.first] + next_sizes[pair.second] - count))});
  std::ranges::stable_sort(matches, std::greater(), &Edge::weight);
  std::vector<uint32_t> former(next.count, kNone);
  for (const auto& [from, to, jaccard] : matches) {
    if (jaccard >= FacetSettings::kLeastJaccardOfASuccessor && former[to] == kNone &&
        std::ranges::count(former, kept.former[from]) == 0)
      former[to] = kept.former[from];
  }
  return former;
}

}  // namespace

SteadyDivision KeepSteady(const FacetGraph& index, std::span<const Position> positions,
                          std::span<const FormerPlace> places, const Affinities& affinities,
                          const Clustering& fresh, uint32_t max_facets, bool reviews) {
  Shelves shelves(places, affinities);
  PlaceUnrecorded(places, fresh, shelves);
  const bool has_newcomers = std::ranges::any_of(
      places, [](const FormerPlace& place) { return place.facet == kNone && place.is_recent; });
  const Members set_apart =
      has_newcomers
          ? AddNewInterests(PossibleInterests(index, positions, places, fresh), places, shelves)
          : Members();
  PlaceNewcomers(fresh, max_facets, shelves);
  shelves.ReduceTo(max_facets);
  if (!reviews || !set_apart.empty()) return shelves.Finish();

  const double best = affinities.GainOf(fresh.cluster_of);
  const double enough = best - ((1 - FacetSettings::kLeastShareOfTheGain) * std::abs(best)) -
                        FacetSettings::kToleratedLoss;
  const auto gains_enough = [&] { return affinities.GainOf(shelves.facet_of()) >= enough; };
  if (gains_enough()) return shelves.Finish();
  for (int sweep = 0; sweep < FacetSettings::kSweeps; ++sweep) {
    for (uint32_t vertex = 0; vertex < places.size(); ++vertex) {
      if (shelves.size(shelves.facet_of()[vertex]) > 1 && !places[vertex].is_recent)
        shelves.Move(vertex, shelves.BestFor(vertex, /*on_average=*/false).target);
    }
  }
  if (gains_enough()) return shelves.Finish();
  return {fresh, Successors(shelves.Finish(), fresh), true};
}

}  // namespace coterie
