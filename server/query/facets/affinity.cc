#include "server/query/facets/affinity.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "common/base/sequences.h"
#include "common/layout/content_rows.h"
#include "common/vectors/matrix.h"
#include "server/query/facets/settings.h"

namespace coterie {
namespace {

// So many rows of a large need stay in the processor's cache while the others pass them.
constexpr size_t kRowsOfATile = 64;

// Each Add is to the lower triangle of `scores`.
void AddDots(const Matrix& rows, std::span<float> scores) {
  std::array<float, kRowsOfATile> dots{};
  for (size_t first = 0; first < rows.rows(); first += kRowsOfATile) {
    const auto tile = rows.values().subspan(first * rows[0].size());
    for (size_t i = first + 1; i < rows.rows(); ++i) {
      const std::span own = std::span(dots).first(std::min(kRowsOfATile, i - first));
      Dots(rows[i], tile, own);
      for (size_t j = 0; j < own.size(); ++j) scores[(i * rows.rows()) + first + j] += own[j];
    }
  }
}

// Of the rows of the similarities plus `content`.
Matrix CenteredRows(const Similarities& similarities, std::span<const float> content) {
  const uint32_t size = similarities.size();
  Matrix rows(size, Matrix::ColumnsFor(size));
  for (uint32_t i = 0; i < size; ++i) {
    const std::span<float> row = rows[i].first(size);
    for (uint32_t j = 0; j < size; ++j)
      row[j] = similarities[i][j] + content[(size_t{std::max(i, j)} * size) + std::min(i, j)];
    row[i] = std::ranges::max(row);  // A vertex is as like itself as its best match is.
    const float mean = std::accumulate(row.begin(), row.end(), 0.0F) / static_cast<float>(size);
    for (float& value : row) value -= mean;
    Normalize(rows[i]);
  }
  return rows;
}

void AddLabels(const TreeLabels& labels, std::span<const Position> positions,
               std::span<float> scores, Workspace& workspace) {
  Graph rows;
  for (const Position position : positions) rows.AddVertex(labels.by_vertex[position]);
  AddRowCosines(std::move(rows), labels.names.size(), scores, workspace);
}

void AddGivenVectors(const FacetGraph& index, std::span<const Position> positions,
                     std::span<float> scores) {
  Matrix rows(Size32(positions), index.content->vectors.width());
  for (size_t i = 0; i < positions.size(); ++i) {
    ContentProfile own;
    own.AddVector(*index.content,
                  index.content->vectors.by_item.RowOrEmpty(index.graph.order.vertex(positions[i])),
                  1);
    std::ranges::copy(own.vector, rows[i].begin());
  }
  AddDots(rows, scores);
}

void AddTimes(const FacetGraph& index, std::span<const Position> positions,
              std::span<float> scores) {
  std::vector<Micros> times;
  times.reserve(positions.size());
  for (const Position position : positions)
    times.push_back(ReactionTo(index.reactions, index.graph.order.vertex(position)).time);
  std::vector<Micros> sorted = times;
  std::ranges::sort(sorted);
  std::vector<float> places;
  places.reserve(times.size());
  for (const Micros time : times)
    places.push_back(static_cast<float>(std::ranges::lower_bound(sorted, time) - sorted.begin()));
  for (size_t i = 0; i < times.size(); ++i) {
    for (size_t j = 0; j < i && times[i] != kNoTime; ++j)
      scores[(i * times.size()) + j] +=
          times[j] != kNoTime
              ? FacetSettings::kTimeWeight * FacetSettings::kPlacesOfAVisit /
                    (FacetSettings::kPlacesOfAVisit + std::abs(places[i] - places[j]))
              : 0;
  }
}

}  // namespace

Affinities::Affinities(const FacetGraph& index, std::span<const Position> positions,
                       const Similarities& similarities, double resolution, Workspace& workspace)
    : size_(similarities.size()),
      resolution_(resolution),
      values_(workspace.Allocate<float>(size_t{size_} * size_)) {
  std::ranges::fill(values_, 0);
  if (index.labels != nullptr) AddLabels(*index.labels, positions, values_, workspace);
  if (index.content != nullptr && index.content->vectors.dimensions > 0)
    AddGivenVectors(index, positions, values_);
  const Matrix rows = CenteredRows(similarities, values_);
  for (float& value : values_) value *= FacetSettings::kContentWeight;
  AddDots(rows, values_);
  if (!index.reactions.empty()) AddTimes(index, positions, values_);
  SubtractThreshold();
}

Affinities Affinities::Favoring(const Clustering& first, Workspace& workspace) const {
  Affinities favored = *this;
  favored.values_ = workspace.Allocate<float>(values_.size());
  for (size_t i = 0; i < size_; ++i) {
    for (size_t j = 0; j < i; ++j)
      favored.values_[(i * size_) + j] =
          values_[(i * size_) + j] +
          (first.cluster_of[i] == first.cluster_of[j] ? FacetSettings::kTogetherWeight : 0);
    favored.values_[(i * size_) + i] = 0;
  }
  favored.SubtractThreshold();
  return favored;
}

void Affinities::SubtractThreshold() {
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < size_; ++i) {
    for (size_t j = 0; j < i; ++j) {
      const float score = values_[(i * size_) + j];
      sum += score;
      squares += score * score;
    }
  }
  const double pairs = std::max(1.0, size_ * (size_ - 1.0) / 2);
  const double mean = sum / pairs;
  const double deviation = std::sqrt(std::max(0.0, (squares / pairs) - (mean * mean)));
  const auto threshold = static_cast<float>(mean + ((FacetSettings::kDeviationsOfTheThreshold +
                                                     std::log(std::max(resolution_, DBL_MIN))) *
                                                    deviation));
  for (size_t i = 0; i < size_; ++i) {
    for (size_t j = 0; j < i; ++j) values_[(j * size_) + i] = values_[(i * size_) + j] -= threshold;
  }
}

