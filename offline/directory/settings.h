#pragma once

#include <cstdint>

namespace coterie {

// The numbers that shape a directory. The bounds on sizes and children are what a page can show.
// Those that hold members in place were chosen on thirty nights of Last.fm's growth.
struct DirectorySettings {
  // A leaf is born with at least so many members, or a twentieth of a tiny graph. It ends at half.
  static constexpr double kLeastLeaf = 10;
  static constexpr double kLeavesOfATinyGraph = 20;
  static constexpr uint32_t kLargestLeaf = 200;
  static constexpr uint32_t kMostChildren = 30;
  static constexpr uint32_t kFewestAtTheTop = 5;
  // What is made anew has room to grow.
  static constexpr uint32_t kLargestNewLeaf = 150;
  static constexpr uint32_t kMostNewChildren = 24;
  // A child with under one part in so many of its parent is a speck beside its siblings.
  static constexpr double kPartsOfAParent = 60;
  // Below the top, fewer and larger children agreed better with the classes of Last.fm and Cora.
  static constexpr double kResolutionBelowTheTop = 0.5;
  // A division with too few parts is tried so often, each time at twice the resolution.
  static constexpr int kResolutions = 4;

  // A member moves to a leaf to which it is linked so many times more than to its own.
  static constexpr double kLinksToMove = 1.25;
  // Many may choose one leaf at once, so it takes none from this size on.
  static constexpr uint32_t kFullLeaf = 190;
  // Half of the vertices choose in each round, so that two do not just swap places.
  static constexpr int kRoundsOfMoves = 4;
  // How far from any leaf a new vertex may be and still join one. Without a bound, a long chain
  // would take quadratic time.
  static constexpr int kRoundsOfJoining = 16;
  // Two leaves have grown together if their modularity, as a graph of their own, is under this.
  static constexpr double kLeastModularityOfAPair = 0.03;
  static constexpr uint32_t kNeighborsOfALeaf = 32;  // That count when leaves are joined.

  // Beside the share of a member's links that lie inside, in its strength. The best known have
  // links everywhere, and must still come first.
  static constexpr float kFitOfAnyMember = 1;

  // An item that only one user has counts as this much of a member, so that one person's rarities
  // do not make a community.
  static constexpr float kSupportOfARarity = 0.05F;
};

}  // namespace coterie
