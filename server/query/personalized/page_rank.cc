#include "server/query/personalized/page_rank.h"

#include <algorithm>
#include <utility>

namespace coterie {
namespace {

// Residuals below this change no answer.
constexpr float kNegligible = 1e-7F;

// Kept from one request to the next, so that a request touches only what it reaches.
class ForwardPush {
 public:
  void Start(const OrderedGraph& graph, float restart) {
    for (const Position position : reached()) states_[position] = {};
    states_.resize(std::max<size_t>(states_.size(), graph.size()));
    order_.resize(states_.size() + 1);
    reached_ = 0;
    graph_ = &graph;
    restart_ = restart;
  }

  // With no branch, since whether a vertex is new cannot be foreseen.
  void AddResidual(Position position, float amount) {
    State& state = states_[position];
    order_[reached_] = position;
    reached_ += state.is_reached ? 0 : 1;
    state.is_reached = true;
    state.residual += amount;
  }

  void Push(Position position) {
    const std::span<const Arc> links = graph_->links[position];
    const float residual = std::exchange(states_[position].residual, 0);
    states_[position].rank += links.empty() ? residual : restart_ * residual;
    const float moving = (1 - restart_) * residual;
    for (const Arc& link : links) AddResidual(link.target, moving * link.weight);
  }

  // Sweeps over all that has been reached, with a bar that halves each time.
  void PushLargest(uint64_t budget) {
    auto left = static_cast<double>(budget);
    float bar = 0;
    for (const Position position : reached())
      bar = std::max(bar, states_[position].residual / Cost(position));
    for (bar /= 2; bar > kNegligible / 2; bar /= 2) {
      for (size_t i = 0; i < reached_; ++i) {
        const float residual = states_[order_[i]].residual;
        if (residual < bar) continue;
        const float cost = Cost(order_[i]);
        if (residual < bar * cost || cost > static_cast<double>(budget) / 2) continue;
        if ((left -= cost) < 0) return;
        Push(order_[i]);
      }
    }
  }

  std::vector<Share> Ranks() const {
    std::vector<Share> shares;
    for (const Position position : reached()) {
      const State& state = states_[position];
      // This much of the residual is sure to stay.
      if (state.rank > 0) shares.push_back({position, state.rank + (restart_ * state.residual)});
    }
    return shares;
  }

 private:
  struct State {
    float residual = 0;
    float rank = 0;
    bool is_reached = false;
  };

  std::span<const Position> reached() const { return {order_.data(), reached_}; }
  float Cost(Position position) const {
    return static_cast<float>(std::max<size_t>(1, graph_->links[position].size()));
  }

  const OrderedGraph* graph_ = nullptr;
  float restart_ = 0;
  std::vector<State> states_;
  std::vector<Position> order_;
  size_t reached_ = 0;
};

}  // namespace

std::vector<Share> PersonalizedPageRank(const OrderedGraph& graph, const Need& need,
                                        const PageRankOptions& options) {
  thread_local ForwardPush push;
  push.Start(graph, static_cast<float>(options.restart));
  for (const Share& share : need)
    push.AddResidual(share.position, static_cast<float>(share.weight));
  for (const Share& share : need) push.Push(share.position);
  push.PushLargest(options.budget);
  return push.Ranks();
}

}  // namespace coterie
