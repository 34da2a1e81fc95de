#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "common/divided/divided_graph.h"

namespace coterie {

// The vertices of an undirected graph whose links cross from one rank to another. The graph says it
// all, as one rank needs a row of another's just if that row has a link to one of its own.
class Border {
 public:
  explicit Border(const DividedGraph& undirected);

  // The other ranks' vertices that this one's link to are numbered from 0, in ascending order.
  uint32_t foreign_count() const { return foreign_count_; }
  uint32_t NumberOf(Vertex foreign) const {
    const Word& word = words_[foreign / kWordBits];
    return word.before + std::popcount(word.bits & ((uint32_t{1} << (foreign % kWordBits)) - 1));
  }
  // The number of the first of them that is a row of `rank`.
  uint32_t FirstOf(uint32_t rank) const { return firsts_[rank]; }

  // This rank's vertices that those of `rank` link to, in ascending order.
  const std::vector<Vertex>& NeededBy(uint32_t rank) const { return needed_[rank]; }

 private:
  static constexpr uint32_t kWordBits = 32;
  struct Word {
    uint32_t bits = 0;
    uint32_t before = 0;  // The bits that are set in earlier words.
  };

  std::vector<Word> words_;
  uint32_t foreign_count_ = 0;
  std::vector<uint32_t> firsts_;
  std::vector<std::vector<Vertex>> needed_;
};

}  // namespace coterie
