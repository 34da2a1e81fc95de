#include "server/query/personalized/spread.h"

#include <algorithm>
#include <utility>

namespace coterie {
namespace {

// Residuals below this change no answer.
constexpr float kNegligible = 1e-7F;

// Kept from one request to the next, so that a request touches only what it reaches.
struct Scratch {
  std::vector<uint32_t> slots;  // By position: its place in the vectors below, or kNone.
  std::vector<Position> positions;
  std::vector<float> residuals;
  std::vector<float> ranks;
  std::vector<float> costs;  // Of a push: the number of links.

  void Reset(uint32_t vertices) {
    for (const Position position : positions) slots[position] = kNone;
    if (slots.size() < vertices) slots.resize(vertices, kNone);
    positions.clear();
    residuals.clear();
    ranks.clear();
    costs.clear();
  }
};

class Pusher {
 public:
  Pusher(const TreeGraph& graph, float restart, Scratch& scratch)
      : graph_(graph), restart_(restart), scratch_(scratch) {
    scratch_.Reset(graph.size());
  }

  void AddResidual(Position position, float amount) {
    uint32_t& slot = scratch_.slots[position];
    if (slot == kNone) {
      scratch_.positions.push_back(position);
      slot = static_cast<uint32_t>(scratch_.residuals.size());
      scratch_.residuals.push_back(0);
      scratch_.ranks.push_back(0);
      scratch_.costs.push_back(static_cast<float>(std::max<size_t>(1, graph_[position].size())));
    }
    scratch_.residuals[slot] += amount;
  }

  void Push(uint32_t slot) {
    const std::span<const TreeGraph::Link> links = graph_[scratch_.positions[slot]];
    const float residual = std::exchange(scratch_.residuals[slot], 0);
    scratch_.ranks[slot] += links.empty() ? residual : restart_ * residual;
    const float moving = (1 - restart_) * residual;
    for (const TreeGraph::Link& link : links) AddResidual(link.target, moving * link.share);
  }

  // Sweeps over all that has been reached, with a bar that halves each time.
  void PushLargest(uint64_t budget) {
    auto left = static_cast<double>(budget);
    float bar = 0;
    for (uint32_t slot = 0; slot < scratch_.residuals.size(); ++slot) {
      bar = std::max(bar, scratch_.residuals[slot] / scratch_.costs[slot]);
    }
    for (bar /= 2; bar > kNegligible / 2; bar /= 2) {
      for (uint32_t slot = 0; slot < scratch_.residuals.size(); ++slot) {
        const float cost = scratch_.costs[slot];
        if (scratch_.residuals[slot] < bar * cost || cost > static_cast<double>(budget) / 2)
          continue;
        if ((left -= cost) < 0) return;
        Push(slot);
      }
    }
  }

  std::vector<Share> Ranks() const {
    std::vector<Share> shares;
    for (uint32_t slot = 0; slot < scratch_.ranks.size(); ++slot) {
      if (scratch_.ranks[slot] == 0) continue;
      // This much of the residual is sure to stay.
      shares.push_back(
          {scratch_.positions[slot], scratch_.ranks[slot] + (restart_ * scratch_.residuals[slot])});
    }
    return shares;
  }

 private:
  const TreeGraph& graph_;
  float restart_;
  Scratch& scratch_;
};

}  // namespace

std::vector<Share> Spread(const TreeGraph& graph, const Need& need, const SpreadOptions& options) {
  thread_local Scratch scratch;
  Pusher pusher(graph, static_cast<float>(options.restart), scratch);
  for (const Share& share : need)
    pusher.AddResidual(share.position, static_cast<float>(share.weight));
  for (uint32_t slot = 0; slot < need.size(); ++slot) pusher.Push(slot);
  pusher.PushLargest(options.budget);
  return pusher.Ranks();
}

}  // namespace coterie
