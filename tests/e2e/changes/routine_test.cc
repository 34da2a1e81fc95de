// Live events, updates, trims and nightly builds: no change is undone, and none counts twice.

#include <xxhash.h>

#include <filesystem>

#include "common/base/times.h"
#include "storage/log/log_position.h"
#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

using ::testing::ContainsRegex;

constexpr const char* kFirstEvents =
    "ann,a,play,2026-01-01T10:00:00Z\n"
    "ann,b,play,2026-01-01T10:01:00Z\n"
    "bob,a,play,2026-01-01T10:02:00Z\n"
    "bob,c,save,2026-01-01T10:03:00Z\n"
    "cyd,b,play,2026-01-01T10:04:00Z\n"
    "cyd,c,play,2026-01-01T10:05:00Z\n";

std::string SecondsFromNow(int seconds) {
  return FormatTime(ToMicros(LogTimeNow()) + (seconds * kMicrosPerSecond));
}

// A small shop, whose export of events grows.
class Routine : protected TempFolder, public LiveChanges {
 protected:
  Routine() : LiveChanges(Events("")) {}
  void SetUp() override { Start(); }

  Arguments Catalog() const {
    return {
        "--items",
        Write("items.csv",
              "id,name,age,regions,adult\na,A,12,DE|FR,false\nb,B,18,US,true\nc,C,0,FR,false\n"),
        "--items-attributes",
        "age,regions,adult",
        "--event-types",
        "play=1,save=5,hide=dislike",
        "--stages",
        "text"};
  }
  Arguments Events(const std::string& more) const {
    return Catalog() +
           Arguments{"--events", Write("events.csv",
                                       std::string("user,item,type,time\n") + kFirstEvents + more)};
  }
  // Those of the first events, with no times.
  Arguments Sums(int plays_of_ann) const {
    return Catalog() +
           Arguments{"--interests",
                     Write("sums.csv", fmt::format("user,item,weight\nann,a,{}\nann,b,1\nbob,a,1\n"
                                                   "bob,c,5\ncyd,b,1\ncyd,c,1\n",
                                                   plays_of_ann))};
  }

  static std::string Event(const std::string& user, const std::string& item,
                           const std::string& type, const std::string& time = "",
                           const std::string& id = "") {
    return fmt::format(
        R"({{"event": {{"user_id": "{}", "item_id": "{}", "type": "{}", "id": "{}"{}}}}})", user,
        item, type, id, time.empty() ? "" : R"(, "time": ")" + time + '"');
  }
  static std::string Removal(const std::string& kind, const std::string& id) {
    return fmt::format(R"({{"{}": {{"id": "{}"}}, "remove": true}})", kind, id);
  }

  // In the published version, as in "5 like". Empty if there is none.
  std::string Interest(const std::string& user, const std::string& item) const {
    for (const auto& row : index_.Export("interests")) {
      if (row[0] == user && row[1] == item)
        return row[2] + ' ' + (row.size() > 3 ? row[4] : "like");
    }
    return "";
  }
  std::string Exported(const std::string& table) const {
    return RunOrThrow(Indexer("export") + Arguments{"--table", table});
  }
  bool Passes(const std::string& item, const std::string& filter) const {
    return server_->Cli({"lookup", item, "--filter", filter}).status == 0;
  }

  void UpdateAndTrim() {
    Publish("update");
    RunOrThrow(Erase());
  }
  void DeleteAllVersions() {
    server_.reset();
    for (const auto& entry : std::filesystem::directory_iterator(index_.path())) {
      if (entry.path().filename() != "changes") std::filesystem::remove_all(entry.path());
    }
  }
};

TEST_F(Routine, AnEventThatTheFilesHaveTooCountsOnceWhicheverComesFirst) {
  ASSERT_OK(Apply(Event("ann", "c", "save", "2026-02-01T00:00:00.250Z") + ',' +
                  Event("cyd", "a", "save")));
  const Arguments files = Events("ann,c,save,2026-02-01T00:00:00Z\ncyd,a,save," +
                                 SecondsFromNow(-1) + "\nbob,b,save,2026-02-02T00:00:00Z\n");
  Build(files);
  ASSERT_OK(Apply(Event("bob", "b", "save", "2026-02-02T00:00:00Z")));
  for (int night = 0; night < 2; ++night) {
    UpdateAndTrim();
    for (const auto& [user, item] : {std::pair{"ann", "c"}, {"cyd", "a"}, {"bob", "b"}})
      EXPECT_EQ(Interest(user, item), "5 like") << user;
    Build(files);
  }
}

