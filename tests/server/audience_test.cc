#include "server/query/audience/audience.h"

#include <cmath>
#include <map>

#include "offline/related/related_items.h"
#include "server/query/members/trending.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

constexpr uint32_t kAudienceSide = 80;  // Of users, and of items.

// The score of each user who lacks `offered`, but for a factor.
std::map<uint32_t, double> PlainAudience(const Graph& likes, uint32_t offered) {
  const Graph users = Transpose(likes, kAudienceSide);
  std::map<uint32_t, double> scores;
  for (uint32_t item = 0; item < kAudienceSide; ++item) {
    double common = 0;
    for (const Arc& user : users[item])
      common += item != offered && WeightIn(likes[user.target], offered) > 0
                    ? std::pow(likes[user.target].size(), -0.5)
                    : 0;
    for (const Arc& user : users[item]) {
      if (common == 0 || WeightIn(likes[user.target], offered) > 0) continue;
      scores[user.target] += std::pow(common * std::pow(users[item].size() + 10, -0.7), 1.5) *
                             std::pow(likes[user.target].size() + 1, -0.125);
    }
  }
  return scores;
}

TEST(RankAudience, EqualsAPlainImplementationAndGoesOnToThoseFurtherAway) {
  Random random(1);
  Workspace workspace;
  for (int round = 0; round < 20; ++round) {
    const Graph likes = RandomGraph(kAudienceSide, 200 + random.Below(500), random);
    const uint32_t offered = likes.arcs[random.Below(likes.arcs.size())].target;
    const auto rows = SparseMatrix<UserId, ItemId>::Over(likes);
    const std::array offer = {Arc{offered}};
    const std::vector<Suggestion> ranked = RankAudience(
        {RelateItems(likes, kAudienceSide), LayOutItemUsers(likes, {}, {}, kAudienceSide).users,
         rows, rows},
        {offer}, [&](uint32_t user) { return WeightIn(likes[user], offered) == 0; }, kAudienceSide,
        workspace.Reset());
    std::map<uint32_t, double> plain = PlainAudience(likes, offered);
    ASSERT_GE(ranked.size(), plain.size());
    EXPECT_TRUE(std::ranges::is_sorted(ranked, std::greater(), &Suggestion::score));
    for (const Suggestion& user : ranked) EXPECT_GT(WeightIn(likes[user.entity], user.because), 0);
    for (const Suggestion& user : std::span(ranked).first(plain.size()))
      EXPECT_NEAR(user.score / ranked[0].score, plain.at(user.entity) / plain.at(ranked[0].entity),
                  1e-4);
  }
}

TEST(TrendsAmongUsers, EqualsAPlainImplementation) {
  Random random(2);
  const Graph likes = RandomGraph(kAudienceSide, 400, random);
  std::vector<std::vector<Reaction>> reactions(likes.size());
  std::vector<Arc> users;
  std::map<uint32_t, std::array<double, 2>> plain;  // Likes, and recent ones.
  for (uint32_t user = 0; user < likes.size(); ++user) {
    users.push_back({user});
    for (const Arc& item : likes[user]) {
      const uint32_t age = random.Below(100);
      reactions[user].push_back({item.target, Sense::kLike, (20'000 - age) * kMicrosPerDay});
      plain[item.target] = {plain[item.target][0] + 1,
                            plain[item.target][1] + std::exp(age / -14.0)};
    }
  }
  std::erase_if(plain, [](const auto& item) { return item.second[0] < 2; });
  std::array<double, 2> all{};
  for (const auto& [item, own] : plain) all = {all[0] + own[0], all[1] + own[1]};
  Workspace workspace;
  const std::vector<Arc> trends = TrendsAmongUsers(
      users, [&](uint32_t user) { return likes[user]; },
      [&](uint32_t user) { return std::span<const Reaction>(reactions[user]); }, kAudienceSide,
      workspace);
  ASSERT_EQ(trends.size(), plain.size());
  for (const Arc& item : trends)
    EXPECT_NEAR(item.weight,
                std::max(0.0, (plain[item.target][1] / all[1]) - (plain[item.target][0] / all[0])),
                1e-6);
}

}  // namespace
}  // namespace coterie
