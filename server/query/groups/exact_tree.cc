#include "server/query/groups/exact_tree.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "server/query/groups/settings.h"

namespace coterie {
namespace {

constexpr size_t kMaxTerminals = 15;
constexpr float kImpossible = -std::numeric_limits<float>::infinity();
// Where a group may miss tags, each that it covers is worth more than any sum of relevances.
constexpr float kWorthOfATag = kMaxTerminals + 1;

using Subset = uint32_t;
using Values = std::vector<float>;  // By vertex.

// What each vertex is worth to each tag and each required member.
std::vector<Values> Terminals(const TeamGraph& graph, const GroupQuery& query) {
  const bool may_miss = query.max_members != kNone;
  // Values are rounded to this, so that a float's sums of up to kMaxTerminals are exact.
  const double unit = may_miss ? 0x1p-16 : 0x1p-20;
  std::vector<Values> terminals(graph.tops.size(),
                                Values(graph.size(), may_miss ? 0 : kImpossible));
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Holding& holding : graph.holdings(vertex))
      terminals[holding.place][vertex] =
          static_cast<float>(std::round(holding.relevance / unit) * unit) +
          (may_miss ? kWorthOfATag : 0);
  }
  std::erase_if(terminals, [](const Values& values) { return std::ranges::max(values) <= 0; });
  for (const uint32_t vertex : query.required)
    terminals.emplace_back(graph.size(), kImpossible)[vertex] = 0;
  return terminals;
}

// The steps that the layer for `edges` takes. Merges go several vertices at a time, and a vertex's
// value rises in only a few of the layers.
uint64_t StepsOfALayer(const TeamGraph& graph, size_t terminals, uint64_t edges) {
  const auto splits = static_cast<uint64_t>(std::pow(3, terminals - 1) / 2);
  const uint64_t subsets = uint64_t{1} << (terminals - 1);
  return ((splits - (subsets / 2)) * (edges + 1) * graph.size() / 6) +
         (subsets * (graph.size() + graph.neighbors.size()) / 4);
}

// The last terminal is the root of every tree, which halves the subsets.
class SubsetTable {
 public:
  SubsetTable(const TeamGraph& graph, std::vector<Values> terminals)
      : graph_(graph),
        terminals_(std::move(terminals)),
        all_((1U << (terminals_.size() - 1)) - 1) {}

  // Returns the greatest relevance of a tree with one edge more than the last time, and its root.
  // In the last layer, any two trees that a part joins can as well be joined in the whole.
  std::pair<float, uint32_t> AddLayer(bool is_last) {
    const size_t edges = layers_.size();
    layers_.push_back(edges > 0 ? layers_.back()
                                : Values(size_t{all_ + 1} * graph_.size(), kImpossible));
    if (edges == 0) std::ranges::fill(Row(0, 0), 0);
    for (Subset subset = 1; subset <= all_; ++subset) {
      if (edges > 0) Extend(subset, edges);
      if (edges == 0 && std::has_single_bit(subset))
        std::ranges::copy(terminals_[std::countr_zero(subset)], Row(0, subset).begin());
      if (is_last && edges > 0 && subset < all_) continue;
      ForEachSplit(subset, edges, [&](Subset part, size_t own) {
        const std::span<float> row = Row(edges, subset);
        const std::span<const float> a = Row(own, part);
        const std::span<const float> b = Row(edges - own, subset ^ part);
        for (size_t vertex = 0; vertex < row.size(); ++vertex)
          row[vertex] = std::max(row[vertex], a[vertex] + b[vertex]);
      });
    }
    std::pair<float, uint32_t> best = {kImpossible, 0};
    for (uint32_t vertex = 0; const float value : Row(edges, all_)) {
      if (const float sum = value + terminals_.back()[vertex]; sum > best.first)
        best = {sum, vertex};
      ++vertex;
    }
    return best;
  }

  // Finds again how the last layer came by its value at `root`.
  GroupTree Trace(uint32_t root) {
    std::vector<std::pair<Vertex, Vertex>> links;
    for (std::vector<State> waiting = {{all_, layers_.size() - 1, root}}; !waiting.empty();) {
      auto [subset, edges, vertex] = waiting.back();
      waiting.pop_back();
      const float value = Row(edges, subset)[vertex];
      while (edges > 0 && Row(edges - 1, subset)[vertex] == value) --edges;
      if (edges > 0) Explain({subset, edges, vertex}, waiting, links);
    }
    return RootAt(root, links);
  }

