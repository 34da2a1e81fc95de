#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape recommendations beside the walks. They are unmeasured choices.
struct RecommendSettings {
  // Themes.

  // These three bound the work. What lies past them adds too little to change an order.
  static constexpr size_t kMaxItemsAsEvidence = 100;
  static constexpr size_t kMaxThemes = 100;
  static constexpr size_t kMaxMembersOfATheme = 300;

  // New items.

  // A new item that fits perfectly is about this far down, and so on a first page.
  static constexpr uint32_t kPlaceOfANewItem = 5;
  // The weightiest own items. The rest hardly move a profile.
  static constexpr size_t kMaxItemsOfAProfile = 100;
  // Someone who dislikes a film has still chosen to see one of its kind.
  static constexpr float kWeightOfADislike = 0.5F;
  // A row has its links to little-known vertices first.
  static constexpr size_t kLinkedStarts = 20;
  static constexpr size_t kLinksOfAStart = 16;

  // Own items.

  // That the first recommendation is what someone takes up next, if that is new to them. The third
  // has half of that. It is about so on the public sets.
  static constexpr double kChanceOfTheFirst = 0.06;
  static constexpr double kLeastChanceToMoveOn = 0.1;
  static constexpr double kLeastChanceOfAReturn = 1e-6;  // Below that of any place in a ranking.
  static constexpr uint32_t kPlacesOfOwnItems = 100;     // A later place in a walk adds nothing.

  // Filling up a page.

  // Checking an entity against a filter costs a fraction of reading its vector.
  static constexpr uint64_t kChecksPerVector = 4;
  // The vector of a new vertex is made from its neighbors', which takes microseconds.
  static constexpr size_t kMaxNewVectors = 100;
  // The weightiest of a list's own. The rest hardly move its direction, or explain a suggestion.
  static constexpr size_t kMaxOwnInADirection = 200;
  static constexpr size_t kMaxOwnAsReasons = 30;
  static constexpr double kDecline = 0.99;  // Scores stay apart, and above 0 for 1,000 results.

  // Items that few users have.

  // A data set with fewer users is someone's trial.
  static constexpr uint32_t kMinUsersOfARealDataSet = 50;
  // An item has ten links in a derived graph. With this many users, each accounts for about two.
  static constexpr uint32_t kMinUsersOfAPlacedItem = 5;
};

}  // namespace coterie
