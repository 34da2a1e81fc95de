#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/mpi/communicator.h"

namespace coterie {

// Which rows each rank has: ranges that follow each other in the order of the ranks, and may be
// empty. It is the same on every rank.
class RowDivision {
 public:
  // All rows with one process.
  explicit RowDivision(uint32_t rows = 0) : RowDivision(SingleProcess(), {0, rows}) {}

  // `bounds` has the first row of each rank, and then the number of rows.
  RowDivision(Communicator& communicator, std::vector<uint32_t> bounds)
      : communicator_(&communicator),
        bounds_(std::move(bounds)),
        begin_(bounds_[communicator.rank()]),
        end_(bounds_[communicator.rank() + 1]) {}

  // Shares of about equal cost that begin at multiples of `step`. `cost_before(row)` is that of all
  // earlier rows.
  template <typename CostBefore>
  static RowDivision ByCost(Communicator& communicator, uint32_t rows, CostBefore cost_before,
                            uint32_t step = 1) {
    const auto row_of = [=](uint32_t steps) {
      return static_cast<uint32_t>(std::min<uint64_t>(rows, uint64_t{steps} * step));
    };
    const auto cost = [&](uint32_t steps) {
      return static_cast<double>(cost_before(row_of(steps)));
    };
    const uint32_t last = (rows / step) + 1;
    std::vector<uint32_t> bounds = {0};
    for (uint32_t rank = 1; rank < communicator.size(); ++rank) {
      const double ideal = cost(last) * rank / communicator.size();
      bounds.push_back(row_of(PartitionPoint(
          0, last, [&](uint32_t steps) { return (cost(steps) + cost(steps + 1)) / 2 < ideal; })));
    }
    bounds.push_back(rows);
    return {communicator, std::move(bounds)};
  }

  static RowDivision WithRoot(Communicator& communicator, uint32_t rows) {
    std::vector<uint32_t> bounds(communicator.size() + 1, rows);
    bounds[0] = 0;
    return {communicator, std::move(bounds)};
  }

  // The division of other rows, where each bound becomes `map(bound)`.
  template <typename Map>
  RowDivision Mapped(Map map) const {
    std::vector<uint32_t> bounds = bounds_;
    for (uint32_t& bound : bounds) bound = static_cast<uint32_t>(map(bound));
    return {*communicator_, std::move(bounds)};
  }

  // With more rows, which the last rank gets.
  RowDivision Widened(uint32_t rows) const {
    std::vector<uint32_t> bounds = bounds_;
    bounds.back() = rows;
    return {*communicator_, std::move(bounds)};
  }

  Communicator& communicator() const { return *communicator_; }
  uint32_t rows() const { return bounds_.back(); }

  // This rank's rows.
  uint32_t begin() const { return begin_; }
  uint32_t end() const { return end_; }
  uint32_t own_rows() const { return end_ - begin_; }
  bool Owns(uint32_t row) const { return row - begin_ < own_rows(); }

  // Any rank's.
  uint32_t begin(uint32_t rank) const { return bounds_[rank]; }
  uint32_t end(uint32_t rank) const { return bounds_[rank + 1]; }
  uint32_t OwnerOf(uint32_t row) const {
    return static_cast<uint32_t>(std::ranges::upper_bound(bounds_, row) - bounds_.begin()) - 1;
  }

 private:
  Communicator* communicator_;
  std::vector<uint32_t> bounds_;
  uint32_t begin_;
  uint32_t end_;
};

}  // namespace coterie