TEST_F(Routine, ALiveEventIsNotTakenForAnEarlierOneOfTheFiles) {
  ASSERT_OK(Apply(Event("ann", "a", "play")));
  Build(Events(""));
  EXPECT_EQ(Interest("ann", "a"), "2 like");
}

TEST_F(Routine, AnExportOfTheInterestsBuildsTheSameAgainAndAgain) {
  ASSERT_OK(Apply(Event("ann", "a", "save") + ',' + Event("ann", "a", "play")));
  Publish("update");
  for (int night = 0; night < 3; ++night) {
    const std::string exported = Write("exported.tsv", Exported("interests"));
    ASSERT_OK(Apply(Event("ann", "a", "play", "2026-03-01T00:00:00Z")));  // It is late.
    Build(Catalog() + Arguments{"--interests", exported});
    EXPECT_EQ(Interest("ann", "a"), fmt::format("{} like", 8 + night));
  }
}

TEST_F(Routine, AnExportedDislikeKeepsTheLivePlaysUnderIt) {
  ASSERT_OK(Apply(Event("ann", "c", "play", "2026-02-01T00:00:00Z")));
  Build(Events("ann,c,hide,2026-02-02T00:00:00Z\n"));
  Build(Catalog() + Arguments{"--interests", Write("exported.tsv", Exported("interests"))});
  ASSERT_OK(Apply(Event("ann", "c", "save")));
  Publish("update");
  EXPECT_EQ(Interest("ann", "c"), "6 like");
}

TEST_F(Routine, AnEventInsideASumCountsOnce) {
  Build(Sums(10));
  ASSERT_OK(Apply(Event("ann", "a", "save")));
  for (const auto& [in_file, served] :
       {std::pair{15, "15 like"}, {10, "15 like"}, {17, "17 like"}}) {
    Build(Sums(in_file));
    EXPECT_EQ(Interest("ann", "a"), served) << in_file;
    RunOrThrow(Erase());
  }
}

