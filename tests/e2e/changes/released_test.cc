// The change logs in tests/released give all their changes.

#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

class ReleasedLog : public LiveChanges {
 protected:
  ReleasedLog() : LiveChanges(SampleTables() + Arguments{"--event-types", "play=1,skip=dislike"}) {}

  static auto HasRow(const std::vector<std::string>& row) { return ::testing::Contains(row); }

  // Every format's log starts with the same changes to links and taggings.
  void ExpectTheCommonChanges() {
    EXPECT_THAT(index_.Export("users"),
                ::testing::AllOf(HasRow({"nadia", "Nadia", "likes jazz"}),
                                 Not(::testing::Contains(::testing::Contains("u1")))));
    EXPECT_THAT(index_.Export("links"), HasRow({"nadia", "u2", "1"}));
    EXPECT_THAT(index_.Export("item-links"), HasRow({"debut", "a1", "0.5"}));
    EXPECT_THAT(index_.Export("taggings"), HasRow({"nadia", "debut", "bebop"}));
    EXPECT_THAT(Start().Cli({"facets", "--user", "Nadia"}).out, HasSubstr("Miles Davis"));
  }

  void ExpectAllOfFormatTwo() {
    Start();
    Publish("update");
    EXPECT_EQ(index_.Manifest().sequence(), 14);
    EXPECT_THAT(index_.Export("items"),
                HasRow({"debut", "The Debut", "a first record", "DE|FR", "2026"}));
    // The event is in the log twice, and adds once.
    EXPECT_THAT(index_.Export("interests"),
                ::testing::AllOf(HasRow({"nadia", "a2", "4", "2026-01-03T00:00:00Z", "like"}),
                                 HasRow({"nadia", "a41", "0", "2026-01-02T00:00:00Z", "dislike"})));
    ExpectTheCommonChanges();
  }
};

TEST_F(ReleasedLog, FormatOneOpensWhole) {
  CopyOver(SourcePath("tests/released/log-1"), index_.path() + "/changes");
  Publish("update");
  EXPECT_EQ(index_.Manifest().sequence(), 10);
  EXPECT_THAT(index_.Export("items"), HasRow({"debut", "The Debut", "a first record"}));
  EXPECT_THAT(index_.Export("interests"), HasRow({"nadia", "a2", "3"}));
  ExpectTheCommonChanges();
}

TEST_F(ReleasedLog, FormatTwoOpensWhole) {
  CopyOver(SourcePath("tests/released/log-2"), index_.path() + "/changes");
  ExpectAllOfFormatTwo();
}

TEST_F(ReleasedLog, FormatTwoOpensWholeInPostgres) {
  if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  UsePostgres();
  postgres_->Sql(ReadText(SourcePath("tests/released/log-2.sql")));
  ExpectAllOfFormatTwo();
}

}  // namespace
}  // namespace coterie