 private:
  struct State {
    Subset subset = 0;
    size_t edges = 0;
    uint32_t vertex = 0;
  };

  // For each vertex, the greatest relevance of a tree with it, `subset` and at most `edges`.
  std::span<float> Row(size_t edges, Subset subset) {
    return std::span(layers_[edges]).subspan(size_t{subset} * graph_.size(), graph_.size());
  }

  // Calls `visit(part, its edges)` for each way to share the terminals and edges between two trees.
  template <typename Visit>
  static void ForEachSplit(Subset subset, size_t edges, Visit visit) {
    const Subset rest = subset & (subset - 1);
    for (Subset part = rest; part != 0; part = (part - 1) & rest) {
      for (size_t own = 0; own <= edges; ++own) visit(part, own);
    }
  }

  void Extend(Subset subset, size_t edges) {
    const std::span<float> row = Row(edges, subset);
    const std::span<const float> last = Row(edges - 1, subset);
    for (uint32_t vertex = 0; vertex < row.size(); ++vertex) {
      const float value = last[vertex];
      if (value == (edges > 1 ? Row(edges - 2, subset)[vertex] : kImpossible)) continue;
      for (const uint32_t other : graph_[vertex]) row[other] = std::max(row[other], value);
    }
  }

  // Adds the one or two states that `state` was made of.
  void Explain(const State& state, std::vector<State>& waiting,
               std::vector<std::pair<Vertex, Vertex>>& links) {
    const float value = Row(state.edges, state.subset)[state.vertex];
    for (const uint32_t other : graph_[state.vertex]) {
      if (Row(state.edges - 1, state.subset)[other] != value) continue;
      links.emplace_back(state.vertex, other);
      waiting.push_back({state.subset, state.edges - 1, other});
      return;
    }
    const size_t before = waiting.size();
    ForEachSplit(state.subset, state.edges, [&](Subset part, size_t own) {
      const State a{part, own, state.vertex};
      const State b{state.subset ^ part, state.edges - own, state.vertex};
      if (waiting.size() == before &&
          Row(a.edges, a.subset)[a.vertex] + Row(b.edges, b.subset)[b.vertex] == value)
        waiting.insert(waiting.end(), {a, b});
    });
  }

  const TeamGraph& graph_;
  std::vector<Values> terminals_;
  Subset all_;
  std::vector<Values> layers_;  // By edges, and then by subset.
};

}  // namespace

ExactSearch FindExactTree(const TeamGraph& graph, const GroupQuery& query, GroupQuality to_beat,
                          uint64_t max_steps) {
  const uint32_t tags = graph.Bound(query).covered;
  const size_t count = tags + query.required.size();
  const uint64_t usual_edges = std::min<uint64_t>(TeamSettings::kUsualEdges, query.max_members - 1);
  if (count == 0 || count > kMaxTerminals ||
      usual_edges * StepsOfALayer(graph, count, usual_edges / 2) > max_steps)
    return {};
  std::vector<Values> terminals = Terminals(graph, query);
  float most = 0;
  for (const Values& values : terminals) most += std::ranges::max(values);
  const auto quality_of = [&](float value, size_t edges) {
    const uint32_t covered =
        query.max_members != kNone ? static_cast<uint32_t>(value / kWorthOfATag) : tags;
    return GroupQuality{covered, GroupScore(query, std::fmod(value, kWorthOfATag), edges + 1)};
  };

  SubsetTable table(graph, std::move(terminals));
  ExactSearch search;
  uint64_t steps = 0;
  for (size_t edges = 0;
       edges < std::min(graph.size(), query.max_members) && quality_of(most, edges) > to_beat;
       ++edges) {
    steps += StepsOfALayer(graph, count, edges);
    if (steps > TeamSettings::kOverrun * max_steps) return search;
    const auto [value, root] = table.AddLayer(edges + 1 == query.max_members);
    if (value < 0 || quality_of(value, edges) <= to_beat) continue;
    to_beat = quality_of(value, edges);
    search.tree = table.Trace(root);
  }
  search.is_complete = true;
  return search;
}

}  // namespace coterie
