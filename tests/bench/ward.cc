#include "tests/bench/ward.h"

#include <algorithm>
#include <cmath>

#include "Eigen/Core"

#include "common/base/sequences.h"

namespace coterie {
namespace {

struct WardMerge {
  float cost = 0;
  uint32_t a = 0;  // A member of each side.
  uint32_t b = 0;
};

// All of them, by chains of nearest neighbors, the cheapest first.
std::vector<WardMerge> WardMerges(const Snapshot& snapshot, const Ids& need) {
  const GraphTables& tables = *OrThrow(snapshot.graph(snapshot.default_graph()));
  const uint32_t dimensions = tables.vectors->dimensions;
  Eigen::MatrixXf units = Eigen::MatrixXf::Zero(dimensions, std::ssize(need));
  for (uint32_t i = 0; i < need.size(); ++i) {
    if (const std::optional<Vertex> vertex =
            snapshot.catalog(snapshot.default_graph()).Find(need[i]))
      tables.vectors->AddUnit(tables.graph.order.position(*vertex), 1,
                              {units.col(i).data(), dimensions});
  }
  const Eigen::VectorXf squares = units.colwise().squaredNorm();
  Eigen::MatrixXf costs = -units.transpose() * units;
  costs = ((costs.colwise() + (squares / 2)).rowwise() + (squares.transpose() / 2)).eval();
  costs =
      ((costs + costs.transpose()) / 2).eval();  // A chain ends only if they are exactly symmetric.
  std::vector<float> sizes(need.size(), 1);
  std::vector<uint32_t> open = Iota(need.size());
  std::vector<WardMerge> merges;
  for (std::vector<uint32_t> chain; open.size() > 1;) {
    if (chain.empty()) chain.push_back(open.front());
    const uint32_t a = chain.back();
    const uint32_t before = chain.size() > 1 ? chain[chain.size() - 2] : kNone;
    uint32_t b = before;
    for (const uint32_t other : open)
      b = other != a && (b == kNone || costs(other, a) < costs(b, a)) ? other : b;
    if (b != before) {
      chain.push_back(b);
      continue;
    }
    chain.resize(chain.size() - 2);
    merges.push_back({costs(b, a), a, b});
    std::erase(open, a);
    // Lance and Williams's update.
    for (const uint32_t c : open) {
      costs(b, c) = costs(c, b) =
          (((sizes[a] + sizes[c]) * costs(c, a)) + ((sizes[b] + sizes[c]) * costs(c, b)) -
           (sizes[c] * merges.back().cost)) /
          (sizes[a] + sizes[b] + sizes[c]);
    }
    sizes[b] += sizes[a];
  }
  std::ranges::stable_sort(merges, {}, &WardMerge::cost);
  return merges;
}

}  // namespace

double BestWardAri(const Snapshot& snapshot, const std::vector<Case>& cases) {
  constexpr double kLeastThreshold = 0.2;
  constexpr double kStep = 1.25;
  std::vector<double> sums(32);  // Up to a threshold of 200.
  for (const Case& one : cases) {
    const std::vector<WardMerge> merges = WardMerges(snapshot, one.need);
    std::vector<uint32_t> cluster_of = Iota(one.need.size());
    auto merge = merges.begin();
    double ari = 0;
    for (size_t step = 0; step < sums.size(); ++step) {
      const auto first = merge;
      for (; merge != merges.end() && merge->cost < kLeastThreshold * std::pow(kStep, step);
           ++merge)
        std::ranges::replace(cluster_of, uint32_t{cluster_of[merge->a]},
                             uint32_t{cluster_of[merge->b]});
      if (merge != first) {
        Homes homes;
        for (size_t i = 0; i < one.need.size(); ++i)
          homes[one.need[i]] = std::to_string(cluster_of[i]);
        ari = ScoreCase(one, homes).adjusted_rand;
      }
      sums[step] += ari;
    }
  }
  return std::ranges::max(sums) / static_cast<double>(cases.size());
}

}  // namespace coterie
