#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the default method for groups, beside its Budget. None is from the paper.
// The seeds were timed on Last.fm, and the rest are unmeasured choices.
struct TeamSettings {
  // Seeds, and the trees that grow from them.

  // Seeds beyond the limit: this over the square of the tags, within bounds. That is about half a
  // millisecond on Last.fm.
  static constexpr uint32_t kSquaredTagsToSpend = 200;
  static constexpr uint32_t kFewestExtraSeeds = 2;
  static constexpr uint32_t kMostExtraSeeds = 32;
  // The links of someone with more are not searched for shortcuts, so that a hub costs no more than
  // anyone else.
  static constexpr size_t kMaxShortcuts = 1000;
  static constexpr size_t kSmallGroup = 10;  // Up to this size, a tree is scored at every step.
  static constexpr double kNewTagBonus = 2;  // Over any relevance, so new tags come first.

  // Improving groups with members at any distance.

  // On a large network, the holders of each tag around whom it looks.
  static constexpr size_t kHoldersPerTag = 8;
  // With more tags, a group is so large that one member more or less hardly moves its score.
  static constexpr size_t kTagsOfAShortQuery = 10;
  static constexpr uint32_t kStepsPerStepOfALongQuery = 6;
  // Within a size, each step has fewer to choose from, and a tag can be lost. Chosen on Last.fm.
  static constexpr uint32_t kStepsWithinASize = 6;
  // No one user may take more than this share of the links to be read.
  static constexpr uint64_t kLinksPerLinkOfAHub = 8;
  // The sizes that new groups aim at. The score can have a peak near each.
  static constexpr std::array kSizes = {30.0, 3.0, 12.0, 4.5, 7.0, 2.0};
  // A regrown group aims at a size within this factor of the one before.
  static constexpr double kSizeFactor = 1.6;
  // Of the steps, the share that goes to new groups.
  static constexpr uint32_t kStepsPerStepOfNewGroups = 3;
  // At the ends of alpha's range, these leave the other concern enough weight to break ties.
  static constexpr double kLeastPrice = 1e-4;
  static constexpr double kGreatestPrice = 1e3;
  // Of the price, what it is worth to come one link closer to someone who may be added later.
  static constexpr double kShareForCloseness = 0.7;
  // The cost is foreseen for a group of so many edges. A search may take this many times its steps.
  static constexpr uint64_t kUsualEdges = 8;
  static constexpr uint64_t kOverrun = 3;
};

}  // namespace coterie
