#include "offline/coi/refine.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/coi/fast_greedy.h"
#include "offline/coi/settings.h"

namespace coterie {
namespace {

// The COIs of one level. The finest level's are the places to which a user can move.
struct Level {
  uint32_t cap = 0;
  std::vector<uint32_t> holder;  // For each place, the COI of this level that holds it.
  std::vector<uint32_t> sizes;
  std::vector<double> volumes;
  SparseSums links;  // From the users in hand.
};

class Refiner {
 public:
  Refiner(const Graph& graph, std::span<const uint32_t> caps, const std::vector<Clustering>& levels,
          Random& random)
      : graph_(graph),
        total_(TotalWeight(graph.arcs)),
        place_of_(levels.back().cluster_of),
        random_(random) {
    for (Vertex user = 0; user < graph.size(); ++user) degrees_.push_back(TotalWeight(graph[user]));
    for (const Clustering& clustering : levels) {
      Level& level =
          levels_.emplace_back(Level{.cap = caps[levels_.size()],
                                     .holder = std::vector<uint32_t>(levels.back().count),
                                     .sizes = clustering.Sizes(),
                                     .volumes = std::vector<double>(clustering.count),
                                     .links = SparseSums(clustering.count)});
      for (Vertex user = 0; user < graph.size(); ++user) {
        level.holder[place_of_[user]] = clustering.cluster_of[user];
        level.volumes[clustering.cluster_of[user]] += degrees_[user];
      }
    }
  }

  // Levels from `first_free` on may have their COIs shrink to nothing. The others get no tiny ones.
  void Anneal(CoiSettings::Schedule schedule, size_t first_free) {
    const double unit =
        total_ / static_cast<double>(graph_.arcs.size()) * static_cast<double>(levels_.size());
    for (int sweep = 0; sweep < schedule.sweeps; ++sweep) {
      const double cooled = static_cast<double>(sweep) / schedule.sweeps;
      const double temperature =
          schedule.first == 0
              ? 0
              : unit * schedule.first * std::pow(schedule.last / schedule.first, cooled);
      for (Vertex user = 0; user < graph_.size(); ++user) {
        const std::span one(&user, 1);
        MoveTo(one, Choose(Options(one, first_free), temperature));
      }
    }
  }

  // Merges each place, the smallest first, into a neighbor with room, if that pays or it is tiny.
  // A tiny one that fits nowhere whole is shared out.
  void Fold() {
    const Level& finest = levels_.back();
    std::vector<std::vector<Vertex>> members(finest.sizes.size());
    for (Vertex user = 0; user < graph_.size(); ++user) members[place_of_[user]].push_back(user);
    std::vector<uint32_t> order = Iota(members.size());
    std::ranges::stable_sort(order, {}, [&](uint32_t place) { return members[place].size(); });
    for (const uint32_t place : order) {
      if (members[place].empty()) continue;
      const bool is_tiny = IsTiny(finest.sizes[place], finest.cap);
      const auto send = [&](std::span<const Vertex> users) {
        const std::span<const Option> options = Options(users, levels_.size() - 1);
        const uint32_t best = Choose(options.subspan(is_tiny && options.size() > 1 ? 1 : 0), 0);
        MoveTo(users, best);
        if (best != place) members[best].insert(members[best].end(), users.begin(), users.end());
        return best != place;
      };
      if (send(members[place]) || !is_tiny) continue;
      for (const Vertex& user : members[place]) send({&user, 1});
      std::erase_if(members[place], [&](Vertex user) { return place_of_[user] != place; });
    }
  }

  // Makes the moves that plainly pay, and returns the levels.
  std::vector<Clustering> Finish() {
    Anneal(CoiSettings::kGreedy, levels_.size() - 1);
    Fold();
    Fold();
    Anneal(CoiSettings::kGreedy, levels_.size());
    std::vector<Clustering> result;
    for (const Level& level : levels_) {
      std::vector<uint32_t> labels = place_of_;
      for (uint32_t& label : labels) label = level.holder[label];
      result.push_back(Clustering::FromLabels(std::move(labels)));
    }
    return result;
  }

 private:
  struct Option {
    uint32_t place = 0;
    double gain = 0;
  };

