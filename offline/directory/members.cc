#include "offline/directory/members.h"

#include <algorithm>
#include <cmath>

#include "common/layout/community_layout.h"
#include "offline/directory/settings.h"
#include "offline/tree/ancestry.h"

namespace coterie {

std::vector<SharesInside> FindSharesInside(const DividedGraph& undirected,
                                           const ModuleTree& directory) {
  const Ancestry ancestry(directory);
  const auto shares_of = [&](Vertex vertex) {
    SharesInside shares{};
    std::array<double, shares.size() + 1> by_depth{};
    const std::span<const Module> path = ancestry.PathOf(directory.module_of[vertex]);
    for (const Arc arc : undirected[vertex])
      by_depth[std::min(shares.size(),
                        ancestry.SharedDepth(path, directory.module_of[arc.target]))] += arc.weight;
    for (size_t depth = shares.size(); depth > 0; --depth) by_depth[depth - 1] += by_depth[depth];
    for (size_t depth = 0; depth < shares.size() && by_depth[0] > 0; ++depth)
      shares[depth] =
          static_cast<uint8_t>(std::lround(UINT8_MAX * by_depth[depth + 1] / by_depth[0]));
    return shares;
  };
  return ByVertex(undirected, shares_of, Communicator::kRoot);
}

CommunityTables LayOutDirectory(Kind kind, const Directory& directory,
                                std::span<const SharesInside> shares,
                                const std::function<float(Vertex)>& popularity) {
  const ModuleTree& tree = directory.tree;
  const Ancestry ancestry(tree);
  Graph holders;
  for (Vertex vertex = 0; vertex < tree.module_of.size(); ++vertex) {
    const std::span<const Module> path = ancestry.PathOf(tree.module_of[vertex]).subspan(1);
    const float fame = std::log(2 + popularity(vertex));
    for (size_t depth = 0; depth < path.size(); ++depth) {
      const float inside =
          static_cast<float>(shares[vertex][std::min(depth, shares[vertex].size() - 1)]) /
          UINT8_MAX;
      holders.arcs.push_back(
          {path[depth] - 1, fame * (DirectorySettings::kFitOfAnyMember + inside)});
    }
    holders.EndVertex();
  }
  std::vector<uint32_t> parents(tree.parents.begin() + 1, tree.parents.end());
  for (uint32_t& parent : parents) parent = parent == 0 ? kNone : parent - 1;
  Graph members = Heaviest(Transpose(holders, Size32(parents)));
  holders = {};
  const uint32_t count = members.size();
  return LayOutPartition(
      DirectoryFamily(kind), std::move(members), Size32(tree.module_of),
      {std::move(parents), count, directory.catch_all == kNone ? kNone : directory.catch_all - 1});
}

Directory DirectoryOf(const CommunityTables& tables, std::span<const uint32_t> numbers,
                      uint32_t vertices) {
  Directory directory;
  for (const uint32_t parent : tables.pages->parents)
    directory.tree.AddModule(parent == kNone ? 0 : parent + 1);
  directory.tree.module_of = HomesOf(tables, numbers, vertices);
  for (Module& leaf : directory.tree.module_of) leaf = leaf == kNone ? kNone : leaf + 1;
  if (tables.pages->catch_all != kNone) directory.catch_all = tables.pages->catch_all + 1;
  return directory;
}

}  // namespace coterie
