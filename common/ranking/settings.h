#pragma once

#include <cstddef>

namespace coterie {

// The numbers that shape walks, but for those in RelatedItems and the tuned RankingSettings. The
// cap on dislikes was timed. The rest are unmeasured choices.
struct WalkSettings {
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

  // Reasons.

  // As a reason, an item with this many users counts half.
  static constexpr float kUsersOfAConvincingItem = 20;
  // For someone with so many items, one is the reason for at most half of a first page. What takes
  // the place of the rest comes from so far down.
  static constexpr size_t kFewestItemsForVariety = 20;
  static constexpr size_t kFirstPage = 10;
  static constexpr uint32_t kDepthForVariety = 60;
};

}  // namespace coterie
