#include "server/query/personalized/page_rank.h"

#include <algorithm>
#include <utility>

#include "server/query/local_map.h"
#include "server/query/personalized/settings.h"
#include "server/query/prefetch.h"

namespace coterie {
namespace {

// Residuals below this change no answer.
constexpr float kNegligible = 1e-7F;

// About the largest graph whose rows stay in the processor's caches.
constexpr uint32_t kMaxCachedVertices = 100'000;

class ForwardPush {
 public:
  ForwardPush(const OrderedGraph& graph, Workspace& workspace)
      : graph_(graph),
        budget_(workspace.budget()),
        states_(workspace, graph.size(), budget_.page_rank_links) {}

  std::vector<Share> Run(const Need& need) {
    for (const Share& share : need)
      states_[share.position].residual += static_cast<float>(share.weight);
    for (const Share& share : need) Prefetch(graph_.links[share.position]);
    for (const Share& share : need) Push(states_.IndexOf(share.position));
    PushLargest();
    std::vector<Share> ranks;
    for (const auto& [position, state] : states_.entries()) {
      // This much of the residual is sure to stay.
      if (state.rank > 0)
        ranks.push_back({position, state.rank + (MapSettings::kRestart * state.residual)});
    }
    return ranks;
  }

 private:
  struct State {
    float residual = 0;
    float rank = 0;
  };

  void Push(size_t index) {
    auto& [position, state] = states_.entries()[index];
    const std::span<const Arc> links = Prefix(graph_.links[position], budget_.links_of_a_vertex);
    const float residual = std::exchange(state.residual, 0);
    state.rank += links.empty() ? residual : MapSettings::kRestart * residual;
    const float moving = (1 - MapSettings::kRestart) * residual;
    for (const Arc& link : links) states_[link.target].residual += moving * link.weight;
  }

  // Sweeps over all that has been reached, with a threshold that halves each time.
  void PushLargest() {
    const auto budget = static_cast<float>(budget_.page_rank_links);
    float left = budget;
    float threshold = 0;
    for (const auto& [position, state] : states_.entries()) {
      if (state.residual > threshold)
        threshold = std::max(threshold, state.residual / Cost(position));
    }
    for (threshold /= 2; threshold > kNegligible / 2; threshold /= 2) {
      if (graph_.size() > kMaxCachedVertices) PrefetchAbove(threshold);
      for (size_t i = 0; i < states_.size(); ++i) {
        const auto [position, state] = states_.entries()[i];
        if (state.residual < threshold) continue;
        const float cost = Cost(position);
        if (state.residual < threshold * cost || cost > budget / 2) continue;
        if ((left -= cost) < 0) return;
        Push(i);
      }
    }
  }

  // In two loops, since a branch on a row's size would wait for each in turn.
  void PrefetchAbove(float threshold) {
    rows_.clear();
    for (const auto& [position, state] : states_.entries()) {
      if (state.residual >= threshold) rows_.emplace_back(graph_.links[position], state.residual);
    }
    for (const auto& [links, residual] : rows_) {
      if (residual >= threshold * static_cast<float>(links.size())) Prefetch(links);
    }
  }

  float Cost(Position position) const {
    return static_cast<float>(std::max<size_t>(1, graph_.links[position].size()));
  }

  const OrderedGraph& graph_;
  Budget budget_;
  LocalMap<State> states_;
  std::vector<std::pair<std::span<const Arc>, float>> rows_;  // With their residuals.
};

}  // namespace

std::vector<Share> PersonalizedPageRank(const OrderedGraph& graph, const Need& need,
                                        Workspace& workspace) {
  return ForwardPush(graph, workspace).Run(need);
}

}  // namespace coterie
