#include "server/query/groups/group.h"

#include <algorithm>
#include <array>
#include <utility>

namespace coterie {
namespace {

// For each tag, the highest relevance in a group and the next highest, which may equal it.
struct TopTwo {
  TopTwo(const GroupTree& tree, HoldingsOf holdings) {
    for (const Member& member : tree) {
      for (const Holding& holding : holdings(member.user)) {
        second[holding.place] =
            std::max(second[holding.place], std::min(first[holding.place], holding.relevance));
        first[holding.place] = std::max(first[holding.place], holding.relevance);
      }
    }
  }

  // The tags and the relevance that the group would lose with one member.
  std::pair<uint32_t, double> LossWithout(std::span<const Holding> member) const {
    std::pair<uint32_t, double> loss;
    for (const Holding& holding : member) {
      loss.first += second[holding.place] == 0 ? 1 : 0;
      loss.second += std::max(0.0, holding.relevance - second[holding.place]);
    }
    return loss;
  }

  std::array<double, kMaxQueryTags> first{};
  std::array<double, kMaxQueryTags> second{};
};

void RemoveLeaf(GroupTree& tree, uint32_t leaf) {
  tree.erase(tree.begin() + leaf);
  // If it was the first member, then the second was its only child.
  tree[0].parent = kNone;
  for (Member& member : std::span(tree).subspan(1)) member.parent -= member.parent > leaf ? 1 : 0;
}

}  // namespace

GroupTree RootAt(Vertex root, std::span<const std::pair<Vertex, Vertex>> links) {
  GroupTree tree = {{root}};
  for (uint32_t i = 0; i < tree.size(); ++i) {
    for (const auto& [a, b] : links) {
      if (a != tree[i].user && b != tree[i].user) continue;
      const Vertex other = a == tree[i].user ? b : a;
      if (std::ranges::find(tree, other, &Member::user) == tree.end()) tree.push_back({other, i});
    }
  }
  return tree;
}

std::vector<Vertex> UsersOf(const GroupTree& tree) {
  std::vector<Vertex> users(tree.size());
  std::ranges::transform(tree, users.begin(), &Member::user);
  std::ranges::sort(users);
  return users;
}

GroupQuality QualityOf(const GroupTree& tree, HoldingsOf holdings, const GroupQuery& query) {
  std::array<double, kMaxQueryTags> best{};
  for (const Member& member : tree) {
    for (const Holding& holding : holdings(member.user))
      best[holding.place] = std::max(best[holding.place], holding.relevance);
  }
  GroupQuality quality;
  double sum = 0;
  for (const double relevance : std::span(best).first(query.tags.size())) {
    quality.covered += relevance > 0 ? 1 : 0;
    sum += relevance;
  }
  quality.score = GroupScore(query, sum, tree.size());
  return quality;
}

void Prune(GroupTree& tree, HoldingsOf holdings, const GroupQuery& query, Pruning pruning) {
  std::vector<uint32_t> degrees;
  while (tree.size() > 1) {
    degrees.assign(tree.size(), 1);
    degrees[0] = 0;
    for (const Member& member : std::span(tree).subspan(1)) ++degrees[member.parent];
    const TopTwo top(tree, holdings);
    std::pair<std::pair<uint32_t, double>, uint32_t> least = {{kNone, 0}, kNone};
    for (uint32_t i = 0; i < tree.size(); ++i) {
      if (degrees[i] == 1 && std::ranges::count(query.required, tree[i].user) == 0)
        least = std::min(least, {top.LossWithout(holdings(tree[i].user)), i});
    }
    const auto [tags, loss] = least.first;
    const uint32_t leaf = least.second;
    const bool is_costly = pruning == Pruning::kCostly && GroupScore(query, 0, tree.size() - 1) >=
                                                              GroupScore(query, loss, tree.size());
    const bool is_spare = tags == 0 && (loss == 0 || is_costly);
    if (leaf == kNone || (!is_spare && tree.size() <= query.max_members)) return;
    RemoveLeaf(tree, leaf);
  }
}

}  // namespace coterie
