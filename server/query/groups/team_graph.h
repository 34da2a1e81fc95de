#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "server/query/groups/group.h"

namespace coterie {

// A connected part of the network, small enough to search in full. Its vertices are numbered from
// 0.
struct TeamGraph {
  std::vector<Vertex> users;
  std::vector<const Holder*> holders;  // Null for one who holds no tag.
  std::vector<uint32_t> offsets = {0};
  std::vector<uint32_t> neighbors;  // Each link is there both ways.
  std::vector<double> tops;         // For each tag, the highest relevance, or 0.

  uint32_t size() const { return Size32(users); }
  std::span<const uint32_t> operator[](uint32_t vertex) const {
    return {neighbors.data() + offsets[vertex], neighbors.data() + offsets[vertex + 1]};
  }
  std::span<const Holding> holdings(uint32_t vertex) const {
    return holders[vertex] == nullptr ? std::span<const Holding>() : holders[vertex]->holdings();
  }

  // The tags that it has, and the score of a single member who had the best of each.
  GroupQuality Bound(const GroupQuery& query) const;

  // kNone if it lacks the user.
  uint32_t VertexOf(Vertex user) const;

  // Each turns the users of a tree into vertices, or back. Nothing if it lacks one.
  std::optional<GroupTree> ToVertices(GroupTree tree) const;
  GroupTree ToUsers(GroupTree tree) const;
};

// The connected parts that have any of `trees` or `sources`, of what a breadth-first search from
// all of them finds by reading `max_links`. The trees' own links are always there.
std::vector<TeamGraph> TeamGraphsAround(std::span<const GroupTree> trees,
                                        std::span<const Vertex> sources,
                                        const UserLinks& undirected, const Holdings& holdings,
                                        size_t tags, uint64_t max_links, Workspace& workspace);

}  // namespace coterie