TEST_F(Routine, ABuildAfterATrimUndoesNothing) {
  ASSERT_OK(Apply(Removal("user", "bob") + ',' + Event("ann", "a", "hide") + R"(,
      {"user": {"id": "dee", "name": "Dee"}},
      {"item": {"id": "b", "attributes": {"age": 21}}, "merge": true},
      {"interest": {"user_id": "cyd", "item_id": "c"}, "remove": true})"));
  UpdateAndTrim();
  const std::vector before = {Exported("users"), Exported("items"), Exported("interests")};
  Build(Events(""));
  EXPECT_EQ((std::vector{Exported("users"), Exported("items"), Exported("interests")}), before);
  EXPECT_EQ(Interest("ann", "a"), "0 dislike");
  EXPECT_TRUE(Knows("Dee") && !Knows("bob") && Passes("b", "age = 21"));
  EXPECT_EQ(RunProcess({"grep", "-rlw", "bob", index_.path() + "/changes"}).out, "");
}

TEST_F(Routine, AFreshFolderBesideATrimmedLogNeedsTheExportsTimeAndKeepsRemovals) {
  for (const bool is_in_postgres : {false, true}) {
    if (is_in_postgres && !TestPostgres::IsInstalled())
      GTEST_SKIP() << "PostgreSQL is not installed";
    if (is_in_postgres) UsePostgres();
    Start();
    ASSERT_OK(Apply(Removal("user", "bob")));
    UpdateAndTrim();
    DeleteAllVersions();
    EXPECT_THAT(RunProcess(Builder(Events(""))).err, ContainsRegex("could undo.*--changes-since"));
    Build(Events("") + Arguments{"--changes-since", SecondsFromNow(0)});
    Start();
    EXPECT_TRUE(Knows("ann") && !Knows("bob"));
  }
}

TEST_F(Routine, WithoutTheEarlierFilesASumNeedsTheExportsTime) {
  ASSERT_OK(Apply(Event("ann", "a", "save")));
  const std::string exported_at = SecondsFromNow(0);
  ASSERT_OK(Apply(Event("ann", "a", "play")));
  DeleteAllVersions();
  EXPECT_THAT(RunProcess(Builder(Sums(6))).err, ContainsRegex("2 events.*--changes-since"));
  Build(Sums(6) + Arguments{"--changes-since", exported_at});
  EXPECT_EQ(Interest("ann", "a"), "7 like");
}

TEST_F(Routine, FilesWithAClockOfTheirOwnNeedTheExportsTime) {
  std::vector<std::string> live;
  std::string rows;
  for (int user = 0; user < 30; ++user) {
    live.push_back(Event(fmt::format("u{}", user), "a", "save", "2026-02-01T12:00:00Z"));
    rows += fmt::format("u{},a,save,2026-02-01 13:00:00\n", user);
  }
  ASSERT_OK(Apply(Join(live, ",")));
  EXPECT_THAT(RunProcess(Builder(Events(rows))).err, ContainsRegex("30 events.*--changes-since"));
  Build(Events(rows) + Arguments{"--changes-since", SecondsFromNow(0)});
  Build(Events(rows));
  EXPECT_EQ(Interest("u7", "a"), "5 like");
}

TEST_F(Routine, ChangesSinceForgetsNoRemovalOrIdAndLetsTheFilesWinOlderRows) {
  const std::string once = Event("ann", "c", "save", "", "e1");
  ASSERT_OK(
      Apply(Removal("user", "bob") + ',' + once +
            R"(, {"item": {"id": "b", "attributes": {"age": 21, "stock": 3}}, "merge": true})"));
  EXPECT_THAT(RunProcess(Builder(Events("") + Arguments{"--changes-since", "2099-01-01"})).err,
              HasSubstr("still to come"));
  Build(Events("") + Arguments{"--changes-since", SecondsFromNow(0)});
  ASSERT_OK(Apply(once));
  Publish("update");
  EXPECT_EQ(Interest("ann", "c"), "5 like");
  EXPECT_TRUE(!Knows("bob") && Passes("b", "age = 18 AND stock = 3"));
}

TEST_F(Routine, OfTwoRowsTheLaterWinsAndOtherwiseTheLiveOne) {
  ASSERT_OK(Apply(R"({"interest": {"user_id": "ann", "item_id": "a", "weight": 3}})"));
  UpdateAndTrim();
  Build(Sums(9));
  EXPECT_EQ(Interest("ann", "a"), "3 like");
  for (const auto& [time, served] :
       {std::pair{SecondsFromNow(-3600), "3 like"}, {SecondsFromNow(0), "9 like"}}) {
    Build(Catalog() +
          Arguments{"--allow-shrink", "--interests",
                    Write("rows.csv", "user,item,weight,time\nann,a,9," + time + '\n')});
    EXPECT_EQ(Interest("ann", "a"), served);
  }
}

TEST_F(Routine, AFastClockOverrulesNothingThatCameLater) {
  const std::string soon = SecondsFromNow(120);
  const Arguments files =
      Events("ann,c,save," + soon + "\ncyd,a,save," + soon + "\nbob,b,save," + soon + '\n');
  Build(files);
  ASSERT_OK(Apply(Event("ann", "b", "save", soon) + ',' + Event("cyd", "a", "save", soon)));
  ASSERT_OK(Apply(Event("ann", "b", "hide") + ',' + Event("ann", "c", "hide") + ',' +
                  Removal("user", "bob") +
                  R"(, {"interest": {"user_id": "cyd", "item_id": "a", "time": ")" +
                  SecondsFromNow(0) + R"("}, "remove": true})"));
  ASSERT_OK(Apply(Event("bob", "a", "play", "2099-01-01T00:00:00Z") + ',' +
                  Event("dee", "a", "play", "2099-01-01T00:00:00Z")));
  UpdateAndTrim();
  for (int night = 0; night < 2; ++night) {
    EXPECT_EQ(Interest("ann", "b"), "0 dislike");
    EXPECT_EQ(Interest("ann", "c"), "0 dislike");
    EXPECT_EQ(Interest("cyd", "a"), "");
    EXPECT_TRUE(Knows("dee") && !Knows("bob"));
    EXPECT_THAT(Exported("interests"), Not(HasSubstr("2099")));
    Build(files);
  }
}