double Affinities::GainOf(std::span<const uint32_t> cluster_of) const {
  double gain = 0;
  for (uint32_t i = 0; i < size_; ++i) {
    for (uint32_t j = 0; j < i; ++j) gain += cluster_of[i] == cluster_of[j] ? (*this)[i][j] : 0;
  }
  return gain;
}

// By chains of nearest neighbors, which takes time in the square of the size.
Clustering LinkByAverage(const Affinities& affinities, Workspace& workspace) {
  const size_t size = affinities.size();
  const std::span<float> means = workspace.Allocate<float>(size * size);
  for (uint32_t i = 0; i < size; ++i) std::ranges::copy(affinities[i], &means[i * size]);
  std::vector<uint32_t> cluster_of = Iota(size);
  std::vector<uint32_t> open = Iota(size);
  std::vector<float> sizes(size, 1);
  std::vector<uint32_t> chain;
  while (!open.empty()) {
    if (chain.empty()) chain.push_back(open.front());
    const uint32_t own = chain.back();
    const std::span<float> row = means.subspan(own * size, size);
    const uint32_t before = chain.size() > 1 ? chain[chain.size() - 2] : own;
    uint32_t best = before;
    for (const uint32_t other : open) best = row[other] > row[best] ? other : best;
    if (best != before) {
      chain.push_back(best);
      continue;
    }
    // It is joined with the one before, or has no partner and never will.
    chain.resize(chain.size() - (best == own ? 1 : 2));
    std::erase(open, own);
    if (best == own) continue;
    const float share = sizes[own] / (sizes[own] + sizes[best]);
    for (const uint32_t other : open) {
      if (other != best)
        means[(other * size) + best] = means[(best * size) + other] +=
            share * (row[other] - means[(best * size) + other]);
    }
    sizes[best] += sizes[own];
    std::ranges::replace(cluster_of, own, best);
  }
  return Clustering::FromLabels(std::move(cluster_of));
}

}  // namespace coterie
