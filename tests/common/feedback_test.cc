#include "common/base/feedback.h"

#include <deque>

#include "common/base/random.h"
#include "common/changes/change_memory.h"
#include "common/changes/pair_history.h"
#include "common/ranking/item_scores.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

TEST(ParseTime, ReadsOneMomentInEachOfItsForms) {
  constexpr Micros kMoment = 1'700'000'000 * kMicrosPerSecond;
  for (const char* text :
       {"1700000000", "1700000000000", "1700000000000000", "1700000000.0", "2023-11-14T22:13:20Z",
        "2023-11-14 22:13:20", "2023-11-14 22:13:20.000", "2023-11-14T23:13:20+01:00",
        "2023-11-14 23:13:20+01", "2023-11-14 22:13:20 UTC"})
    EXPECT_EQ(ParseTime(text), kMoment) << text;
  EXPECT_EQ(ParseTime(FormatTime(kMoment + 7)), kMoment + 7);
  for (const char* text :
       {"", "yesterday", "2023-13-01", "14/11/2023", "-5", "nan", "infinite-future"})
    EXPECT_EQ(ParseTime(text), std::nullopt) << text;
}

TEST(EventTypes, MatchInAnySpellingAndListTheKnownOnes) {
  const EventTypes types = EventTypes::Parse("view=1,Order Completed=5,down=dislike").value();
  EXPECT_EQ(types.Find("order_completed")->weight, 5);
  EXPECT_EQ(types.Find("DOWN")->sense, Sense::kDislike);
  EXPECT_TRUE(
      Fails(types.Find("click"), Code::kInvalidArgument, R"("view", "Order Completed", "down")"));
  EXPECT_EQ(EventTypes::Parse(types.ToString())->ToString(), types.ToString());
  for (const char* text : {"view", "view=-1", "=1", "view=often", "view=1,View=2"})
    EXPECT_FALSE(EventTypes::Parse(text).ok()) << text;
}

TEST(Feedback, IsThePlainRulesInWhateverOrderEventsCome) {
  const EventTypes types = EventTypes::Parse("view=1,buy=4,down=dislike,shown=seen").value();
  const std::array<std::string, 4> names = {"view", "buy", "down", "shown"};
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    std::vector<std::pair<std::string, Micros>> events(1 + random.Below(5));
    std::map<std::string, Micros> latest;
    Feedback sum;
    float weight = 0;
    for (auto& [type, time] : events) {
      type = names[random.Below(names.size())];
      time = 1 + random.Below(4);
      latest[type] = std::max(latest[type], time);
      weight += types.Find(type)->weight;
      sum.Add(*types.Find(type), time);
    }
    Feedback plain = Feedback::Of(Sense::kLike, weight, std::max(latest["view"], latest["buy"]));
    if (weight == 0) plain = Feedback::Of(Sense::kSeen, 0, latest["shown"]);
    if (latest["down"] > 0 && latest["down"] >= latest["buy"])
      plain = Feedback::Of(Sense::kDislike, 0, latest["down"]);
    ASSERT_EQ(std::tuple(sum.sense, sum.like_weight(), sum.time()),
              std::tuple(plain.sense, plain.like_weight(), plain.time()))
        << ::testing::PrintToString(events);
  }
}

TEST(ChangeMemory, KnowsTheLastEventsAcrossUpdatesAndForgetsOlderOnes) {
  constexpr uint32_t kRemembered = 20;
  ChangeMemory memory({}, kRemembered);
  std::deque<std::string> counted;  // The latest first.
  Random random(1);
  for (int event = 0; event < 5000; ++event) {
    const bool is_updated = random.Chance(0.05);
    if (is_updated) memory = ChangeMemory(std::move(memory).Finish(), kRemembered);
    const std::string id = std::to_string(random.Below(100));
    const size_t age = std::ranges::find(counted, id) - counted.begin();
    const bool is_known = age < std::min<size_t>(counted.size(), kRemembered);
    const bool counts = memory.AddEvent(id, "user", "item");
    // Until an update it may remember more.
    if (is_known || is_updated || age == counted.size()) {
      ASSERT_EQ(counts, !is_known) << event;
    }
    if (counts) counted.push_front(id);
  }
}

