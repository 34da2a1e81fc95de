#include "server/query/need/basket.h"

#include <algorithm>
#include <map>

#include "absl/time/clock.h"

#include "common/messages/changes.h"

namespace coterie {
namespace {

// Both ascend, and so does the result. It has none of `before` that is among `named`.
template <typename Entry, typename Named>
std::span<const Entry> Replaced(std::span<const Entry> before, const Named& named,
                                std::vector<Entry> added, Workspace& workspace) {
  const auto middle = std::ssize(added);
  std::ranges::copy_if(before, std::back_inserter(added),
                       [&](const Entry& one) { return !named.contains(one.target); });
  std::ranges::inplace_merge(added, added.begin() + middle, {}, &Entry::target);
  const std::span<Entry> lasting = workspace.Allocate<Entry>(added.size());
  std::ranges::copy(added, lasting.begin());
  return lasting;
}

}  // namespace

Taste WithBasket(const Catalog& catalog, const Taste& taste, const v1::VertexNeed& basket,
                 Micros undated, Workspace& workspace, std::vector<std::string_view>& unknown_ids) {
  if (basket.entries().empty()) return taste;
  struct Like {
    double weight = 0;
    Micros time = kNoTime;
  };
  std::map<uint32_t, Like> named;
  for (const v1::WeightedVertex& entry : basket.entries()) {
    const std::optional<uint32_t> entity = catalog.Find(entry.id());
    if (!entity) {
      unknown_ids.emplace_back(entry.id());
      continue;
    }
    Like& like = named[*entity];
    like.weight += entry.has_weight() ? entry.weight() : 1;
    like.time = std::max(like.time, entry.has_time() ? MicrosOf(entry.time()) : undated);
  }
  std::vector<Arc> own;
  std::vector<Reaction> times;
  for (const auto& [entity, like] : named) {
    if (like.weight == 0) continue;
    own.push_back(
        {entity, static_cast<float>(std::clamp<double>(like.weight, kMinWeight, kMaxWeight))});
    if (like.time != kNoTime) times.push_back({entity, Sense::kLike, like.time});
  }
  return {Replaced(taste.own, named, std::move(own), workspace),
          Replaced(taste.reactions, named, std::move(times), workspace)};
}

Micros TimeOfANewLike(const Snapshot& snapshot) {
  return snapshot.stored()->tables.reactions.has_times != 0 ? absl::ToUnixMicros(absl::Now())
                                                            : kNoTime;
}

}  // namespace coterie
