#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/index/catalog.h"

namespace coterie {

// The runs of letters and digits in a folded text. An apostrophe parts none.
std::vector<std::string_view> TypedWords(std::string_view folded);

// Finds what someone has typed at the start of folded texts, whatever punctuation and spaces either
// has. A text matches if it starts with those letters, or if it has them up to the end of a word
// with a few typos. A typo is the insertion, deletion or substitution of a letter, or the swap of
// two neighbors.
class WordPattern {
 public:
  static constexpr uint32_t kMaxTypos = 2;

  // It allows up to `typos`, and fewer in a short word. Letters past the 63rd do not count.
  WordPattern(std::string_view folded, uint32_t typos);

  size_t size() const { return letters_.size(); }
  bool allows_typos() const { return typos_ > 0; }

  // The fewest typos with which `text` matches.
  std::optional<uint32_t> TyposAtStart(std::string_view text) const;
  // The same for the rest of `text` from any word on.
  std::optional<uint32_t> TyposIn(std::string_view text) const;

  // The places in [begin, end).
  struct Run {
    uint32_t begin = 0;
    uint32_t end = 0;
  };
  using TextAt = absl::FunctionRef<std::string_view(uint32_t place)>;

  // Those of `count` ascending texts that match.  It walks the texts as a trie, and
  // leaves each prefix as soon as that has too many typos, so it reads few of them.
  std::vector<Run> FindAmong(uint32_t count, TextAt text_at) const;

 private:
  // For each number of typos, bit i says that the text so far can stand for the first i letters
  // (Wu and Manber, 1992), or will after a swap.
  struct State {
    std::array<uint64_t, kMaxTypos + 1> reached{};
    std::array<uint64_t, kMaxTypos + 1> half_swapped{};
  };

  State Start() const;
  std::optional<State> Step(const State& state,
                            char32_t letter) const;  // Nothing if it cannot match.
  std::optional<uint32_t> TyposAtEnd(const State& state) const;
  void Visit(TextAt text_at, Run run, size_t depth, const State& state,
             std::vector<Run>& found) const;

  std::u32string letters_;
  uint32_t typos_ = 0;
};

// Up to `count` folded names that match `name`: those with the fewest typos and further letters,
// and then the likeliest.
std::vector<std::string_view> SuggestNames(const NameFinder& finder, std::string_view name,
                                           size_t count);

}  // namespace coterie