TEST(ChangeMemory, KeepsAnItemDownUntilItReturnsThoughAllHasOneTime) {
  ChangeMemory memory;
  for (const char* item : {"down", "back"}) {
    memory.AddRemoval(Kind::kItems, item, 100);
    memory.AddReturn(item);
  }
  memory.AddRemoval(Kind::kItems, "down", 100);
  const ChangeMemory later(std::move(memory).Finish());
  EXPECT_TRUE(later.IsTakenDown("down"));
  EXPECT_FALSE(later.IsTakenDown("back"));
  EXPECT_EQ(later.RemovedAt(Kind::kItems, "back"), 100);
  EXPECT_EQ(later.RemovedAt(Kind::kUsers, "back"), kNoTime);
}

TEST(ChangeMemory, TakesNoShortIdForAnother) {
  ChangeMemory memory;
  for (int id = 0; id < 1000; id += 2) memory.AddRemoval(Kind::kUsers, std::to_string(id), 100);
  for (int id = 0; id < 1000; ++id) {
    ASSERT_EQ(memory.RemovedAt(Kind::kUsers, std::to_string(id)), id % 2 == 0 ? 100 : kNoTime);
    ASSERT_FALSE(memory.IsTakenDown(std::to_string(id)));
  }
}

TEST(SumOldEvents, BoundsTheEventsAndChangesNoInterest) {
  const EventTypes types = EventTypes::Parse("view=1,buy=4,down=dislike,shown=seen").value();
  constexpr uint32_t kUsers = 5;
  constexpr uint32_t kKept = 30;
  const auto interests = [](const Interactions& rows) {
    std::vector<std::tuple<Sense, float, Micros>> all;
    for (uint32_t user = 0; user < kUsers; ++user) {
      ForEachPair(rows.RowOrEmpty(user), [&](std::span<const Interaction> pair) {
        const Feedback feedback = Resolve(pair, /*has_times=*/true);
        if (feedback.sense != Sense::kNeutral)
          all.emplace_back(feedback.sense, feedback.like_weight(), feedback.time());
      });
    }
    return all;
  };
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<UserInteraction> all;
    for (Micros logged = 1000; logged < 1300; ++logged) {
      Interaction one = Interaction::OfEvent(
          random.Below(3), *types.Find(types.name(random.Below(4))), 1 + random.Below(999));
      one.is_live = random.Chance(0.5);
      one.is_in_files = !one.is_live;
      one.logged = one.is_live ? logged : kNoTime;
      one.is_interest = random.Chance(0.02);
      all.emplace_back(random.Below(kUsers), one);
    }
    const Interactions whole = GroupByUser({}, all, kUsers);
    const Interactions summed = SumOldEvents(whole, kKept);
    ASSERT_EQ(interests(summed), interests(whole));
    ASSERT_LE(std::ranges::count_if(
                  summed.entries, [](const auto& one) { return !one.is_sum && !one.is_interest; }),
              kKept);
  }
}

TEST(WeighByRecency, GivesThoseOfOneTimeTheMeanOfTheirPlaces) {
  std::vector<Arc> items = {{0, 1}, {1, 1}, {2, 6}, {3, 1}};
  WeighByRecency(items, std::vector<Micros>{kNoTime, 5, 5, 9}, 1);
  EXPECT_FLOAT_EQ(items[3].weight, 1);
  EXPECT_FLOAT_EQ(items[1].weight, 5.0F / 12);
  EXPECT_FLOAT_EQ(items[2].weight, 2.5F);
  EXPECT_FLOAT_EQ(items[0].weight, 0.25F);
}

}  // namespace
}  // namespace coterie
