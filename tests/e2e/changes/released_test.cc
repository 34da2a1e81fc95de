// The change logs in tests/released give all their changes.

#include "common/base/times.h"
#include "storage/log/log_position.h"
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

TEST_F(ReleasedLog, FormatThreeHasItsRemovalsForAFreshFolderInPostgres) {
  if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  UsePostgres();
  postgres_->Sql(ReadText(SourcePath("tests/released/log-3.sql")));
  std::filesystem::remove_all(index_.path());
  Build(SampleTables() +
        Arguments{"--stages", "text", "--changes-since", FormatTime(ToMicros(LogTimeNow()))});
  Start();
  EXPECT_EQ(Served(), 2);
  EXPECT_THAT(index_.Export("users"),
              ::testing::AllOf(HasRow({"nadia", "Nadia", "likes jazz"}),
                               Not(::testing::Contains(::testing::Contains("u1")))));
}

TEST_F(ReleasedLog, FormatTwoOpensWholeInPostgres) {
  if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  UsePostgres();
  postgres_->Sql(ReadText(SourcePath("tests/released/log-2.sql")));
  ExpectAllOfFormatTwo();
}

// A whole folder, by its index format: a version with trimmed changes, a log with two more, and the
// files. User 2 and item 4 are removed, and the events e1 and e2 have been sent.
class ReleasedFolder : public LiveChanges, public ::testing::WithParamInterface<int> {
 protected:
  ReleasedFolder() : LiveChanges(InterestsAlone()) {
    RunOrThrow({"tar", "-C", files_ / "", "-xf",
                SourcePath(fmt::format("tests/released/live-{}.tar.xz", GetParam()))});
    CopyOver(files_ / "index", index_.path());
  }

  std::vector<std::string> Tables() const {
    std::vector<std::string> rows;
    for (const auto& row : index_.Export("interests"))
      rows.push_back(Join({row[0], row[1], row[2]}, " "));
    for (const auto& row : index_.Export("items")) rows.push_back(Join(row, " "));
    for (const auto& row : index_.Export("users")) rows.emplace_back(Trim(Join(row, " ")));
    return rows;
  }

  TempFolder files_;
};

TEST_P(ReleasedFolder, KeepsItsChangesThroughAnUpdateAndABuild) {
  const auto is_whole = ::testing::UnorderedElementsAre("1 1 1", "1 2 1", "1 3 5", "3 2 6", "3 3 1",
                                                        "nadia 1 1", "1 One  12", "2 Two  21",
                                                        "3 Three  0", "1", "3", "nadia Nadia");
  Start();
  ASSERT_OK(Apply(R"({"event": {"id": "e1", "user_id": "1", "item_id": "3", "type": "save"}},
      {"event": {"id": "e2", "user_id": "3", "item_id": "2", "type": "save"}},
      {"event": {"user_id": "2", "item_id": "1", "type": "play", "time": "2026-01-05T00:00:00Z"}},
      {"event": {"user_id": "1", "item_id": "4", "type": "play"}})"));
  Publish("update");
  EXPECT_THAT(Tables(), is_whole);
  EXPECT_THAT(RunOrThrow(Indexer("export") + Arguments{"--table", "interests"}),
              Not(HasSubstr("2099")));

  Arguments flags = {"--event-types", "play=1,save=5,hide=dislike", "--stages", "text"};
  const Arguments first_files = {"--events",           files_ / "events.csv", "--items",
                                 files_ / "items.csv", "--items-attributes",  "age"};
  if (GetParam() == 3) {
    EXPECT_THAT(RunProcess(Builder(flags + first_files)).err, HasSubstr("--changes-since"));
    for (const std::string table : {"users", "items", "interests"})
      flags = flags +
              Arguments{"--" + table, files_.Write(table, RunOrThrow(Indexer("export") +
                                                                     Arguments{"--table", table}))};
    Build(flags + Arguments{"--changes-since", FormatTime(ToMicros(LogTimeNow()))});
  } else {
    flags = flags + first_files;
  }
  Build(flags);
  EXPECT_THAT(Tables(), is_whole);
}

INSTANTIATE_TEST_SUITE_P(Format, ReleasedFolder, ::testing::Values(3, 4));

}  // namespace
}  // namespace coterie
