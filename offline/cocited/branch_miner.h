#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "common/graph/graph.h"

namespace coterie {

// Mines the closed sets whose highest item is a given one. Within such a branch only that item's
// citers matter, so each other item becomes a short bitmap over them, and a support is a count of
// bits. It reuses its memory, so each thread needs its own.
class BranchMiner {
 public:
  // `holders` has a bit for each citer of the branch's item. Returns whether to go on.
  using Visitor = std::function<bool(std::span<const uint32_t> items,
                                     std::span<const uint64_t> holders, uint32_t support)>;

  // Items are numbered by falling support, and those with the same citers are consecutive.
  BranchMiner(const Graph& transactions, const Graph& citers, uint32_t min_support);

  // Returns false if `visit` stopped it.
  bool Mine(uint32_t item, const Visitor& visit);

 private:
  // One step down the tree of sets.
  struct Frame {
    std::vector<uint64_t> holders;
    // The items that are still frequent. If one before `first_open` is held by all holders, the set
    // has been or will be met elsewhere. Those from there on may extend it.
    std::vector<uint32_t> columns;
    size_t first_open = 0;
  };

  void Project(uint32_t item);
  bool Extend(size_t depth, const Visitor& visit);

  const Graph& transactions_;
  const Graph& citers_;
  uint32_t min_support_;

  std::vector<uint32_t> counts_;  // By item; zero between branches.
  std::vector<uint32_t> column_items_;
  size_t words_ = 0;
  std::vector<uint64_t> bitmaps_;  // By column.
  std::vector<uint32_t> supports_;
  std::vector<uint32_t> set_;
  std::deque<Frame> frames_;
};

}  // namespace coterie
