#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "common/index/inputs.h"

namespace coterie {

// A tag or a theme that fewer than `least_users` share is not shown as a label or a reason.
struct RareTags {
  uint32_t least_users = 1;
  std::vector<bool> is_rare;  // By tag.
};

// `taggings` are sorted. With `least_users` 0 it takes three, or fewer where so few people tag that
// hardly a label would be left.
inline RareTags FindRareTags(std::span<const Tagging> taggings, uint32_t tags,
                             uint32_t least_users) {
  constexpr uint32_t kSeveral = 3;
  constexpr uint32_t kTaggersForEach = 10;
  std::vector<uint32_t> users(tags);
  std::vector<UserId> last_user(tags, UserId{kNone});
  uint32_t taggers = 0;
  for (size_t i = 0; i < taggings.size(); ++i) {
    const auto [user, item, tag] = taggings[i];
    taggers += i == 0 || user != taggings[i - 1].user ? 1 : 0;
    users[Number(tag)] += std::exchange(last_user[Number(tag)], user) != user ? 1 : 0;
  }
  RareTags rare{least_users > 0 ? least_users
                                : std::clamp(taggers / kTaggersForEach, 1U, kSeveral)};
  for (const uint32_t count : users)
    rare.is_rare.push_back(count < rare.least_users && rare.least_users > 1);
  return rare;
}

}  // namespace coterie