TEST_F(Routine, AnUpdateBetweenTwoEventsChangesNothing) {
  std::vector<std::string> plays(100, Event("dee", "b", "play"));
  ASSERT_OK(Apply(Event("dee", "a", "play", "2026-03-01T00:00:00Z") + ',' +
                  Event("dee", "a", "play", "2026-03-03T00:00:00Z") + ',' + Join(plays, ",") + ',' +
                  Event("dee", "b", "hide")));
  UpdateAndTrim();
  ASSERT_OK(Apply(Event("dee", "a", "hide", "2026-03-02T00:00:00Z") + ',' +
                  Event("dee", "b", "save") + ',' + Event("dee", "c", "hide") + ',' +
                  Event("dee", "c", "save")));
  Publish("update");
  EXPECT_EQ(Interest("dee", "a"), "0 dislike");
  EXPECT_EQ(Interest("dee", "b"), "105 like");
  EXPECT_EQ(Interest("dee", "c"), "5 like");
}

TEST_F(Routine, EventsThatShareAnIdAreOneOnlyIfTheirUserAndItemAreTheSame) {
  ASSERT_OK(Apply(Event("dee", "a", "save", "", "1") + ',' + Event("dee", "b", "save", "", "1") +
                  ',' + Event("eve", "a", "save", "", "1") + ',' +
                  Event("dee", "a", "save", "", "1")));
  Publish("update");
  for (const auto& [user, item] : {std::pair{"dee", "a"}, {"dee", "b"}, {"eve", "a"}})
    EXPECT_EQ(Interest(user, item), "5 like") << user << item;
}

TEST_F(Routine, AnotherWeightForATypeAppliesToLiveEventsToo) {
  ASSERT_OK(Apply(Event("bob", "c", "save")));
  UpdateAndTrim();
  Arguments flags = Events("");
  std::ranges::replace(flags, std::string("play=1,save=5,hide=dislike"),
                       std::string("save=3,play=1"));
  Build(flags);
  EXPECT_EQ(Interest("bob", "c"), "6 like");
}

TEST_F(Routine, OnlyAnItemChangeEndsATakedownAndALaterRowBringsAUserBack) {
  ASSERT_OK(Apply(Removal("item", "a") + ',' + Removal("user", "bob")));
  const std::string later =
      "bob,b,save," + SecondsFromNow(0) + "\nann,a,save," + SecondsFromNow(0) + '\n';
  for (int step = 0; step < 2; ++step) {
    ASSERT_OK(Apply(Event("ann", "a", "play") + R"(, {"item_link": {"source": "b", "target": "a"}},
                    {"tagging": {"user_id": "ann", "item_id": "a", "tag": "loud"}})"));
    EXPECT_FALSE(Passes("a", "id = a"));
    UpdateAndTrim();
    Build(Events(later));
  }
  EXPECT_EQ(Interest("ann", "a"), "");
  EXPECT_EQ(Interest("bob", "b"), "5 like");
  EXPECT_EQ(Interest("bob", "c"), "");
  ASSERT_OK(Apply(R"({"item": {"id": "a"}},)" + Event("cyd", "a", "play")));
  Build(Events(""));
  EXPECT_EQ(Interest("cyd", "a"), "1 like");
  EXPECT_EQ(Interest("ann", "a"), "");
}

TEST_F(Routine, ALiveAttributeIsReadAsItsColumnIsOrRefused) {
  const auto set = [&](const std::string& attributes) {
    return Apply(R"({"item": {"id": "c", "attributes": {)" + attributes + R"(}}, "merge": true})");
  };
  ASSERT_OK(set(R"("age": "18", "regions": "DE|US", "adult": "TRUE", "stock": 3)"));
  for (int step = 0; step < 2; ++step) {
    EXPECT_TRUE(Passes("c", "age >= 18 AND regions:DE AND regions:US AND adult = true"));
    for (const char* wrong : {R"("age": "18+")", R"("age": [18])", R"("regions": "DE,US")",
                              R"("adult": "yes")", R"("stock": "few")"})
      EXPECT_TRUE(Fails(set(wrong), Code::kInvalidArgument, "the attribute")) << wrong;
    Publish("update");
  }
  EXPECT_THAT(Exported("items"), HasSubstr("adult:text\tage:number\tregions:list\tstock:number"));
}

TEST_F(Routine, ABuildStopsAtAShrunkenTableOrALostAttribute) {
  Arguments fewer_attributes = Events("");
  std::ranges::replace(fewer_attributes, std::string("age,regions,adult"),
                       std::string("age,adult"));
  const Arguments cut_off =
      Catalog() +
      Arguments{"--events", Write("cut.csv", "user,item,type\nann,a,play\nann,b,play\n")};
  for (const auto& [flags, cause] :
       {std::pair{fewer_attributes, "\"regions\""},
        {cut_off, "--events has 2 rows, and the published version had 6"},
        {Catalog(), "--events is left out"}}) {
    const Outcome outcome = RunProcess(Builder(flags));
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, ::testing::AllOf(HasSubstr(cause), HasSubstr("--allow-shrink")));
  }
  EXPECT_EQ(index_.Manifest().index_version(), 1);
  Build(cut_off + Arguments{"--allow-shrink"});
}

