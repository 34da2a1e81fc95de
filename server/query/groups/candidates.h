#pragma once

#include <bit>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "server/query/groups/team_graph.h"

namespace coterie {

inline constexpr uint32_t kMostTeamCandidates = 128;  // A set of them is two words.

// Some of the TeamCandidates, by their places.
using CandidateSet = std::bitset<kMostTeamCandidates>;

template <typename Visit>
void ForEachPlace(const CandidateSet& set, Visit visit) {
  for (uint32_t first = 0; first < kMostTeamCandidates; first += 64) {
    const uint64_t word = ((set >> first) & CandidateSet(UINT64_MAX)).to_ullong();
    for (uint64_t bits = word; bits != 0; bits &= bits - 1) visit(first + std::countr_zero(bits));
  }
}

// The vertices that a group is likeliest to be built around, with their distances from all others:
// the required, who come first, then the best holders of each tag and of many tags at once.
class TeamCandidates {
 public:
  // Those who are further from a group than this are not considered for it.
  static constexpr uint32_t kMaxDistance = 10;

  TeamCandidates(const TeamGraph& graph, std::span<const uint32_t> required);

  uint32_t size() const { return Size32(vertices_); }
  uint32_t vertex(uint32_t place) const { return vertices_[place]; }

  // The distances that there are: from 0 up to this, which is not among them.
  uint32_t distances() const { return Size32(within_); }
  const CandidateSet& Within(uint32_t distance, uint32_t vertex) const {
    return within_[distance][vertex];
  }

 private:
  std::vector<uint32_t> vertices_;
  std::vector<std::vector<CandidateSet>> within_;
};

}  // namespace coterie
