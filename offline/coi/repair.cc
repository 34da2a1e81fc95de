#include "offline/coi/repair.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "offline/coi/harmonize.h"
#include "offline/coi/mover.h"

namespace coterie {
namespace {

// Each COI that is over `cap` sheds parts until it fits: those that are not tiny before those that
// are, and then by the share of their links that they keep.
Clustering ShedSurplus(const Graph& graph, Clustering cois, uint32_t cap, Random& random) {
  const Graph members = cois.Members();
  const std::vector<Graph> graphs = SplitGraph(graph, cois);
  for (uint32_t coi = 0; coi < graphs.size(); ++coi) {
    uint32_t size = graphs[coi].size();
    if (size <= cap) continue;
    const Clustering parts = Harmonize(graphs[coi], cap, random.Next());
    const Graph between = LinksBetween(graphs[coi], parts);
    const Graph of_parts = parts.Members();
    std::vector<uint32_t> order = Iota(parts.count);
    std::ranges::stable_sort(order, {}, [&](uint32_t part) {
      double volume = 0;
      for (const Arc& user : of_parts[part]) volume += TotalWeight(graphs[coi][user.target]);
      return std::pair(IsTiny(Size32(of_parts[part]), cap),
                       volume > 0 ? TotalWeight(between[part]) / volume : 0);
    });
    for (auto part = order.begin(); size > cap; ++part, ++cois.count) {
      for (const Arc& user : of_parts[*part])
        cois.cluster_of[members[coi][user.target].target] = cois.count;
      size -= Size32(of_parts[*part]);
    }
  }
  return cois;
}

// Moves the COIs of one level as wholes among groups of up to `cap` users.
class WholeMover {
 public:
  WholeMover(const Graph& graph, const Clustering& cois, Clustering groups, uint32_t cap)
      : links_(LinksBetween(graph, cois)),
        total_(TotalWeight(graph.arcs)),
        unit_(total_ / static_cast<double>(graph.arcs.size())),
        cap_(cap),
        sizes_(cois.Sizes()),
        volumes_(cois.count),
        group_of_(std::move(groups.cluster_of)),
        group_sizes_(groups.count + cois.count),
        group_volumes_(group_sizes_.size()),
        unused_(groups.count),
        sums_(group_sizes_.size()) {
    for (Vertex user = 0; user < graph.size(); ++user)
      volumes_[cois.cluster_of[user]] += TotalWeight(graph[user]);
    for (uint32_t coi = 0; coi < cois.count; ++coi) {
      group_sizes_[group_of_[coi]] += sizes_[coi];
      group_volumes_[group_of_[coi]] += volumes_[coi];
    }
  }

  // Of each group that is over its cap, the COIs that lose least by it leave.
  void MakeRoom() {
    const Graph members = Clustering{group_of_, unused_}.Members();
    for (uint32_t group = 0; group < members.size(); ++group) {
      while (group_sizes_[group] > cap_) {
        Move best{.gain = -total_};
        for (const Arc& coi : members[group]) {
          if (group_of_[coi.target] != group) continue;
          if (const Move move = BestMove(coi.target); move.gain > best.gain) best = move;
        }
        Make(best);
      }
    }
  }

  // Each moves if that gains `least` for each of its users, in units of the mean edge's weight.
  void Improve(double least) {
    std::vector<uint32_t> order = Iota(sizes_.size());
    std::ranges::stable_sort(order, {}, [&](uint32_t coi) { return sizes_[coi]; });
    for (const uint32_t coi : order) {
      const Move move = BestMove(coi);
      if (move.group != kNone && move.gain > least * unit_ * sizes_[coi]) Make(move);
    }
  }

  Clustering groups() const { return Clustering::FromPartial(group_of_); }

 private:
  struct Move {
    uint32_t coi = 0;
    uint32_t group = kNone;  // kNone for one of its own.
    double gain = 0;
  };