  // Where `users`, who are all in one place, may go together. The first option is to stay.
  std::span<const Option> Options(std::span<const Vertex> users, size_t first_free) {
    const uint32_t home = place_of_[users[0]];
    const bool is_whole = users.size() == levels_.back().sizes[home];
    double degree = 0;
    SparseSums& places = levels_.back().links;
    places.Clear();
    places.Add(home, 0);
    for (const Vertex user : users) {
      degree += degrees_[user];
      for (const Arc& arc : graph_[user]) {
        if (!is_whole || place_of_[arc.target] != home)
          places.Add(place_of_[arc.target], arc.weight);
      }
    }
    for (Level& level : std::span(levels_).first(levels_.size() - 1)) {
      level.links.Clear();
      for (const uint32_t place : places.keys())
        level.links.Add(level.holder[place], places[place]);
    }
    options_.clear();
    for (const uint32_t place : places.keys()) {
      if (!Allows(home, place, Size32(users), first_free)) continue;
      double gain = 0;
      for (const Level& level : levels_) {
        const uint32_t coi = level.holder[place];
        const double others = level.volumes[coi] - (coi == level.holder[home] ? degree : 0);
        gain += level.links[coi] - (degree * others / total_);
      }
      options_.push_back({place, gain});
    }
    return options_;
  }

  bool Allows(uint32_t from, uint32_t to, uint32_t count, size_t first_free) const {
    for (size_t i = 0; i < levels_.size(); ++i) {
      const Level& level = levels_[i];
      if (level.holder[from] == level.holder[to]) continue;
      if (level.sizes[level.holder[to]] + count > level.cap) return false;
      const uint32_t size = level.sizes[level.holder[from]];
      if (i < first_free && IsTiny(size - count, level.cap) && !IsTiny(size, level.cap))
        return false;
    }
    return true;
  }

  // Each in proportion to exp(gain / temperature).
  uint32_t Choose(std::span<const Option> options, double temperature) {
    Option chosen = std::ranges::max(options, {}, &Option::gain);
    const double best = chosen.gain;
    double sum = 0;
    for (const Option& option : options) {
      if (option.gain <= best - (10 * temperature)) continue;
      const double odds = std::exp((option.gain - best) / temperature);
      sum += odds;
      if (random_.Fraction() * sum <= odds) chosen = option;
    }
    return chosen.place;
  }

  void MoveTo(std::span<const Vertex> users, uint32_t place) {
    for (const Vertex user : users) {
      if (place_of_[user] == place) continue;
      for (Level& level : levels_) {
        --level.sizes[level.holder[place_of_[user]]];
        level.volumes[level.holder[place_of_[user]]] -= degrees_[user];
        ++level.sizes[level.holder[place]];
        level.volumes[level.holder[place]] += degrees_[user];
      }
      place_of_[user] = place;
    }
  }

  const Graph& graph_;
  double total_;
  std::vector<double> degrees_;
  std::vector<uint32_t> place_of_;
  std::vector<Level> levels_;
  Random& random_;
  std::vector<Option> options_;
};

// A user who leaves a COI may have been the link between its parts. Dividing such a COI only raises
// the modularity, and keeps the levels nested. Its small parts then get a few chances to join
// others.
std::vector<Clustering> Connect(const Graph& graph, std::span<const uint32_t> caps,
                                std::vector<Clustering> levels, Random& random) {
  for (int chance = 0;; ++chance) {
    bool is_divided = false;
    for (Clustering& level : levels) {
      Clustering parts = ConnectedParts(graph, level);
      is_divided = is_divided || parts.count > level.count;
      level = std::move(parts);
    }
    if (!is_divided || chance == CoiSettings::kChancesToJoin) return levels;
    levels = Refiner(graph, caps, levels, random).Finish();
  }
}

}  // namespace

void RefineGreedily(const Graph& undirected, std::span<const uint32_t> caps,
                    std::vector<Clustering>& levels) {
  Random unused(0);
  if (undirected.arcs.empty()) return;
  levels = Connect(undirected, caps, Refiner(undirected, caps, levels, unused).Finish(), unused);
}

void Refine(const Graph& undirected, std::span<const uint32_t> caps, Random& random,
            std::vector<Clustering>& levels) {
  if (undirected.arcs.empty()) return;
  const size_t count = levels.size();
  const auto score = [&](const std::vector<Clustering>& result) {
    double sum = 0;
    for (const Clustering& level : result) sum += ModularityOf(undirected, level);
    return sum;
  };
  Refiner plain(undirected, caps, levels, random);
  Refiner annealed = plain;
  annealed.Anneal(CoiSettings::kShaping, count - 1);
  annealed.Fold();
  annealed.Anneal(CoiSettings::kSettling, count);
  // On a sparse graph, such as a ring, annealing can end worse than it began.
  levels = std::ranges::max({Connect(undirected, caps, plain.Finish(), random),
                             Connect(undirected, caps, annealed.Finish(), random)},
                            {}, score);
}

}  // namespace coterie
