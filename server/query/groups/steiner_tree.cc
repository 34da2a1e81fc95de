#include "server/query/groups/steiner_tree.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// How the search reached a user.
struct Region {
  uint32_t terminal = 0;
  uint32_t distance = 0;
  Vertex previous = kNone;
};

// A link between two regions, on a path between their terminals.
struct Bridge {
  uint32_t length = kNone;
  Vertex from = 0;
  Vertex to = 0;
};

struct Forest {
  std::vector<Bridge> bridges;
  std::vector<uint32_t> tree_of;  // By terminal.
};

// Kruskal's algorithm.
Forest SpanningForest(std::vector<Bridge> bridges, const LocalMap<Region>& regions,
                      size_t terminals) {
  std::erase_if(bridges, [](const Bridge& bridge) { return bridge.length == kNone; });
  std::ranges::stable_sort(bridges, {}, &Bridge::length);
  Forest forest{.tree_of = Iota(terminals)};
  for (const Bridge& bridge : bridges) {
    const uint32_t a = forest.tree_of[regions.Get(bridge.from).terminal];
    const uint32_t b = forest.tree_of[regions.Get(bridge.to).terminal];
    if (a == b) continue;
    std::ranges::replace(forest.tree_of, a, b);
    forest.bridges.push_back(bridge);
  }
  return forest;
}

// Grows all regions by one step at a time. After each, every bridge up to that length is known. It
// ends when at most one tree can still grow, so one who is cut off costs no search of all others.
Forest GrowUntilJoined(const UserLinks& graph, size_t terminals, LocalMap<Region>& regions) {
  std::vector<Bridge> shortest(terminals * terminals);
  Forest forest{.tree_of = Iota(terminals)};
  const auto can_join_more = [&](size_t next) {
    const auto frontier = regions.entries().subspan(next);
    return std::ranges::adjacent_find(frontier, std::not_equal_to(), [&](const auto& entry) {
             return forest.tree_of[entry.value.terminal];
           }) != frontier.end();
  };
  for (size_t next = 0; can_join_more(next);) {
    for (const size_t end = regions.size(); next < end; ++next) {
      const auto [user, own] = regions.entries()[next];
      for (const Arc& arc : graph[user]) {
        const Region* other = regions.Find(arc.target);
        if (other == nullptr) {
          regions[arc.target] = {own.terminal, own.distance + 1, user};
        } else if (other->terminal != own.terminal) {
          const auto [low, high] = std::minmax(own.terminal, other->terminal);
          Bridge& best = shortest[(low * terminals) + high];
          const uint32_t length = own.distance + 1 + other->distance;
          if (length < best.length) best = {length, user, arc.target};
        }
      }
    }
    forest = SpanningForest(shortest, regions, terminals);
  }
  return forest;
}

}  // namespace

std::vector<Vertex> ChooseTerminals(const Neighborhood& neighborhood, const GroupQuery& query) {
  const auto tag_bonus = static_cast<double>(query.tags.size() + 1);
  std::vector<Vertex> terminals;
  std::vector<Neighborhood::Neighbor> useful(neighborhood.holders().begin(),
                                             neighborhood.holders().end());
  for (TagSet covered = 0; !useful.empty();) {
    Neighborhood::Neighbor best;
    double best_score = 0;
    for (const Neighborhood::Neighbor& neighbor : useful) {
      if (neighbor.holder->count * (tag_bonus + 1) <= best_score) continue;
      double score = 0;
      for (const Holding& holding : neighbor.holder->holdings()) {
        score += (covered & TagAt(holding.place)) == 0
                     ? tag_bonus + ValueAt(neighbor.hops, holding.relevance, query.alpha)
                     : 0;
      }
      if (score > best_score) {
        best = neighbor;
        best_score = score;
      }
    }
    terminals.push_back(best.user);
    covered |= best.holder->tags;
    std::erase_if(useful,
                  [&](const auto& neighbor) { return (neighbor.holder->tags & ~covered) == 0; });
  }
  return terminals;
}

GroupTree SteinerTree(const UserLinks& undirected, std::span<const Vertex> terminals,
                      Workspace& workspace, size_t decisive) {
  LocalMap<Region> regions(workspace, undirected.size());
  for (uint32_t i = 0; i < terminals.size(); ++i) regions[terminals[i]] = {.terminal = i};

  std::vector<std::pair<Vertex, Vertex>> links;
  const Forest forest = GrowUntilJoined(undirected, terminals.size(), regions);
  for (const Bridge& bridge : forest.bridges) {
    links.emplace_back(bridge.from, bridge.to);
    for (Vertex user : {bridge.from, bridge.to}) {
      for (; regions.Get(user).previous != kNone; user = regions.Get(user).previous)
        links.emplace_back(user, regions.Get(user).previous);
    }
  }
  const std::span<const uint32_t> trees = std::span(forest.tree_of).first(decisive);
  const auto root = std::ranges::max_element(
      trees, {}, [&](uint32_t tree) { return std::ranges::count(trees, tree); });
  return RootAt(terminals[root - trees.begin()], links);
}

}  // namespace coterie