  Move BestMove(uint32_t coi) {
    sums_.Clear();
    for (const Arc& arc : links_[coi]) sums_.Add(group_of_[arc.target], arc.weight);
    const uint32_t home = group_of_[coi];
    const auto worth = [&](uint32_t group) {
      const double others = group_volumes_[group] - (group == home ? volumes_[coi] : 0);
      return sums_[group] - (volumes_[coi] * others / total_);
    };
    Move best{coi};
    for (const uint32_t group : sums_.keys()) {
      if (group != home && group_sizes_[group] + sizes_[coi] <= cap_ && worth(group) > best.gain)
        best = {coi, group, worth(group)};
    }
    best.gain -= worth(home);
    return best;
  }

  void Make(const Move& move) {
    uint32_t& group = group_of_[move.coi];
    group_sizes_[group] -= sizes_[move.coi];
    group_volumes_[group] -= volumes_[move.coi];
    group = move.group == kNone ? unused_++ : move.group;
    group_sizes_[group] += sizes_[move.coi];
    group_volumes_[group] += volumes_[move.coi];
  }

  const Graph links_;
  const double total_;
  const double unit_;
  const uint32_t cap_;
  const std::vector<uint32_t> sizes_;
  std::vector<double> volumes_;
  std::vector<uint32_t> group_of_;
  std::vector<uint32_t> group_sizes_;
  std::vector<double> group_volumes_;
  uint32_t unused_;
  SparseSums sums_;
};

// For each user, the COI of `now` that has most of their COI of `start`. kNone for one who was new,
// cut off or nearly alone.
std::vector<uint32_t> FormerPlaces(const Clustering& start, const Clustering& now, uint32_t cap) {
  std::vector<Edge> shared;
  for (size_t user = 0; user < start.cluster_of.size(); ++user)
    shared.push_back({start.cluster_of[user], now.cluster_of[user]});
  const Graph heirs = Heaviest(MakeGraph(start.count, shared), 1);
  const std::vector<uint32_t> sizes = start.Sizes();
  std::vector<uint32_t> former = start.cluster_of;
  for (uint32_t& coi : former) coi = IsTiny(2 * sizes[coi], cap) ? kNone : heirs[coi][0].target;
  return former;
}

// Brings every level within its cap, and leaves each COI connected.
std::vector<Clustering> FitToCaps(const Graph& graph, std::span<const uint32_t> caps,
                                  std::vector<Clustering> levels, Random& random) {
  levels.back() = ConnectedParts(graph, ShedSurplus(graph, levels.back(), caps.back(), random));
  for (size_t level = levels.size() - 1; level-- > 0;) {
    const Clustering& finer = levels[level + 1];
    WholeMover wholes(graph, finer, finer.Within(levels[level]), caps[level]);
    wholes.MakeRoom();
    wholes.Improve(CoiRepairSettings::kGainToRegroup);
    levels[level] = ConnectedParts(graph, finer.GroupedBy(wholes.groups()));
  }
  return levels;
}

}  // namespace

std::vector<Clustering> RepairCois(const Graph& similarity, std::span<const uint32_t> caps,
                                   const std::vector<std::vector<uint32_t>>& earlier,
                                   std::span<const uint8_t> is_changed, uint64_t seed) {
  std::vector<Clustering> levels;
  levels.reserve(earlier.size());
  for (const std::vector<uint32_t>& labels : earlier)
    levels.push_back(ConnectedParts(similarity, Clustering::FromPartial(labels)));
  if (similarity.arcs.empty() || std::ranges::count(is_changed, 1) == 0) return levels;
  Random random(seed);
  const Clustering start = levels.back();
  for (int round = 0; round < CoiRepairSettings::kRounds; ++round) {
    CoiMover mover(similarity, caps, levels, random);
    mover.Settle(FormerPlaces(start, levels.back(), caps.back()), is_changed);
    levels = mover.levels();
    if (round == 0) {
      WholeMover merger(similarity, levels.back(), Clustering::Singletons(levels.back().count),
                        caps.back());
      merger.Improve(CoiRepairSettings::kGainToMerge);
      levels.back() = levels.back().GroupedBy(merger.groups());
    }
    levels = FitToCaps(similarity, caps, std::move(levels), random);
  }
  return levels;
}

}  // namespace coterie
