#include "server/query/personalized/guided_fitness.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/vectors/matrix.h"
#include "server/query/personalized/settings.h"

namespace coterie {

GuidedFitness::GuidedFitness(const TreeIndex& index, std::vector<Position> vertices)
    : tree_(index.tree),
      vertices_(std::move(vertices)),
      rank_sums_((vertices_.size() + 1) * (vertices_.size() + 1)) {
  const uint32_t count = Size32(vertices_);
  const size_t side = count + size_t{1};
  Matrix units(count, index.vectors.dimensions);
  std::vector<float> cosines(count);
  std::vector<Arc> pairs;
  for (uint32_t i = 0; i < count; ++i) {
    index.vectors.AddUnit(vertices_[i], 1, units[i]);
    Dots(units[i], units.values(), std::span(cosines).first(i));
    for (uint32_t j = 0; j < i; ++j) pairs.push_back({(i * count) + j, cosines[j]});
  }
  KeepHeaviest(pairs, pairs.size());
  // A pair's centered rank is the number of pairs below it, less those above.
  for (std::span<const Arc> rest = pairs; !rest.empty();) {
    const auto tied = static_cast<size_t>(
        std::ranges::find_if(rest,
                             [&](const Arc& pair) { return pair.weight != rest.front().weight; }) -
        rest.begin());
    const double rank =
        static_cast<double>(rest.size() - tied) - static_cast<double>(pairs.size() - rest.size());
    for (const Arc& pair : rest.first(tied)) {
      const size_t i = (pair.target / count) + 1;
      const size_t j = (pair.target % count) + 1;
      rank_sums_[(i * side) + j] = rank_sums_[(j * side) + i] = rank;
    }
    rest = rest.subspan(tied);
  }
  for (size_t i = 1; i < side; ++i) {
    double in_row = 0;
    for (size_t j = 1; j < side; ++j) {
      in_row += rank_sums_[(i * side) + j];
      rank_sums_[(i * side) + j] = rank_sums_[((i - 1) * side) + j] + in_row;
    }
  }
}

bool GuidedFitness::IsCatchAll(const CommunityTree& tree, Node node, uint32_t size) {
  return node == CommunityTree::kRoot ||
         size >
             std::max(MapSettings::kReadableSize, tree.leaf_count() / MapSettings::kCatchAllParts);
}

Range GuidedFitness::PlacesUnder(Node node) const {
  const auto place = [&](Position position) {
    return static_cast<uint32_t>(std::ranges::lower_bound(vertices_, position) - vertices_.begin());
  };
  return {place(tree_.range(node).begin), place(tree_.range(node).end)};
}

double GuidedFitness::RanksBetween(Range a, Range b) const {
  const auto up_to = [&](size_t row, size_t column) {
    return rank_sums_[(row * (vertices_.size() + 1)) + column];
  };
  return up_to(a.end, b.end) - up_to(a.begin, b.end) - up_to(a.end, b.begin) +
         up_to(a.begin, b.begin);
}

double GuidedFitness::operator()(const Chromosome& chromosome) {
  nodes_ = chromosome;
  std::ranges::sort(nodes_);
  double concordance = 0;
  double within = 0;
  double left_over = 0;
  uint32_t next = 0;  // The first vertex that is in no run yet.
  const auto add_run = [&](uint32_t end) {
    if (next < end) runs_.push_back({std::exchange(next, end), end});
  };
  const auto close = [&] {
    const Open own = open_.back();
    open_.pop_back();
    add_run(own.end);
    const std::span<const Range> runs = std::span(runs_).subspan(own.first_run);
    double members = 0;
    for (const Range run : runs) {
      members += run.size();
      for (const Range other : runs) concordance += RanksBetween(run, other) / 2;
    }
    within += members * (members - 1) / 2;
    left_over += IsCatchAll(tree_, own.node, own.size) ? members : 0;
    runs_.resize(own.first_run);
  };
  open_.push_back({CommunityTree::kRoot, tree_.leaf_count(), 0, Size32(vertices_)});
  for (const Node node : nodes_) {
    while (!tree_.Contains(open_.back().node, node)) close();
    const Range places = PlacesUnder(node);
    add_run(places.begin);
    open_.back().size -= tree_.size(node);
    open_.push_back({node, tree_.size(node), runs_.size(), places.end});
  }
  while (!open_.empty()) close();
  const auto count = static_cast<double>(vertices_.size());
  const double pairs = count * (count - 1) / 2;
  const double untied = within * (pairs - within);
  return (untied == 0 ? 0 : concordance / std::sqrt(pairs * (pairs - 1) / 2 * untied)) -
         (left_over / count);
}

}  // namespace coterie
