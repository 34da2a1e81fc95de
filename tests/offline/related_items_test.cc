#include "offline/related/related_items.h"

#include <cmath>

#include "Eigen/Dense"

#include "common/base/sequences.h"
#include "common/ranking/calendar.h"
#include "common/ranking/item_scores.h"
#include "offline/embedding/spectral.h"
#include "offline/feedback_rows.h"
#include "offline/related/tuning.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

TEST(RelateItems, KeepsTheGreatestOfThePlainRp3Beta) {
  Random random(1);
  constexpr uint32_t kItems = 150;
  const Graph known = RandomGraph(kItems, 2500, random);
  const Graph users_of = Transpose(known, kItems);
  const RelatedItems related = RelateItems(known, kItems);
  for (uint32_t item = 0; item < kItems; ++item) {
    std::vector<double> plain(kItems);
    for (const Arc& user : users_of[item]) {
      for (const Arc& other : known[user.target]) {
        plain[other.target] += std::pow(users_of[item].size() * known[user.target].size(), -0.8) *
                               std::pow(users_of[other.target].size(), -0.2);
      }
    }
    plain[item] = 0;
    const std::span<const Arc> neighbors = related.neighbors[item];
    for (const Arc& neighbor : neighbors)
      EXPECT_NEAR(neighbor.weight, std::exchange(plain[neighbor.target], 0), 1e-6);
    const double least =
        neighbors.size() == RelatedItems::kNeighbors ? neighbors.back().weight + 1e-6 : 0;
    EXPECT_LE(std::ranges::max(plain), least);
  }
}

using ItemsInOrder = std::vector<std::vector<uint32_t>>;  // By user, the earliest first.

// Each user's k-th item has the time 1 + k * `step`.
Dataset LikesOf(const ItemsInOrder& histories, Micros step) {
  FeedbackRows rows(/*has_times=*/true);
  for (const std::vector<uint32_t>& history : histories) {
    std::map<uint32_t, Micros> times;
    for (const uint32_t item : history) times.emplace(item, 1 + (step * std::ssize(times)));
    for (const auto& [item, time] : times)
      rows.Add(std::array{Interaction::OfRow(item, Feedback::Of(Sense::kLike, 1, time))});
    rows.EndUser();
  }
  Dataset dataset;
  std::move(rows).MoveTo(dataset);
  return dataset;
}

ItemsInOrder RandomHistories(size_t users, uint32_t items, uint32_t longest, Random random) {
  ItemsInOrder histories(users, Iota(items));
  for (std::vector<uint32_t>& history : histories) {
    random.Shuffle(history);
    history.resize(1 + random.Below(longest));
  }
  return histories;
}

TEST(RelateItems, InOrderKeepsTheGreatestOfThePlainSums) {
  constexpr uint32_t kItems = 160;
  const ItemsInOrder histories = RandomHistories(40, kItems, kItems, Random(2));
  const Dataset likes = LikesOf(histories, 1);
  const RelatedItems related = RelateItems(likes.interests.value_or(Graph()), kItems,
                                           {.backwards = 0.3, .times = &likes.reactions});
  std::vector plain(kItems, std::vector<double>(kItems));
  for (const std::vector<uint32_t>& history : histories) {
    for (size_t a = 0; a < history.size(); ++a) {
      for (size_t b = a + 1; b < std::min(history.size(), a + 101); ++b) {
        const double weight = std::pow(b - a, -0.5) * std::pow(history.size(), -0.15);
        plain[history[a]][history[b]] += weight;
        plain[history[b]][history[a]] += 0.3 * weight;
      }
    }
  }
  for (uint32_t item = 0; item < kItems; ++item) {
    for (uint32_t other = 0; other < kItems; ++other)
      plain[item][other] *=
          std::pow(related.user_counts[item], -0.5) * std::pow(related.user_counts[other], -0.2);
    for (const Arc& neighbor : related.neighbors[item])
      ASSERT_NEAR(neighbor.weight, std::exchange(plain[item][neighbor.target], 0), 1e-5);
    ASSERT_EQ(related.neighbors[item].size(), RelatedItems::kNeighbors);
    EXPECT_LE(std::ranges::max(plain[item]), related.neighbors[item].back().weight + 1e-5);
  }
}

