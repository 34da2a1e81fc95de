#include <cmath>
#include <filesystem>

#include "nlohmann/json.hpp"

#include "common/base/random.h"
#include "common/graph/sparse_matrix.h"
#include "server/evaluate/holdout.h"
#include "server/evaluate/scores.h"
#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

TEST(ScoreTrials, GivesTheFiguresWorkedOutByHand) {
  std::vector<uint32_t> likes(100, 1);
  std::fill_n(likes.begin(), 10, 50);
  const std::vector<Trial> trials = {
      {.kept_likes = 2, .wanted = {3, 70}, .own = {20, 21, 3, 22}, .popular = {0, 1}},
      {.kept_likes = 9, .wanted = {0}, .own = {20, 23}, .popular = {0, 1}}};
  const std::vector<Segment> segments = ScoreTrials(trials, likes);
  const auto& all = segments[0].measures;
  EXPECT_DOUBLE_EQ(all[kHitRate].own.value, 0.5);
  EXPECT_DOUBLE_EQ(all[kRecall].own.value, 0.25);
  EXPECT_DOUBLE_EQ(all[kNdcg].own.value, 0.5 / (1 + (1 / std::log2(3))) / 2);
  EXPECT_DOUBLE_EQ(all[kNdcg].plain.value, 0.5);
  EXPECT_NEAR(all[kCoverage].own.value, 0.05, 1e-12);
  EXPECT_DOUBLE_EQ(all[kPopularShare].own.value, 0.125);
  EXPECT_EQ(VerdictOf(all[kNdcg]), Verdict::kNoBetter);
  // Light, heavy, new and old.
  for (const auto& [segment, recall] : {std::pair{1, 0.5}, {2, 0.0}, {3, 0.0}, {4, 0.5}})
    EXPECT_DOUBLE_EQ(segments[segment].measures[kRecall].own.value, recall)
        << segments[segment].name;
}

TEST(ContrastOf, HasIntervalsThatHoldTheTruthNineteenTimesInTwenty) {
  Random random(1);
  int held = 0;
  for (int round = 0; round < 2000; ++round) {
    std::vector<double> hits(300);
    for (double& hit : hits) hit = random.Chance(0.2) ? 1 : 0;
    const Estimate rate = ContrastOf(hits, hits).own;
    held += rate.low <= 0.2 && 0.2 <= rate.high ? 1 : 0;
  }
  EXPECT_NEAR(held, 1900, 40);
}

TEST(HoldOutLatest, TakesTheLatestTenthOfThoseWhoHaveThree) {
  Graph likes;
  std::vector<Reaction> times;
  for (uint32_t item = 0; item < 20; ++item) {
    likes.arcs.push_back({item});
    times.push_back({item, Sense::kLike, 100 - item});
  }
  likes.EndVertex();
  likes.AddVertex(std::vector<Arc>{{0}, {1}});
  const Holdout split = HoldOutLatest(SparseMatrix<UserId, ItemId>::Over(likes),
                                      {{std::vector<uint64_t>{0, 20, 20}, times}}, 1);
  EXPECT_THAT(split.held_out.arcs, ElementsAre(Arc{0}, Arc{1}));
  EXPECT_EQ(split.kept.arcs.size(), 20);
  EXPECT_THAT(split.cutoffs, ElementsAre(99, kNoTime));
  EXPECT_EQ(split.by, HeldOutBy::kTime);
}

// It must leave nothing behind, and look at no change log.
Outcome RunEvaluate(const BuiltIndex& index, const Arguments& flags = {}) {
  const TempFolder scratch;
  std::filesystem::create_directory(scratch / "tmp");
  Outcome outcome =
      RunProcess(Arguments{"env", "TMPDIR=" + (scratch / "tmp"), "COTERIE_CHANGES=nonsense",
                           ProgramPath("coterie-evaluate"), "--index", index.path()} +
                 flags);
  EXPECT_TRUE(std::filesystem::is_empty(scratch / "tmp"));
  return outcome;
}

TEST(Evaluate, FindsTheSampleBetterThanPopularityAndItsFacetsTrue) {
  const TempFolder folder;
  const Outcome outcome =
      RunEvaluate(BuiltIndex(SampleTables()), {"--json", "--html", folder / "page.html"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("Recommending for"));
  const nlohmann::json report = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(report["held_out_by"], "chance");
  EXPECT_EQ(report["segments"][0]["verdict"], "better");
  ASSERT_EQ(report["facets"].size(), 2);
  for (const auto& score : report["facets"]) EXPECT_EQ(score["verdict"], "better") << score;
  EXPECT_THAT(ReadText(folder / "page.html"), HasSubstr("<rect class=\"own\""));
}

// If a held-out row leaked into the build, by its tagging too, it would be found always or never.
TEST(Evaluate, SaysPlainlyWhenTheDataHasNothingToFind) {
  Random random(1);
  TableTexts tables = {{"interests", "user\titem\ttimestamp\n"}, {"taggings", "user\titem\ttag\n"}};
  for (int row = 0; row < 4000; ++row) {
    const std::string pair = fmt::format("u{}\ti{}\t", random.Below(400), random.Below(100));
    tables["interests"] += fmt::format("{}{}\n", pair, 1'700'000'000 + row);
    tables["taggings"] += fmt::format("{}t{}\n", pair, random.Below(5));
  }
  const BuiltIndex index = BuildFrom(tables, {"--stages", "text"});
  EXPECT_THAT(RunEvaluate(index).out,
              ::testing::AllOf(HasSubstr("with nothing later in the index"),
                               HasSubstr("Coterie is no better than popularity")));
  const nlohmann::json report = nlohmann::json::parse(RunEvaluate(index, {"--json"}).out);
  EXPECT_NEAR(report["segments"][0]["recall"]["coterie"]["value"].get<double>(), 0.11, 0.05);
}

TEST(Evaluate, NamesWhatTheIndexLacks) {
  EXPECT_THAT(RunEvaluate(BuiltIndex({"--links", SamplePath("links"), "--stages", "text"})).err,
              HasSubstr("--interests"));
  EXPECT_THAT(RunEvaluate(BuildFrom({{"interests", "user\titem\np\ta\n"}})).err,
              HasSubstr("no user has three likes"));
}

}  // namespace
}  // namespace coterie
