#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the search for a name. Those of typos were chosen on MovieLens's titles,
// and the rest are unmeasured choices.
struct LookupSettings {
  // Nearly any short word is one typo from one of two letters, and two from one of four.
  static constexpr size_t kLettersForATypo = 3;
  static constexpr size_t kLettersForTwoTypos = 5;
  // A typo can make the start of another name, so with fewer matches it looks for typos too.
  static constexpr uint32_t kEnoughWithoutTypos = 10;
  static constexpr size_t kMostWords = 16;  // Of a query.
  // So many of the most popular candidates are put in the order of how well they match.
  static constexpr size_t kBestJudged = 300;
  // Of one kind, so that one letter is no scan of a whole large catalog.
  static constexpr size_t kMostCandidates = 1'000'000;
  // Of the entities that live changes have named, since each page reads them all.
  static constexpr size_t kMaxNamedAnew = 1000;
};

}  // namespace coterie