TEST(ItemBlend, HasTheLowRankScoresOfAnExactDecomposition) {
  // As many groups as the factors' rank, so that those stand out from the noise.
  constexpr uint32_t kGroups = 16;
  constexpr uint32_t kItems = 10 * kGroups;
  Random random(3);
  ItemsInOrder histories(400);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(std::ssize(histories), kItems);
  for (uint32_t user = 0; user < histories.size(); ++user) {
    for (uint32_t item = 0; item < kItems; ++item) {
      if (!random.Chance(item % kGroups == user % kGroups ? 0.8 : 0.005)) continue;
      histories[user].push_back(item);
      matrix(user, item) = 1;
    }
  }
  const Graph known = LikesOf(histories, 0).interests.value_or(Graph());
  RelatedItems related = RelateItems(known, kItems);
  related.factors = FactorItems(known, kItems, 1);
  ASSERT_EQ(related.factors.dimensions, kGroups);

  const Eigen::ArrayXd degrees = matrix.colwise().sum().transpose();
  const Eigen::MatrixXd scaled = matrix.rowwise().sum().cwiseSqrt().cwiseInverse().asDiagonal() *
                                 matrix * degrees.rsqrt().matrix().asDiagonal();
  const Eigen::MatrixXd leading =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(scaled.transpose() * scaled)
          .eigenvectors()
          .rightCols(kGroups);
  const Eigen::ArrayXd own = matrix.row(0).transpose().array() * degrees.pow(-0.4);
  const Eigen::ArrayXd exact =
      (leading * (leading.transpose() * own.matrix())).array() * degrees.pow(0.4);
  std::vector<Arc> all;
  for (const uint32_t item : Iota(kItems)) all.push_back({item});
  const std::vector<ItemBlend::Parts> parts = ItemBlend(related, known[0], all).PartsOf(all);
  for (uint32_t item = 0; item < kItems; ++item)
    EXPECT_NEAR(parts[item].low_rank, exact[item] / exact.maxCoeff(), 0.02) << item;
}

// Each user goes through the items in turn, from a random one on.
ItemsInOrder Series(size_t users, uint32_t items) {
  Random random(4);
  ItemsInOrder histories(users);
  for (std::vector<uint32_t>& history : histories) {
    for (uint32_t item = random.Below(items); history.size() < 12; ++item)
      history.push_back(item % items);
  }
  return histories;
}

Tuned TunedOn(const ItemsInOrder& histories, uint32_t items, Micros step) {
  const Dataset likes = LikesOf(histories, step);
  return TuneRanking(likes.interests.value_or(Graph()), items, likes.reactions, 1);
}

TEST(TuneRanking, TakesTimeOnlyWhereItTellsSomething) {
  const RankingSettings chosen = TunedOn(Series(600, 300), 300, 1).settings;
  EXPECT_TRUE(chosen.in_order() || chosen.recency > 0);
  EXPECT_EQ(TunedOn(Series(600, 300), 300, /*step=*/0).settings, RankingSettings());
  EXPECT_THAT(TunedOn(Series(30, 300), 300, 1).method, HasSubstr("too few rows"));
  for (uint64_t seed = 0; seed < 5; ++seed) {
    const Tuned by_chance = TunedOn(RandomHistories(600, 300, 20, Random(seed)), 300, 1);
    EXPECT_EQ(by_chance.settings, RankingSettings());
    EXPECT_GT(by_chance.trials.size(), 1);
  }
}

TEST(SplitByCalendar, KeepsNothingFromTheDateOnAndTakesNoMereOrder) {
  constexpr Micros kStart = 18'000 * kMicrosPerDay;
  const auto split_with = [](auto time_of) {
    Graph likes;
    std::vector<uint64_t> offsets = {0};
    std::vector<Reaction> times;
    for (uint32_t user = 0; user < 500; ++user) {
      for (uint32_t item = 0; item < 20; ++item) {
        likes.arcs.push_back({item});
        times.push_back({item, Sense::kLike, time_of(user, item)});
      }
      likes.EndVertex();
      offsets.push_back(times.size());
    }
    return SplitByCalendar(SparseMatrix<UserId, ItemId>::Over(likes), {{offsets, times}, 1});
  };
  const auto real = [](Micros user, Micros item) {
    return kStart + (((user % 50) + (item * 20)) * kMicrosPerDay);
  };
  const CalendarSplit split = split_with(real).value_or(CalendarSplit());
  EXPECT_NEAR(static_cast<double>(split.kept.arcs.size()), 9000, 30);
  for (uint32_t user = 0; user < split.kept.size(); ++user) {
    for (uint32_t item = 0; item < 20; ++item) {
      const Micros after = real(user, item) - split.date;
      EXPECT_EQ(WeightIn(split.kept[user], item) > 0, after < 0);
      EXPECT_EQ(WeightIn(split.held_out[user], item) > 0, after >= 0 && after < kCalendarPeriod);
    }
  }
  EXPECT_FALSE(
      split_with([](Micros /*user*/, Micros item) { return kStart + (item * kMicrosPerDay); }));
  EXPECT_FALSE(split_with([](Micros user, Micros item) { return 1 + user + (500 * item); }));
  EXPECT_FALSE(split_with([](Micros user, Micros item) { return kStart + (100 * user) + item; }));
}

}  // namespace
}  // namespace coterie
