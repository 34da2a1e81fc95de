#include "server/query/groups/any_distance.h"

#include <algorithm>
#include <functional>

#include "server/query/groups/exact_tree.h"
#include "server/query/groups/local_search.h"
#include "server/query/groups/settings.h"
#include "server/query/groups/steiner_tree.h"

namespace coterie {
namespace {

// For each tag, up to `count` of its known holders, the most frequent first.
std::vector<std::vector<Arc>> BestHolders(const Holdings& holdings, size_t tags, size_t count) {
  std::vector<std::vector<Arc>> best(tags);
  for (const auto& [user, holder] : holdings.known().entries()) {
    for (const Holding& holding :
         holder != nullptr ? holder->holdings() : std::span<const Holding>())
      best[holding.place].push_back({user, static_cast<float>(holding.frequency)});
  }
  for (std::vector<Arc>& holders : best) KeepHeaviest(holders, count);
  return best;
}

// Joins a holder of each tag that `tree` lacks to it, however far they are: the best that can be.
GroupTree WithAllTags(GroupTree tree, const UserLinks& undirected, const Holdings& holdings,
                      const GroupQuery& query, std::span<const std::vector<Arc>> holders,
                      Workspace& workspace) {
  for (size_t rank = 0; rank < TeamSettings::kHoldersPerTag; ++rank) {
    TagSet covered = 0;
    std::vector<Vertex> terminals;
    for (const Member& member : tree) {
      const Holder* const holder = holdings.Find(member.user);
      covered |= holder != nullptr ? holder->tags : 0;
      if (holder != nullptr || std::ranges::count(query.required, member.user) > 0)
        terminals.push_back(member.user);
    }
    const size_t before = terminals.size();
    for (size_t tag = 0; tag < holders.size(); ++tag) {
      if ((covered & TagAt(tag)) != 0 || rank >= holders[tag].size()) continue;
      terminals.push_back(holders[tag][rank].target);
      covered |= holdings.Find(terminals.back())->tags;
    }
    if (terminals.size() == before) break;
    tree = SteinerTree(undirected, terminals, workspace);
  }
  return tree;
}

// The same query, with the required as vertices of `graph`. Nothing if that lacks them.
std::optional<GroupQuery> QueryIn(const TeamGraph& graph, GroupQuery query) {
  for (Vertex& user : query.required) user = graph.VertexOf(user);
  return std::ranges::count(query.required, kNone) == 0 ? std::optional(query) : std::nullopt;
}

std::vector<GroupTree> SearchIn(const TeamGraph& graph, const GroupQuery& query,
                                std::span<const GroupTree> all_starts, uint32_t count,
                                const Budget& budget) {
  const auto holdings = [&](uint32_t vertex) { return graph.holdings(vertex); };
  std::vector<GroupTree> trees;
  GroupQuality to_beat;
  uint32_t complete_starts = 0;
  for (const GroupTree& start : all_starts) {
    std::optional<GroupTree> tree = graph.ToVertices(start);
    if (!tree) continue;
    if (tree->size() > query.max_members) Prune(*tree, holdings, query, Pruning::kUseless);
    if (tree->size() > query.max_members) continue;
    const GroupQuality quality = QualityOf(trees.emplace_back(*std::move(tree)), holdings, query);
    to_beat = std::max(to_beat, quality);
    complete_starts += quality.covered == graph.Bound(query).covered ? 1 : 0;
  }
  const ExactSearch exact = FindExactTree(
      graph, query, to_beat, uint64_t{budget.exact_steps} * (query.max_members != kNone ? 2 : 1));
  // The starts then make the rest of the list.
  if (exact.is_complete && complete_starts >= count)
    return exact.tree ? std::vector<GroupTree>(1, *exact.tree) : std::vector<GroupTree>();
  if (exact.tree) trees.push_back(*exact.tree);
  const bool is_quick = exact.is_complete || query.tags.size() > TeamSettings::kTagsOfAShortQuery;
  const uint32_t steps =
      budget.improvement_steps * (query.max_members != kNone ? TeamSettings::kStepsWithinASize : 1);
  return SearchLocally(
      graph, query, trees, count,
      is_quick ? budget.improvement_steps / TeamSettings::kStepsPerStepOfALongQuery : steps);
}

}  // namespace

std::vector<GroupTree> FindAtAnyDistance(const UserLinks& undirected, const Holdings& holdings,
                                         const GroupQuery& query, std::vector<GroupTree> starts,
                                         uint32_t count, Workspace& workspace) {
  const Budget& budget = workspace.budget();
  const bool is_small = undirected.entry_count() <= budget.small_network_links;
  const bool has_seeds = query.required.empty() && !query.people->is_restricted();
  const auto holders =
      BestHolders(holdings, query.tags.size(), is_small ? SIZE_MAX : TeamSettings::kHoldersPerTag);
  std::vector<Vertex> sources;
  for (const std::vector<Arc>& own : holders) {
    for (const Arc& holder : own) sources.push_back(holder.target);
  }
  if (!has_seeds && !is_small && (!starts.empty() || !sources.empty()))
    starts.push_back(WithAllTags(starts.empty() ? GroupTree{{sources[0]}} : starts[0], undirected,
                                 holdings, query, holders, workspace));
  const uint64_t links = has_seeds ? budget.improvement_links : budget.seed_links;
  sources.insert(sources.end(), query.required.begin(), query.required.end());
  std::vector<TeamGraph> parts =
      TeamGraphsAround(starts, sources, undirected, holdings, query.tags.size(),
                       is_small ? UINT64_MAX : links, workspace);
  std::ranges::stable_sort(parts, std::greater(),
                           [&](const TeamGraph& part) { return part.Bound(query); });

  std::vector<GroupTree> found;
  std::vector<GroupQuality> best;
  for (const GroupTree& start : starts) {
    if (start.size() <= query.max_members) best.push_back(QualityOf(start, holdings, query));
  }
  for (const TeamGraph& part : parts) {
    KeepFirst(best, count, std::greater());
    if (best.size() == count && part.Bound(query) <= best.back()) break;
    const std::optional<GroupQuery> own = QueryIn(part, query);
    if (!own || (part.Bound(query).covered == 0 && query.required.empty())) continue;
    for (GroupTree& tree : SearchIn(part, *own, starts, count, budget))
      best.push_back(QualityOf(found.emplace_back(part.ToUsers(std::move(tree))), holdings, query));
  }
  return found;
}

}  // namespace coterie
