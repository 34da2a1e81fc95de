#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the map. Those of the genetic method are in GeneticOptions.
struct MapSettings {
  // The default cut. These were chosen on the cases of Cora, Last.fm, AotM and Spotify, and checked
  // on Twitter and Facebook. Those of sizes and neighbors were chosen on three members of the
  // communities of DBLP, Cora, Email, Twitter and Facebook.

  // A larger need is sampled, since facets take time in the cube of their vertices.
  static constexpr size_t kMostSampled = 500;
  static constexpr uint32_t kMostFacets = 16;
  // Two vertices in one community gain 1 if they are of one facet, less this in any case.
  static constexpr double kCostOfAPair = 0.4;
  // A vertex with the share w of the need is at home among kUsualSize / w^1.5 others. A
  // pair in a larger node costs this much more for each factor of e.
  static constexpr double kUsualSize = 5;

  static constexpr double kCostOfSize = 0.5;
  // The ways to cut a subtree that are kept, and what is counted of their gains outside it.
  static constexpr size_t kWaysKept = 3;
  static constexpr double kShareOfAProspect = 0.5;
  // That a neighbor of one vertex of the need belongs with it. For k, it is k^1.5 times as much.
  static constexpr double kChanceOfANeighbor = 0.25;
  // The same for so many that are nearest in the tree. A star's links lead everywhere, and would
  // leave it alone.
  static constexpr double kNearest = 12;
  static constexpr double kChanceOfTheNearest = 0.25;

  // How the places of a map are given out. These were chosen by reading maps of Last.fm and
  // MovieLens.

  // With so many places, a share of the graph has the same claim to one as that share of the need.
  static constexpr double kPlacesOfAnEvenClaim = 25;
  // A part of the need is worth a place if it has this much of what each would have on average.
  static constexpr double kMinShareOfAPlace = 0.1;
  static constexpr double kShareThatOpens = 0.2;  // Of the need, in a community of the directory.
  static constexpr uint32_t kLeastSize = 3;       // Of a community that has none of the need.
  static constexpr size_t kPartsOfALeaf = 8;
  static constexpr double kLeastMatch = 0.1;  // Of a text, beside its best match.

  // These are unmeasured choices.

  // The search for the nearest vertices compares runs of about a finest module, around the need and
  // along links. It starts from only so many, so that a large need leaves most of the budget.
  static constexpr uint32_t kRunLength = 32;
  static constexpr size_t kLinksToFollow = 64;
  static constexpr size_t kNeedsToStartFrom = 100;
  // A vertex that is hidden costs this much less than one whose vector is read.
  static constexpr uint32_t kHiddenPerVector = 4;
  // To the guided fitness, a catch-all is over one in so many of the graph, and over kReadableSize.
  static constexpr uint32_t kCatchAllParts = 10;
  static constexpr uint32_t kReadableSize = 250;
};

}  // namespace coterie
