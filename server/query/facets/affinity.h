#pragma once

#include <span>

#include "common/graph/clustering.h"
#include "server/query/facets/similarity.h"

namespace coterie {

// For each two of a need's vertices, what is gained by having them in one facet. It is negative for
// most. Valid until the workspace is reset.
//
// Two score the correlation of their rows of the similarities, so that the rest of the need has a
// say, and more as their labels, given vectors and times are alike. The gain is that, less a
// threshold a little above the mean.
class Affinities {
 public:
  // A higher `resolution` raises the threshold.
  Affinities(const FacetGraph& index, std::span<const Position> positions,
             const Similarities& similarities, double resolution, Workspace& workspace);

  // The same, with more for each two that a `first` division has together.
  Affinities Favoring(const Clustering& first, Workspace& workspace) const;

  uint32_t size() const { return size_; }

  // A vertex has 0 with itself.
  std::span<const float> operator[](uint32_t i) const {
    return values_.subspan(size_t{i} * size_, size_);
  }

  // The gains of all pairs that have one cluster.
  double GainOf(std::span<const uint32_t> cluster_of) const;

 private:
  // Reads the lower triangle, and fills both.
  void SubtractThreshold();

  uint32_t size_;
  double resolution_;
  std::span<float> values_;
};

// Joins the two clusters of the greatest mean gain, for as long as that is positive.
Clustering LinkByAverage(const Affinities& affinities, Workspace& workspace);

}  // namespace coterie
