#include "tests/bench/pair_scores.h"

#include "gtest/gtest.h"

namespace coterie {
namespace {

TEST(PairScores, MatchAWorkedExample) {
  // Of 6 pairs, 2 share a group, 1 shares a community, and that one shares both.
  const PairScores scores = ScorePairs({{0, "a"}, {0, "a"}, {1, "b"}, {1, "c"}});
  EXPECT_DOUBLE_EQ(scores.adjusted_rand, 4.0 / 7);
  EXPECT_DOUBLE_EQ(scores.f1, 2.0 / 3);
  EXPECT_DOUBLE_EQ(scores.rand, 5.0 / 6);
  EXPECT_DOUBLE_EQ(scores.jaccard, 0.5);
  EXPECT_DOUBLE_EQ(ScorePairs({{0, "a"}, {0, "a"}, {1, "a"}, {1, "a"}}).adjusted_rand, 0);
}

}  // namespace
}  // namespace coterie
