#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/sequences.h"
#include "common/index/catalog.h"
#include "server/query/lookup/word_pattern.h"

namespace coterie {

// Names to search. The catalog must outlive the search.
struct NameSource {
  const Catalog* catalog = nullptr;
  // Of a stored entity, lower for the more popular. By default, its number.
  std::function<uint32_t(uint32_t entity)> rank = std::identity();
};

struct Match {
  uint32_t source = 0;
  uint32_t entity = 0;
};

// The entities in whose names each word of a query matches as a WordPattern, in any order, or all
// of them do as one.
//
// Ids come first, then whole names, then names with no further word but for articles and what is in
// brackets, and then the others. Within each of those they are by source and by popularity. A name
// with typos comes after the same without. Those that were added or renamed since come last of
// their kind.
class NameMatches {
 public:
  NameMatches(std::vector<NameSource> sources, std::string_view query, uint32_t typos = 0);

  uint32_t candidates() const { return Size32(best_) + count_of_rest_; }

  // Nothing if it does not match, or an earlier candidate is the same entity.
  std::optional<Match> operator[](uint32_t candidate);

  // Whether any is an id, or a name with no further word.
  bool has_whole_match() const { return !best_.empty() && best_[0].fit <= Fit::kSameWords; }

 private:
  enum class Fit : uint8_t {
    kId,
    kSameName,
    kSameWords,
    kSameWordsWithTypos,
    kSomeWords,
    kSomeWordsWithTypos
  };

  struct Judged {
    Fit fit{};
    Match match;
  };

  // Ranks with places among the folded names, in the high and the low half. They are sorted when
  // first asked for.
  struct Rest {
    std::vector<uint64_t> ranked;
    bool is_sorted = false;
  };

  void AddMatchesOf(uint32_t source);
  std::vector<uint64_t> Candidates(const NameSource& source) const;
  std::optional<Fit> FitOf(std::string_view folded_name) const;
  std::optional<Judged> JudgeStored(uint32_t source, uint64_t ranked) const;

  std::vector<NameSource> sources_;
  std::string query_;
  std::string folded_;
  WordPattern as_one_;
  std::vector<WordPattern> words_;
  size_t main_bytes_;
  std::vector<Judged> best_;
  std::vector<Rest> rests_;  // By source.
  uint32_t count_of_rest_ = 0;
};

}  // namespace coterie