TEST_F(Routine, NoProgramServesSomeoneWhoIsRemovedOnlyInTheLog) {
  const Arguments batch = {"coterie-batch", "--index", index_.path(), "Lookup"};
  const Arguments exporter = {"coterie-index", "export",  "--index",
                              index_.path(),   "--table", "users"};
  const std::string lookup = R"({"query": "bob"})";
  ASSERT_OK(Apply(Removal("user", "bob")));
  EXPECT_THAT(RunProcess(batch, lookup).out, HasSubstr("NOT_FOUND"));
  EXPECT_THAT(RunProcess(exporter).err, HasSubstr("1 removal of users or items"));
  server_ = nullptr;
  server_ = std::make_unique<TestServer>(index_.path());
  EXPECT_TRUE(Knows("ann") && !Knows("bob"));
  EXPECT_TRUE(Fails(Apply(Removal("user", "ann")), Code::kFailedPrecondition, "--changes"));
  EXPECT_EQ(RunProcess(batch + Arguments{"--changes", "none"}, lookup).status, 0);

  if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  Publish("update");
  UsePostgres();
  Start();
  ASSERT_OK(Apply(Removal("user", "cyd")));
  for (const Arguments& command :
       {batch, exporter, Arguments{"coterie-index", "build", "--out", index_.path()} + Events("")})
    EXPECT_THAT(RunProcess(command, lookup).err, HasSubstr("is in PostgreSQL; give its URL"));
  EXPECT_THAT([&] { TestServer{index_.path()}; },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("is in PostgreSQL")));
  EXPECT_THAT(RunProcess(batch + Arguments{"--changes", log_}, R"({"query": "cyd"})").out,
              HasSubstr("NOT_FOUND"));
}

TEST_F(Routine, AServerThatBeganBeforeTheLogRefusesOnceItLacksAChange) {
  const BuiltIndex index(Events(""));
  const TestServer reader(index.path());
  const TestServer writer(index.path(), {"--changes", "embedded"});
  ASSERT_OK(writer.client().ApplyChanges(Changes(Removal("user", "bob"))));
  EXPECT_TRUE(Eventually([&] { return reader.Cli({"lookup", "bob"}).status != 0; }));
}

TEST_F(Routine, AnErasedUserLeavesNeitherATagNorAPlainHashOfAnEventsId) {
  const std::string once = Event("bob", "b", "play", "", "e1");
  ASSERT_OK(Apply(once + R"(, {"tagging": {"user_id": "bob", "item_id": "a", "tag": "zither"}})"));
  Publish("update");
  ASSERT_TRUE(Knows("zither"));
  ASSERT_OK(Apply(Removal("user", "bob")));
  EXPECT_FALSE(Knows("zither"));
  ASSERT_OK(Apply(R"({"tagging": {"user_id": "ann", "item_id": "a", "tag": "Zither"}})"));
  EXPECT_TRUE(Knows("zither"));
  UpdateAndTrim();
  const uint64_t plain = XXH3_64bits("e1", 2);
  for (const auto& file : std::filesystem::recursive_directory_iterator(index_.path())) {
    const std::string bytes = file.is_regular_file() ? ReadText(file.path()) : "";
    EXPECT_EQ(bytes.find(reinterpret_cast<const char*>(&plain), 0, sizeof(uint32_t)),
              std::string::npos);
  }
  ASSERT_OK(Apply(once));  // A retry.
  EXPECT_FALSE(Knows("bob"));
}

TEST_F(Routine, AFullUpdateNeedsNoPendingChange) {
  RunOrThrow(Indexer("update") + Arguments{"--full"});
  EXPECT_EQ(index_.Manifest().index_version(), 2);
  EXPECT_EQ(Interest("bob", "c"), "5 like");
}

}  // namespace
}  // namespace coterie
