#include "server/overlay/fresh_likes.h"

#include <algorithm>
#include <cmath>

#include "common/layout/related_rows.h"

namespace coterie {
namespace {

constexpr size_t kFreshLikesOfAUser = 8;

// The latest, each with the weight of a path through the user, who is an entry of an audience.
void AppendPaths(const Overlay& overlay, Sequence sequence, const Arc& user, PathWeights weights,
                 std::vector<Arc>& paths) {
  const Edit* edit = overlay.fresh_likes.Newest(user.target, sequence);
  if (edit == nullptr || overlay.last_edit_before_bulk_cap.Newest(user.target, sequence) != nullptr)
    return;
  const size_t known = KnownItemsOf(user);
  // The two items' places are not looked up, and are taken to be a quarter of the history apart.
  const float apart = weights.in_order() ? PathWeights::AtDistance(1 + (known / 4)) : 1;
  const float weight = weights.OfUser(known) * apart;
  const auto first = std::ssize(paths);
  for (size_t read = 0; edit != nullptr && read < kFreshLikesOfAUser;
       edit = edit->earlier, ++read) {
    if (std::ranges::count(paths.begin() + first, paths.end(), edit->value.target, &Arc::target) ==
        0)
      paths.push_back({edit->value.target, weight * edit->value.weight});
  }
}

}  // namespace

std::vector<Arc> WithFreshLikes(const Overlay& overlay, Sequence sequence, uint32_t item,
                                std::span<const Arc> neighbors, std::span<const Arc> audience) {
  const PathWeights weights{overlay.stored().related->settings.backwards};
  std::vector<Arc> paths;
  for (const Arc& user : audience) AppendPaths(overlay, sequence, user, weights, paths);
  std::erase_if(paths, [&](const Arc& path) { return path.target == item || path.weight == 0; });
  if (paths.empty()) return {};

  const double users = std::max(overlay.UserCountOf(item, sequence), Size32(audience));
  // A sketch has the least active users, whose paths weigh most. So each stands for only the root
  // of their share of the audience.
  const double stands_for = std::sqrt(users / static_cast<double>(audience.size()));
  const double of_item = std::pow(users, -weights.item_exponent());
  const float least = neighbors.size() < RelatedItems::kNeighbors ? 0 : neighbors.back().weight;
  std::vector<Arc> row;
  std::ranges::stable_sort(paths, {}, &Arc::target);
  for (std::span<const Arc> rest = paths; !rest.empty();) {
    const uint32_t fresh = rest.front().target;
    const std::span<const Arc> own = std::ranges::equal_range(rest, fresh, {}, &Arc::target);
    rest = rest.subspan(own.size());
    const double most = overlay.UserCountOf(fresh, sequence) / static_cast<double>(own.size());
    const auto weight = static_cast<float>(TotalWeight(own) * std::min(stands_for, most) * of_item *
                                           overlay.NeighborFactorOf(fresh, sequence));
    if (weight > least) row.push_back({fresh, weight});
  }
  if (row.empty()) return row;

  // The row may have some of them already.
  const size_t added = row.size();
  for (const Arc& other : neighbors) {
    const std::span<Arc> same =
        std::ranges::equal_range(std::span(row).first(added), other.target, {}, &Arc::target);
    if (same.empty()) {
      row.push_back(other);
    } else {
      same.front().weight = std::max(same.front().weight, other.weight);
    }
  }
  const auto heavier = [](const Arc& a, const Arc& b) { return Heavier(a, b); };
  const auto middle = row.begin() + static_cast<ptrdiff_t>(added);
  std::sort(row.begin(), middle, heavier);
  std::inplace_merge(row.begin(), middle, row.end(), heavier);
  row.resize(std::min<size_t>(row.size(), RelatedItems::kNeighbors));
  return row;
}

}  // namespace coterie
