#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape FindSimilar. The scores were chosen by reading its lists for MovieLens and
// Last.fm, and not by a measure. The counts are unmeasured choices.
struct SimilarSettings {
  // Scores.

  // An item's weight is divided by its users to this power. A half would give the cosine, by which
  // the best known films are all alike, since nearly everyone has seen them.
  static constexpr double kPopularityExponent = 0.7;
  // What is left of a weight when the two have no class in common, no label, or unrelated vectors.
  // Classes are given on purpose, and say most.
  static constexpr double kClassFloor = 0.05;
  static constexpr double kLabelFloor = 0.3;
  static constexpr double kVectorFloor = 0.5;
  // A few broad classes are shared by much, so their cosine is squared.
  static constexpr double kClassPower = 2;
  // For an entity that is newer than the stored classes and labels: about that of the best
  // neighbors.
  static constexpr double kCosineOfANewcomer = 0.8;

  // Counts.

  // Of the vertices that a walk reaches, those that are compared with the subject.
  static constexpr size_t kLinkedCandidates = 100;
  // The search compares five times as many profiles in full, so more would take long.
  static constexpr size_t kPeopleAlikeInTaste = 30;
  // A new item that has the same content is about this far down.
  static constexpr uint32_t kPlaceOfANewLikeItem = 3;
};

}  // namespace coterie
