#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "server/query/groups/team_graph.h"

namespace coterie {

// Some of the TeamCandidates, by their places.
struct CandidateSet {
  static constexpr uint32_t kSize = 128;

  uint64_t low = 0;
  uint64_t high = 0;

  static CandidateSet Of(uint32_t place) {
    return place < 64 ? CandidateSet{uint64_t{1} << place, 0}
                      : CandidateSet{0, uint64_t{1} << (place - 64)};
  }
  bool Has(uint32_t place) const { return (((place < 64 ? low : high) >> (place % 64)) & 1) != 0; }
  bool empty() const { return (low | high) == 0; }

  template <typename Visit>
  void ForEach(Visit visit) const {
    for (uint64_t bits = low; bits != 0; bits &= bits - 1) visit(std::countr_zero(bits));
    for (uint64_t bits = high; bits != 0; bits &= bits - 1) visit(64 + std::countr_zero(bits));
  }

  CandidateSet& operator|=(const CandidateSet& other) {
    return *this = {low | other.low, high | other.high};
  }
  CandidateSet operator&(const CandidateSet& other) const {
    return {low & other.low, high & other.high};
  }
  CandidateSet Without(const CandidateSet& other) const {
    return {low & ~other.low, high & ~other.high};
  }
};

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
