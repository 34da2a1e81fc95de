#include "offline/coi/mover.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"

namespace coterie {

CoiMover::CoiMover(const Graph& graph, std::span<const uint32_t> caps,
                   const std::vector<Clustering>& levels, Random& random)
    : graph_(graph),
      total_(TotalWeight(graph.arcs)),
      unit_(total_ / static_cast<double>(graph.arcs.size()) * static_cast<double>(levels.size())),
      place_of_(levels.back().cluster_of),
      random_(random) {
  for (Vertex user = 0; user < graph.size(); ++user) degrees_.push_back(TotalWeight(graph[user]));
  for (const Clustering& clustering : levels) {
    Level& level = levels_.emplace_back(Level{.cap = caps[levels_.size()],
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

void CoiMover::Anneal(CoiSettings::Schedule schedule, size_t first_free) {
  for (int sweep = 0; sweep < schedule.sweeps; ++sweep) {
    const double cooled = static_cast<double>(sweep) / schedule.sweeps;
    const double temperature =
        schedule.first == 0
            ? 0
            : unit_ * schedule.first * std::pow(schedule.last / schedule.first, cooled);
    for (Vertex user = 0; user < graph_.size(); ++user) {
      const std::span one(&user, 1);
      MoveTo(one, Choose(Options(one, first_free), temperature));
    }
  }
}

void CoiMover::Fold() {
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

void CoiMover::Settle(std::span<const uint32_t> former, std::span<const uint8_t> is_changed) {
  using Settings = CoiRepairSettings;
  std::vector<bool> is_born(levels_.back().sizes.size(), true);
  for (const uint32_t place : former) {
    if (place != kNone) is_born[place] = false;
  }
  weight_above_ = Settings::kWeightAbove;
  double loyalty = Settings::kLeastLoyalty;
  for (int sweep = 1; sweep <= Settings::kSweeps; ++sweep) {
    // While room is cheap, users get into full COIs. As its price rises, those who need it least
    // leave.
    const double price =
        Settings::kPriceOfRoom * std::min(1.0, sweep / Settings::kSweepsToFullPrice);
    uint32_t displaced = 0;
    for (Vertex user = 0; user < graph_.size(); ++user) {
      const std::span one(&user, 1);
      const std::span<Option> options = Options(one, std::nullopt);
      const double own_loyalty =
          is_changed[user] != 0 ? loyalty : std::max(loyalty, Settings::kLoyaltyIfUnchanged);
      for (Option& option : options) {
        const double links = levels_.back().links[option.place];
        const double tie = option.place == former[user]
                               ? 1
                               : (is_born[option.place] ? Settings::kTieToANewCoi : 0);
        option.gain += unit_ * ((tie * own_loyalty) - (price * Crowding(user, option.place)));
        if (links == 0) option.gain = -total_;
        if (former[user] == kNone) option.gain = links;
      }
      MoveTo(one, Choose(options, 0));
      const uint32_t place = place_of_[user];
      displaced += former[user] != kNone && former[user] != place && !is_born[place] ? 1 : 0;
    }
    if (displaced > Settings::kShareThatMayMove * graph_.size())
      loyalty = std::min(Settings::kMostLoyalty, loyalty * Settings::kGrowthOfLoyalty);
  }
}

double CoiMover::Crowding(Vertex user, uint32_t place) const {
  double crowding = 0;
  for (const Level& level : levels_) {
    const uint32_t coi = level.holder[place];
    const uint32_t others = level.sizes[coi] - (coi == level.holder[place_of_[user]] ? 1 : 0);
    if (others >= level.cap)
      crowding += &level == &levels_.back() ? 1 : CoiRepairSettings::kCrowdingAbove;
  }
  return crowding;
}

std::vector<Clustering> CoiMover::levels() const {
  std::vector<Clustering> result;
  for (const Level& level : levels_) {
    std::vector<uint32_t> labels = place_of_;
    for (uint32_t& label : labels) label = level.holder[label];
    result.push_back(Clustering::FromLabels(std::move(labels)));
  }
  return result;
}

std::span<CoiMover::Option> CoiMover::Options(std::span<const Vertex> users,
                                              std::optional<size_t> first_free) {
  const uint32_t home = place_of_[users[0]];
  const bool is_whole = users.size() == levels_.back().sizes[home];
  double degree = 0;
  SparseSums& places = levels_.back().links;
  places.Clear();
  places.Add(home, 0);
  for (const Vertex user : users) {
    degree += degrees_[user];
    for (const Arc& arc : graph_[user]) {
      if (!is_whole || place_of_[arc.target] != home) places.Add(place_of_[arc.target], arc.weight);
    }
  }
  for (Level& level : std::span(levels_).first(levels_.size() - 1)) {
    level.links.Clear();
    for (const uint32_t place : places.keys()) level.links.Add(level.holder[place], places[place]);
  }
  options_.clear();
  for (const uint32_t place : places.keys()) {
    if (first_free && !Allows(home, place, Size32(users), *first_free)) continue;
    double gain = 0;
    for (const Level& level : levels_) {
      const uint32_t coi = level.holder[place];
      const double others = level.volumes[coi] - (coi == level.holder[home] ? degree : 0);
      const double weight = &level == &levels_.back() ? 1 : weight_above_;
      gain += weight * (level.links[coi] - (degree * others / total_));
    }
    options_.push_back({place, gain});
  }
  return options_;
}

bool CoiMover::Allows(uint32_t from, uint32_t to, uint32_t count, size_t first_free) const {
  for (size_t i = 0; i < levels_.size(); ++i) {
    const Level& level = levels_[i];
    if (level.holder[from] == level.holder[to]) continue;
    if (level.sizes[level.holder[to]] + count > level.cap) return false;
    const uint32_t size = level.sizes[level.holder[from]];
    if (i < first_free && IsTiny(size - count, level.cap) && !IsTiny(size, level.cap)) return false;
  }
  return true;
}

// Each in proportion to exp(gain / temperature).
uint32_t CoiMover::Choose(std::span<const Option> options, double temperature) {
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

void CoiMover::MoveTo(std::span<const Vertex> users, uint32_t place) {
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

}  // namespace coterie
