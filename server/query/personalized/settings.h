#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape personalized communities. Those of the genetic method are in
// GeneticOptions.
struct MapSettings {
  // The modularity cut. It was chosen as a whole on Cora, Last.fm, AotM and Spotify, and then
  // checked on Twitter and Facebook. Only the restart has a comparison of its own on record.

  // The chance that the walk jumps back to the need. Lower gave cuts that matched people less well.
  static constexpr float kRestart = 0.5F;
  // A node's core has this share of its volume, and is at least so many times smaller.
  static constexpr double kCoreShare = 0.9;
  static constexpr uint64_t kCoreShrink = 4;
  // One place in this many is for a remainder, up to kMaxRemainders.
  static constexpr uint32_t kPlacesPerRemainder = 8;
  static constexpr uint32_t kMaxRemainders = 6;
  // A node is worth a place if it has this part of what each place would have on average.
  static constexpr double kMinShareOfAPlace = 0.1;
  // The community of a vertex with an even share of the need has at most this many even parts of
  // the graph: 8% of it, at the default of 50. With twice the share it has half that, and so on
  // down to a size that anyone can read.
  static constexpr double kMaxEvenParts = 4;
  static constexpr uint32_t kReadableSize = 250;
  // About a finest module: the most that is put around a vertex which the cut left alone.
  static constexpr uint32_t kMaxCompanySize = 24;

  // These are unmeasured choices.

  // On a derived graph, the resolution is multiplied by a power of this over the need's size,
  // within bounds.
  static constexpr double kUsualNeed = 75;
  static constexpr double kResolutionExponent = 0.7;
  static constexpr double kLeastResolutionFactor = 0.45;
  static constexpr double kGreatestResolutionFactor = 1.33;
  // The search for the nearest vertices compares runs of about a finest module, around the need and
  // along links. It starts from only so many, so that a large need leaves most of the budget.
  static constexpr uint32_t kRunLength = 32;
  static constexpr size_t kLinksToFollow = 64;
  static constexpr size_t kNeedsToStartFrom = 100;
  // A vertex that is hidden costs this much less than one whose vector is read.
  static constexpr uint32_t kHiddenPerVector = 4;
  // To the guided fitness, a catch-all is over one in so many of the graph, and over kReadableSize.
  static constexpr uint32_t kCatchAllParts = 10;
  static constexpr size_t kLabels = 5;  // Of a community.
};

}  // namespace coterie
