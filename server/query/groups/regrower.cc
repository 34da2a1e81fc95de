#include "server/query/groups/regrower.h"

#include <algorithm>
#include <limits>

#include "server/query/groups/settings.h"

namespace coterie {
namespace {

constexpr double kLowest = std::numeric_limits<double>::lowest();

}  // namespace

bool Regrower::Grow(GroupTree& tree, double size) {
  const double slope = (1 - query_.alpha) * static_cast<double>(query_.tags.size()) / (size * size);
  price_ = std::clamp(slope / std::max(query_.alpha, 1 / TeamSettings::kGreatestPrice),
                      TeamSettings::kLeastPrice, TeamSettings::kGreatestPrice);
  levels_.assign(query_.tags.size(), 0);
  within_ = {};
  for (const Member& member : tree) Absorb(member.user);
  const auto choose = [&] { return ChooseNext(query_.max_members - Size32(tree)); };
  for (uint32_t next = choose(); next != kNone; next = choose()) Connect(next, tree);
  return std::ranges::all_of(Iota(query_.required.size()),
                             [&](uint32_t place) { return within_[0].test(place); });
}

void Regrower::Absorb(uint32_t vertex) {
  for (const Holding& holding : graph_.holdings(vertex))
    levels_[holding.place] = std::max(levels_[holding.place], holding.relevance);
  for (uint32_t distance = 0; distance < candidates_.distances(); ++distance)
    within_[distance] |= candidates_.Within(distance, vertex);
}

double Regrower::Gain(uint32_t vertex, std::span<const double> levels) const {
  double gain = 0;
  for (const Holding& holding : graph_.holdings(vertex))
    gain += std::max(0.0, holding.relevance - levels[holding.place]);
  return gain;
}

uint32_t Regrower::DistanceTo(uint32_t candidate) const {
  uint32_t distance = 0;
  while (distance < candidates_.distances() && !within_[distance][candidate]) ++distance;
  return distance < candidates_.distances() ? distance : kNone;
}

uint32_t Regrower::ChooseNext(uint32_t room) {
  ++steps_;
  const auto for_each_outsider = [&](auto visit) {
    for (uint32_t distance = 1; distance < candidates_.distances() && distance <= room; ++distance)
      ForEachPlace(within_[distance] & ~within_[distance - 1],
                   [&](uint32_t place) { visit(place, price_ * distance); });
  };
  // What each tag is worth, less the way to it, at its best holder.
  prospects_ = levels_;
  std::ranges::replace(prospects_, 0.0, kLowest);
  std::vector<uint32_t> holders(levels_.size(), kNone);
  for_each_outsider([&](uint32_t place, double cost) {
    for (const Holding& holding : graph_.holdings(candidates_.vertex(place))) {
      if (holding.relevance - cost <= prospects_[holding.place]) continue;
      prospects_[holding.place] = holding.relevance - cost;
      holders[holding.place] = place;
    }
  });
  wanted_ = {};
  TagSet missing = 0;
  for (uint32_t tag = 0; tag < holders.size(); ++tag) {
    if (holders[tag] != kNone) wanted_.set(holders[tag]);
    if (holders[tag] != kNone && levels_[tag] == 0) missing |= TagAt(tag);
    if (levels_[tag] > 0) prospects_[tag] = levels_[tag];
  }
  std::pair<double, uint32_t> best = {kLowest, kNone};
  for (uint32_t place = 0; place < query_.required.size(); ++place) {
    const uint32_t distance = DistanceTo(place);
    if (distance == 0 || distance > room) continue;
    wanted_.set(place);
    best = std::max(best, {Noise() - (price_ * distance), place});
  }
  if (best.second != kNone) return best.second;

  if (missing == 0) best.first = 0;
  for_each_outsider([&](uint32_t place, double cost) {
    const uint32_t vertex = candidates_.vertex(place);
    if (missing != 0 && (graph_.holders[vertex]->tags & missing) == 0) return;
    // With little room, what counts most is the tags that each further member brings.
    const double tags = query_.max_members == kNone
                            ? 0
                            : std::popcount(graph_.holders[vertex]->tags & missing) * price_ / cost;
    if (const double gain = Gain(vertex, prospects_); gain > 0 || tags > 0)
      best = std::max(best, {(tags * (1 + price_)) + gain - cost + Noise(), place});
  });
  return best.second;
}

// Of the users who are one link closer, it takes the one who adds most, and leads towards others.
void Regrower::Connect(uint32_t candidate, GroupTree& tree) {
  uint32_t first = 0;  // The members from which the path may go on.
  for (uint32_t distance = DistanceTo(candidate); distance > 0; --distance) {
    std::pair<double, Member> best = {kLowest, {}};
    for (uint32_t member = first; member < tree.size(); ++member) {
      if (!candidates_.Within(distance, tree[member].user)[candidate]) continue;
      for (const uint32_t other : graph_[tree[member].user]) {
        if (!candidates_.Within(distance - 1, other)[candidate]) continue;
        int closer = 0;
        for (uint32_t near = 0; near < candidates_.distances(); ++near)
          ForEachPlace(candidates_.Within(near, other) & wanted_ & ~within_[near],
                       [&](uint32_t /*place*/) { ++closer; });
        const double value =
            Gain(other, levels_) + (TeamSettings::kShareForCloseness * price_ * closer) + Noise();
        if (value > best.first) best = {value, {other, member}};
      }
    }
    first = Size32(tree);
    tree.push_back(best.second);
    Absorb(best.second.user);
  }
}

}  // namespace coterie
