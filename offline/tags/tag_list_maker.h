#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "common/index/tag_lists.h"

namespace coterie {

// Makes the lists of one tag after another, at a cost that follows their length. It reuses its
// memory, so each thread needs its own.
class TagListMaker {
 public:
  // `followers` leads from each user to those who follow them, and must outlive this.
  TagListMaker(const Graph& followers, uint32_t max_hops);

  // `holders` are the users of one tag, by their frequency. The result has a list for each number
  // of hops from 0, and is valid until the next call.
  std::span<const TagList> Make(std::span<const TagEntry> holders);

 private:
  void PassOn(const TagList& from, TagList& to);
  void SortByUser(std::span<TagEntry> run);

  const Graph& followers_;
  std::vector<TagList> lists_;
  std::vector<uint32_t> best_;  // By user: the highest frequency that has reached them.
  std::vector<uint64_t> marks_;
};

}  // namespace coterie
