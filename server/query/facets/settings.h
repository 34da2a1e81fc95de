#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape facets. Each group says what it was chosen on.
struct FacetSettings {
  // The division. It was chosen as a whole on Cora, Last.fm, AotM and Spotify, and then checked on
  // Twitter and Facebook.

  // The weight of the vectors' cosine; that of the rows' cosine is the rest. Rows tell apart what
  // is close, and vectors relate what has no neighbor in common.
  static constexpr float kVectorWeight = 0.25F;
  // Two vertices with no neighbor in common are unrelated unless their vectors have this cosine.
  static constexpr float kMinCosine = 0.2F;
  // Among many vertices, weak ties bear each other out. Among few, one is as likely chance. So a
  // similarity counts only from this much over their number, which for ten or fewer is that of a
  // cosine of 0.6.
  static constexpr float kMinEvidence = 1.5F;
  static constexpr uint32_t kFewVertices = 10;
  // A vertex votes for a quarter of the need, within these bounds. More would fuse small circles,
  // and fewer shatter large ones.
  static constexpr uint32_t kFewestVotes = 4;
  static constexpr uint32_t kMostVotes = 24;
  static constexpr uint32_t kVerticesPerVote = 4;
  // Modularity divides even a clique, by its noise. So two clusters are joined if their members are
  // at least this similar across them as within them.
  static constexpr double kMinJoinedRatio = 0.9;
  // With fewer, a correlation is noise, and a threshold by the mean would divide even one interest.
  static constexpr size_t kFewestForASecondStep = 16;
  static constexpr double kDeviationsOfTheThreshold = 0.25;  // Over the mean score, for a join.
  // The weights of the parts of a score, beside 1 for the correlation. That of time was chosen on
  // MovieLens. Given vectors count as labels do.
  static constexpr float kTogetherWeight = 0.5F;
  static constexpr float kContentWeight = 2;
  static constexpr float kTimeWeight = 0.5F;
  // Two likes this many places apart in a history are half as close as two of one moment.
  static constexpr float kPlacesOfAVisit = 10;

  // Shelves. They were chosen on MovieLens.

  static constexpr size_t kMostOnAShelf = 150;
  static constexpr int kRoundsOfDivision = 2;
  // In a smaller need, one vertex may well be a taste.
  static constexpr size_t kFewestWithoutStrays = 16;

  // Text needs, and keeping an earlier layout. These are unmeasured choices.

  static constexpr double kLeastMatch = 0.02;  // As a share of a text's best match.
  // A layout counts if the need has one in so many of its members. A few may match by chance. The
  // need may have been replaced in part, as a visit's views are.
  static constexpr size_t kMembersPerKnownOne = 3;
  // A need has moved once so many vertices, and this part of them, have come or gone.
  static constexpr size_t kFewestMoves = 8;
  static constexpr size_t kVerticesPerMove = 4;
  // The former facets stay while they have this share of the fresh ones' gain. In a small need that
  // is noise, so they may also lose what a few pairs gain.
  static constexpr double kLeastShareOfTheGain = 0.85;
  static constexpr double kToleratedLoss = 3;
  // A new interest: so many recent vertices, who are this share of all that have their label or
  // facet.
  static constexpr size_t kFewestOfANewInterest = 6;
  static constexpr double kRecentShareOfANewInterest = 0.6;
  // A fresh facet that overlaps a former one so much may take over its id.
  static constexpr double kLeastJaccardOfASuccessor = 0.25;
  static constexpr int kSweeps = 2;  // Of moves between the former facets, in a review.

  // Labels. These are unmeasured choices.

  static constexpr size_t kLabelsOfAFacet = 5;
  // The most typical members speak for a large facet.
  static constexpr size_t kMembersToRead = 200;
  // One mention is weak evidence, so in a facet of several, each count is taken as this much less.
  static constexpr double kLabelDiscount = 0.9;
  // How much the other facets count beside the graph. Any more, and a label that the whole need has
  // would describe none of it.
  static constexpr double kOtherFacetsWeight = 0.3;

  // Suggestions. These are unmeasured choices.

  // Only the likeliest arrivals have their vectors read: this many for each suggestion, and some
  // more.
  static constexpr size_t kCandidatesPerSuggestion = 3;
  static constexpr size_t kExtraCandidates = 30;
  // What the walk reaches keeps a little score even where the vectors know nothing of it.
  static constexpr float kCosineFloor = 0.05F;
  // What is left of a score for each label of the facet's title that is lacking.
  static constexpr float kAgainstTheTitle = 1e-3F;
  // Each member's share of the budget, and the least that a facet gets.
  static constexpr size_t kLinksPerMember = 100;
  static constexpr size_t kLinksPerFacet = 400;
  // What passes a filter is often far down the rows, which a short walk would cut off.
  static constexpr size_t kWalkBudgetMultiplierWithAFilter = 4;
  // New items are matched with so many members of each facet, within a part of a request's budget.
  // One that fits perfectly is about this far along.
  static constexpr size_t kTypicalMembers = 10;
  static constexpr size_t kFacetsPerBudget = 4;
  static constexpr size_t kPlaceOnAShelf = 5;
};

}  // namespace coterie
