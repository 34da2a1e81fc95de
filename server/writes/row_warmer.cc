#include "server/writes/row_warmer.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <tuple>

#include "server/overlay/views.h"

namespace coterie {
namespace {

constexpr int kWarmerNiceness = 19;
constexpr std::chrono::milliseconds kPauseBetweenPasses(100);

// So that it soon lets go of a version that has been replaced.
constexpr uint32_t kItemsAtOnce = 1024;

// Returns false if `first` is past the last item.
bool WarmItems(const LiveSnapshot::State& state, uint32_t first) {
  const Overlay& overlay = *state.overlay;
  const uint32_t items = overlay.entities[Kind::kItems].size(state.sequence);
  if (first >= items || overlay.related.IsEmptyAt(state.sequence)) return false;
  OverlayViews views(overlay, state.sequence);
  for (uint32_t item = first; item < first + std::min(kItemsAtOnce, items - first); ++item)
    views.RecomputedRow(item);
  return true;
}

}  // namespace

std::jthread StartRowWarmer(const LiveSnapshot& live) {
  return std::jthread([&live](const std::stop_token& stop) {
    std::ignore = nice(kWarmerNiceness);  // On Linux, of this thread alone.
    for (std::pair<Sequence, Sequence> seen; !stop.stop_requested();
         std::this_thread::sleep_for(kPauseBetweenPasses)) {
      const std::pair now(live.state().start, live.sequence());
      if (std::exchange(seen, now) == now) continue;
      for (uint32_t first = 0; !stop.stop_requested() && WarmItems(live.state(), first);)
        first += kItemsAtOnce;
    }
  });
}

}  // namespace coterie
