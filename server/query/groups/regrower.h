#pragma once

#include <array>
#include <vector>

#include "common/base/random.h"
#include "server/query/groups/candidates.h"

namespace coterie {

// Grows a tree of a TeamGraph into a group, one shortest path to a candidate at a time.
//
// A group's score is convex in its size, so the best group also has the most relevance less a fixed
// price for each member: the slope of the score at its size. That makes every choice a plain sum.
class Regrower {
 public:
  // The arguments must outlive this.
  Regrower(const TeamGraph& graph, const TeamCandidates& candidates, const GroupQuery& query,
           Random& random)
      : graph_(graph), candidates_(candidates), query_(query), random_(random) {}

  // Adds the required and all tags in reach, and then whoever is worth the price at about `size`
  // members. Choices have a little noise. Returns false if someone required is out of reach.
  bool Grow(GroupTree& tree, double size);

  // The choices made so far.
  uint32_t steps() const { return steps_; }

 private:
  void Absorb(uint32_t vertex);
  double Gain(uint32_t vertex, std::span<const double> levels) const;
  // One who is at most `room` links away, or kNone. Sets `wanted_`.
  uint32_t ChooseNext(uint32_t room);
  uint32_t DistanceTo(uint32_t candidate) const;
  void Connect(uint32_t candidate, GroupTree& tree);
  double Noise() { return price_ * (random_.Fraction() - 0.5); }

  const TeamGraph& graph_;
  const TeamCandidates& candidates_;
  const GroupQuery& query_;
  Random& random_;
  uint32_t steps_ = 0;

  double price_ = 0;            // Of a member, in relevance.
  std::vector<double> levels_;  // For each tag, the group's best relevance, or 0.
  std::vector<double>
      prospects_;  // The same, or for a missing tag, the best that it could be had for.
  std::array<CandidateSet, TeamCandidates::kMaxDistance + 1> within_;  // Of the group.
  CandidateSet wanted_;  // Those who are likely to be added later.
};

}  // namespace coterie
