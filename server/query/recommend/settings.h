#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape recommendations, but for those in RelatedItems and the tuned
// RankingSettings. The cap on dislikes was timed. The rest are unmeasured choices.
struct RecommendSettings {
  // Walks.

  static constexpr float kSecondStepWeight = 0.5F;  // Beside 1 for the first.
  // All of one step and the second's part, for starts whose weights add up to 1.
  static constexpr double kMostChance = 1 + kSecondStepWeight;
  // Rows have their most telling links first, and past this many the rest change no suggestion.
  static constexpr size_t kMaxLinksOfAVertex = 128;
  // With so many starts that each would get fewer, the lightest are left out instead.
  static constexpr size_t kMinLinksOfAStart = 32;
  // Each vertex's number of links is a cache miss, so only those with a fair chance are ranked.
  static constexpr size_t kFewLinks = 8;
  // A vertex with this many links, plus this share of the graph, counts half.
  static constexpr float kHubLinks = 200;
  static constexpr float kHubShare = 0.01F;
  static constexpr size_t kMaxDislikes = 100;  // As many as a walk takes 30 microseconds for.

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
