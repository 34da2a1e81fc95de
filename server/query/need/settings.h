#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape a text need. No data set is on record for any of them.
struct TextNeedSettings {
  static constexpr uint32_t kTextVertices = 100;  // The best matches, which make up the need.
  // Candidates for each result, whose scores are made exact.
  static constexpr size_t kCandidatesPerResult = 5;
  // The likelihood of a long query is nearly all on one vertex, which is a poor picture of a broad
  // need. So past this many terms, likelihoods are flattened to those of a query of this length.
  static constexpr double kMaxQueryLength = 10;
};

}  // namespace coterie
