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

// Kruskal's algorithm. Fewer bridges than it takes to join all terminals come back if they do not.
std::vector<Bridge> SpanningBridges(std::vector<Bridge> bridges, const LocalMap<Region>& regions,
                                    size_t terminals) {
  std::erase_if(bridges, [](const Bridge& bridge) { return bridge.length == kNone; });
  std::ranges::stable_sort(bridges, {}, &Bridge::length);
  std::vector<uint32_t> components = Iota(terminals);
  std::vector<Bridge> chosen;
  for (const Bridge& bridge : bridges) {
    const uint32_t a = components[regions.Get(bridge.from).terminal];
    const uint32_t b = components[regions.Get(bridge.to).terminal];
    if (a == b) continue;
    std::ranges::replace(components, a, b);
    chosen.push_back(bridge);
  }
  return chosen;
}

// Grows all regions by one step at a time. After each, every bridge up to that length is known.
std::vector<Bridge> GrowUntilJoined(const UserLinks& graph, size_t terminals,
                                    LocalMap<Region>& regions) {
  std::vector<Bridge> shortest(terminals * terminals);
  std::vector<Bridge> chosen;
  for (size_t next = 0; chosen.size() + 1 < terminals && next < regions.size();) {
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
    chosen = SpanningBridges(shortest, regions, terminals);
  }
  return chosen;
}

// `links` form a tree, and may repeat.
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
                      Workspace& workspace) {
  LocalMap<Region> regions(workspace, undirected.size());
  for (uint32_t i = 0; i < terminals.size(); ++i) regions[terminals[i]] = {.terminal = i};

  std::vector<std::pair<Vertex, Vertex>> links;
  for (const Bridge& bridge : GrowUntilJoined(undirected, terminals.size(), regions)) {
    links.emplace_back(bridge.from, bridge.to);
    for (Vertex user : {bridge.from, bridge.to}) {
      for (; regions.Get(user).previous != kNone; user = regions.Get(user).previous)
        links.emplace_back(user, regions.Get(user).previous);
    }
  }
  return RootAt(terminals[0], links);
}

}  // namespace coterie
