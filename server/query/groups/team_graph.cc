#include "server/query/groups/team_graph.h"

#include <algorithm>
#include <numeric>

#include "common/base/sequences.h"
#include "server/query/groups/settings.h"

namespace coterie {
namespace {

struct Surroundings {
  LocalMap<bool> users;                              // True for those whose links were read.
  std::vector<std::pair<uint32_t, uint32_t>> links;  // By places in `users`, each both ways.
};

void Explore(const UserLinks& undirected, uint64_t max_links, Surroundings& found) {
  const uint64_t max_degree = max_links / TeamSettings::kLinksPerLinkOfAHub;
  found.links.reserve(std::min(max_links, undirected.entry_count()));
  const size_t given = found.links.size();
  for (uint32_t place = 0; place < found.users.size() && found.links.size() < max_links; ++place) {
    const std::span<const Arc> links = undirected[found.users.entries()[place].key];
    if (links.size() > max_degree) continue;
    found.users.entries()[place].value = true;
    for (const Arc& link : links) found.links.emplace_back(place, found.users.Insert(link.target));
  }
  for (size_t i = given, end = found.links.size(); i < end; ++i) {
    const auto [from, to] = found.links[i];
    if (!found.users.entries()[to].value) found.links.emplace_back(to, from);
  }
}

// For each user, the first of their part.
std::vector<uint32_t> FirstOfParts(const Surroundings& found) {
  std::vector<uint32_t> parents = Iota(found.users.size());
  const auto root_of = [&](uint32_t place) {
    while (parents[place] != place) {
      parents[place] = parents[parents[place]];
      place = parents[place];
    }
    return place;
  };
  for (const auto& [from, to] : found.links) {
    if (from > to || parents[from] == parents[to]) continue;
    const uint32_t a = root_of(from);
    const uint32_t b = root_of(to);
    parents[std::max(a, b)] = std::min(a, b);
  }
  for (uint32_t place = 0; place < parents.size(); ++place) parents[place] = root_of(place);
  return parents;
}

}  // namespace

GroupQuality TeamGraph::Bound(const GroupQuery& query) const {
  return {static_cast<uint32_t>(std::ranges::count_if(tops, [](double top) { return top > 0; })),
          GroupScore(query, std::accumulate(tops.begin(), tops.end(), 0.0), 1)};
}

uint32_t TeamGraph::VertexOf(Vertex user) const {
  const auto found = std::ranges::find(users, user);
  return found == users.end() ? kNone : static_cast<uint32_t>(found - users.begin());
}

std::optional<GroupTree> TeamGraph::ToVertices(GroupTree tree) const {
  for (Member& member : tree) {
    member.user = VertexOf(member.user);
    if (member.user == kNone) return std::nullopt;
  }
  return tree;
}

GroupTree TeamGraph::ToUsers(GroupTree tree) const {
  for (Member& member : tree) member.user = users[member.user];
  return tree;
}

std::vector<TeamGraph> TeamGraphsAround(std::span<const GroupTree> trees,
                                        std::span<const Vertex> sources,
                                        const UserLinks& undirected, const Holdings& holdings,
                                        size_t tags, uint64_t max_links, Workspace& workspace) {
  Surroundings found{
      {workspace, undirected.size(), std::min<uint64_t>(max_links, undirected.size())}};
  for (const GroupTree& tree : trees) {
    for (const Member& member : tree) {
      const uint32_t own = found.users.Insert(member.user);
      if (member.parent == kNone) continue;
      const uint32_t parent = found.users.IndexOf(tree[member.parent].user);
      found.links.insert(found.links.end(), {{own, parent}, {parent, own}});
    }
  }
  for (const Vertex user : sources) found.users.Insert(user);
  const size_t starts = found.users.size();
  Explore(undirected, max_links, found);

  std::vector<uint32_t> part_of = FirstOfParts(found);
  std::vector<uint32_t> vertex_of(part_of.size());
  std::vector<TeamGraph> parts;
  for (uint32_t place = 0; place < part_of.size(); ++place) {
    const bool is_first = part_of[place] == place;
    if (is_first) parts.push_back({.tops = std::vector<double>(tags)});
    part_of[place] = is_first ? Size32(parts) - 1 : part_of[part_of[place]];
    TeamGraph& part = parts[part_of[place]];
    const Vertex user = found.users.entries()[place].key;
    vertex_of[place] = part.size();
    part.users.push_back(user);
    part.offsets.push_back(0);
    part.holders.push_back(place < starts || holdings.MayBeNotable(user) ? holdings.Find(user)
                                                                         : nullptr);
    for (const Holding& holding : part.holdings(vertex_of[place]))
      part.tops[holding.place] = std::max(part.tops[holding.place], holding.relevance);
  }
  // A counting sort of the links.
  for (const auto& [from, to] : found.links) ++parts[part_of[from]].offsets[vertex_of[from]];
  for (TeamGraph& part : parts) {
    std::partial_sum(part.offsets.begin(), part.offsets.end(), part.offsets.begin());
    part.neighbors.resize(part.offsets.back());
  }
  for (const auto& [from, to] : found.links) {
    TeamGraph& part = parts[part_of[from]];
    part.neighbors[--part.offsets[vertex_of[from]]] = vertex_of[to];
  }
  return parts;
}

}  // namespace coterie
