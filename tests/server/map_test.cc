#include <algorithm>
#include <map>

#include "common/base/sequences.h"
#include "common/containers/string_list.h"
#include "common/layout/tree_layout.h"
#include "server/query/personalized/agreeing_cut.h"
#include "server/query/personalized/opening.h"
#include "server/query/personalized/partition.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

// The lowest of `cuts` above each position, or the root.
std::vector<Node> PlainOwners(const CommunityTree& tree, const std::vector<Node>& cuts) {
  std::vector<Node> owners;
  for (Position position = 0; position < tree.leaf_count(); ++position) {
    Node node = tree.leaf(position);
    while (node != CommunityTree::kRoot && std::ranges::count(cuts, node) == 0)
      node = tree.parent(node);
    owners.push_back(node);
  }
  return owners;
}

std::vector<Range> RandomRanges(uint32_t vertices, Random& random) {
  std::vector<Range> ranges;
  for (Position begin = random.Below(vertices); begin < vertices;) {
    ranges.push_back({begin, begin + 1 + random.Below(vertices - begin)});
    begin = ranges.back().end + 1 + random.Below(4);
  }
  return ranges;
}

double PlainGain(const CommunityTree& tree, const std::vector<NeedVertex>& need,
                 const std::vector<Node>& cuts) {
  const std::vector<Node> owners = PlainOwners(tree, cuts);
  double gain = 0;
  for (const NeedVertex& a : need) {
    for (const NeedVertex& b : need) {
      if (a.position >= b.position || owners[a.position] != owners[b.position]) continue;
      Node node = tree.leaf(a.position);
      while (!tree.range(node).Contains(b.position)) node = tree.parent(node);
      double heaviest = 0;
      for (const NeedVertex& other : need) {
        if (tree.range(node).Contains(other.position) &&
            owners[other.position] == owners[a.position])
          heaviest = std::max(heaviest, other.weight);
      }
      gain += (a.facet == b.facet ? 1 : 0) - CostOfAPair(tree.size(node), heaviest);
    }
  }
  return gain;
}

TEST(AgreeingParts, AreTheBestOfAllCutsAndNearlySoWithFewWaysKept) {
  double with_few = 0;
  double best_of_all = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const CommunityTree tree = RandomTree(2 + random.Below(6), random);
    std::vector<NeedVertex> need;
    for (Position position = 0; position < tree.leaf_count(); ++position) {
      if (position == 0 || random.Chance(0.85))
        need.push_back({position, random.Below(2), 1.2 * random.Fraction()});
    }
    const std::vector<Node> borders(seed % 2, 1 + random.Below(tree.node_count() - 1));
    double best = 0;
    for (uint32_t set = 0; set < 1U << tree.node_count(); set += 2) {
      std::vector<Node> cuts = borders;
      for (Node node = 1; node < tree.node_count(); ++node) {
        if ((set >> node) % 2 == 1) cuts.push_back(node);
      }
      best = std::max(best, PlainGain(tree, need, cuts));
    }
    const auto gain_with = [&](size_t ways) {
      std::vector<Node> cuts = borders;
      for (const NeedPart& part : AgreeingParts(Scope(tree), need, borders, ways))
        cuts.push_back(part.node);
      return PlainGain(tree, need, cuts);
    };
    EXPECT_NEAR(gain_with(1000), best, 1e-5) << seed;
    with_few += gain_with(MapSettings::kWaysKept);
    best_of_all += best;
  }
  EXPECT_GT(best_of_all, 50);
  EXPECT_GT(with_few, 0.98 * best_of_all);
}

TEST(Partition, OfAScopeGivesEachVertexToTheLowestCutAboveIt) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const CommunityTree tree = RandomTree(30, random);
    const Scope scope(tree, RandomRanges(30, random));
    std::vector<Node> cuts = {scope.root()};
    for (Node node = scope.root() + 1; tree.Contains(scope.root(), node); ++node) {
      if (random.Chance(0.2)) cuts.push_back(node);
    }
    const std::vector<Node> owners = PlainOwners(tree, cuts);
    const Partition partition(scope, std::span(cuts).subspan(1));
    std::map<Node, uint32_t> sizes;
    for (const Range range : scope.ranges()) {
      for (Position position = range.begin; position < range.end; ++position) {
        ASSERT_EQ(partition.communities()[partition.Locate(position)].node, owners[position]);
        ++sizes[owners[position]];
      }
    }
    ASSERT_EQ(partition.communities().size(), sizes.size());
    for (const Community& community : partition.communities())
      EXPECT_EQ(community.size, sizes[community.node]);
  }
}

TEST(OpenDirectory, DividesAnyScopeWithinItsLimitAndLeavesNoSpeck) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const LinkedTree linked =
        Linked(RandomUndirectedGraph(60, 120, random), RandomTree(60, random));
    VectorWriter vectors(60, 16);
    const TreeIndex index{linked, std::move(vectors).Finish()};
    const Scope scope(index.tree, RandomRanges(60, random));
    Need need;
    for (Position position = 0; position < 60; ++position) {
      if (scope.Contains(position) && seed % 3 > 0 && random.Chance(0.2))
        need.push_back({position, 0.1});
    }
    const uint32_t limit = 2 + random.Below(20);
    Workspace workspace;
    const Partition partition(
        scope, OpenDirectory(scope, {index.tree, nullptr, [](uint32_t) { return false; }},
                             {index.graph, index.vectors}, need, {limit}, workspace));
    const size_t count = partition.communities().size();
    EXPECT_LE(count, limit);
    EXPECT_GE(count, std::min(2U, scope.size()));
    for (uint32_t i = 0; i < count && count > 2 && scope.size() >= 6; ++i) {
      EXPECT_TRUE(partition.communities()[i].size >= 3 ||
                  std::ranges::any_of(need, [&](const Share& share) {
                    return partition.Locate(share.position) == i;
                  }));
    }
  }
}

TEST(LabelCarriers, GiveTheShareThatASumOverTheMembersDoes) {
  Random random(1);
  StringList names;
  for (int label = 0; label < 40; ++label) names.Add(std::to_string(label));
  const Graph by_vertex = RandomGraph(40, 400, random);
  std::vector<float> weights(40);
  for (float& weight : weights) weight = 1 + static_cast<float>(random.Below(100));
  const LabelCarriers carriers =
      LayOutCarriers({.names = Freeze(names), .by_vertex = by_vertex}, weights);
  for (uint32_t label = 0; label < 40; ++label) {
    const std::vector<Range> ranges = RandomRanges(40, random);
    std::array<double, 2> sums{};
    for (const Range range : ranges) {
      for (Position position = range.begin; position < range.end; ++position)
        sums[std::ranges::count(by_vertex[position], label, &Arc::target)] += weights[position];
    }
    EXPECT_NEAR(carriers.ShareOf(label, ranges), sums[1] / (sums[0] + sums[1]), 1e-12);
    EXPECT_NEAR(carriers.ShareOfAll(label), carriers.ShareOf(label, std::array{Range{0, 40}}),
                1e-12);
  }
}

}  // namespace
}  // namespace coterie
