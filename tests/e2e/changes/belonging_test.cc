// A server has every acknowledged change of its own data and no other, or it says so and refuses.

#include <filesystem>

#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;
using ::testing::ContainsRegex;

constexpr const char* kRemoveU7 = R"({"user": {"id": "u7"}, "remove": true})";

// With each kind of log.
class EitherLog : public WithPostgres, public ::testing::WithParamInterface<bool> {
 protected:
  void SetUp() override {
    if (!GetParam()) return;
    WithPostgres::SetUp();
    if (!IsSkipped()) UsePostgres();
  }

  bool HasU7() const {
    return server_->Cli({"call", "Recommend"}, R"({"user_id": "u7"})").status == 0;
  }

  void BackUpLog() {
    if (GetParam()) dump_ = postgres_->Dump();
    if (!GetParam()) CopyOver(index_.path() + "/changes", backup_ / "changes");
  }
  void RestoreLog() const {
    if (GetParam()) postgres_->Sql(dump_);
    if (!GetParam()) CopyOver(backup_ / "changes", index_.path() + "/changes");
  }

  TempFolder backup_;
  std::string dump_;
};

TEST_P(EitherLog, AnErasedUserDoesNotReturnWithAnOldVersion) {
  CopyOver(index_.path() + "/000001", backup_ / "000001");
  Start();
  ASSERT_OK(Apply(kRemoveU7));
  Publish("update");
  RunOrThrow(Erase());
  CopyOver(backup_ / "000001", index_.path() + "/000001");
  const std::string stale = "version 1 lacks the changes from 1 to 1";
  EXPECT_THAT(RunProcess({"coterie-index", "rollback", "--index", index_.path()}).err,
              HasSubstr(stale));
  EXPECT_THAT(RunProcess(Indexer("rollback")).err, HasSubstr(stale));

  WriteText(index_.path() + "/CURRENT", "000001\n");
  ASSERT_TRUE(
      Eventually([&] { return server_->process().ErrSoFar().find(stale) != std::string::npos; }));
  EXPECT_FALSE(HasU7());
  EXPECT_THAT(RunProcess(Indexer("update")).err, HasSubstr(stale));
  EXPECT_THAT([&] { TestServer(index_.path(), {"--changes", "none"}); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr(stale)));
  fs::remove(index_.path() + "/TRIMMED");  // The log must know by itself.
  EXPECT_THAT(Refusal(), HasSubstr(stale));

  RunOrThrow(Indexer("rollback") + Arguments{"--to", "2"});
  ASSERT_EQ(Refusal(), "");
  EXPECT_FALSE(HasU7());
}

TEST_P(EitherLog, AVersionFromFilesAloneIsServedOnlyWhileTheLogIsWhole) {
  Start();
  ASSERT_OK(Apply(kRemoveU7));
  // The next day's export has lost a third of its rows, and gained some.
  std::string rows = ReadText(SamplePath("interests"));
  rows.resize(rows.find('\n', 2 * rows.size() / 3) + 1);
  const Arguments files = {"--interests", backup_.Write("rows", rows + "newcomer\ta1\t5\n"),
                           "--stages", "text"};
  const auto put_in_place = [&](const std::string& name) {
    CopyOver(BuiltIndex(files).path() + "/000001", index_.path() + '/' + name);
    WriteText(index_.path() + "/CURRENT", name + '\n');
  };
  put_in_place("000009");
  ASSERT_TRUE(Eventually([&] { return Knows("newcomer"); })) << server_->process().ErrSoFar();
  EXPECT_FALSE(HasU7());

  Publish("update");
  RunOrThrow(Erase());
  put_in_place("000019");
  EXPECT_THAT(Refusal(), HasSubstr("lacks the changes from 1 to 1"));
  // Files from before the trim would undo what was trimmed.
  EXPECT_THAT(RunProcess(Builder(files) + Arguments{"--changes-since", "2020-01-01"}).err,
              HasSubstr("no longer holds all changes"));
}

TEST_P(EitherLog, OtherDataIsNotBuiltOverTheLogUnlessItIsCalledTheSame) {
  ASSERT_OK(calls_.Send(Start().client()));
  const Arguments build =
      Builder({"--interests", backup_.Write("films", "u1\tAlien\nu2\tBrazil\n")});
  EXPECT_THAT(RunProcess(build).err, ContainsRegex("of other data.*--dataset.*--same-data"));
  RunOrThrow(build + Arguments{"--same-data", "--allow-shrink"});
  AwaitVersion(*server_, 2);
  EXPECT_TRUE(Knows("Brazil") && Knows("call-0"));
}

TEST_P(EitherLog, AnOlderLogIsRefusedUntilItsLossIsAccepted) {
  ASSERT_OK(calls_.Send(Start().client()));
  server_.reset();
  BackUpLog();
  ASSERT_OK(calls_.Send(Start().client()));
  Kill();
  RestoreLog();
  const std::string lost =
      "changes up to 8 were acknowledged, and the change log ends at 4; restore";
  EXPECT_THAT(Refusal(), HasSubstr(lost));
  EXPECT_THAT(RunProcess(Indexer("update")).err, HasSubstr(lost));
  EXPECT_THAT(Recover(), HasSubstr("Lost: the changes from 5 to 8\nKept in the log: 4 changes"));
  EXPECT_EQ(OrThrow(Start().client().ApplyChanges(NumberedCalls::Call(2))).sequence(), 12);
  EXPECT_TRUE(Knows("call-0") && !Knows("call-1"));
}

TEST_P(EitherLog, ALogThatIsGoneIsBegunAnewOnlyIfTheVersionHasAllOfIt) {
  const auto drop = [&] {
    server_.reset();
    fs::remove_all(index_.path() + "/changes");
    if (GetParam()) postgres_->Sql("DROP TABLE coterie_changes");
  };
  ASSERT_OK(calls_.Send(Start().client()));
  Publish("update");
  drop();
  ASSERT_OK(calls_.Send(Start().client()));
  drop();
  EXPECT_THAT(Refusal(), ContainsRegex("up to 8 were acknowledged in another change log.*recover"));
  Recover();
  ASSERT_EQ(Refusal(), "");
  EXPECT_EQ(Served(), 8);
  EXPECT_TRUE(Knows("call-0"));
}

INSTANTIATE_TEST_SUITE_P(InPostgres, EitherLog, ::testing::Bool());

using Belonging = WithPostgres;

// Both number their users and items from 1, as public data sets do.
std::string NumberedInterests(uint32_t step) {
  std::string rows;
  for (uint32_t row = 0; row < 3000; ++row)
    rows += fmt::format("{}\t{}\n", row % 211, row * step % 499);
  return rows;
}

TEST_F(Belonging, TwoDataSetsInOneDatabaseStayApart) {
  UsePostgres();
  const TempFolder folder;
  const Arguments films = {"--interests", folder.Write("films", NumberedInterests(7)), "--stages",
                           "text"};
  const BuiltIndex music(
      {"--interests", folder.Write("music", NumberedInterests(11)), "--stages", "text"});
  const TestServer music_server(music.path(), {"--changes", log_});
  ASSERT_OK(calls_.Send(music_server.client()));

  const BuiltIndex unnamed(films);
  for (const std::string command : {"update", "prune", "recover"}) {
    EXPECT_THAT(
        RunProcess({"coterie-index", command, "--index", unnamed.path(), "--changes", log_}).err,
        HasSubstr("of other data"));
  }
  EXPECT_THAT([&] { TestServer(unnamed.path(), {"--changes", log_}); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("--dataset")));

  const BuiltIndex named(films + Arguments{"--dataset", "Films-2"});
  EXPECT_THAT([&] { TestServer(named.path(), {"--changes", log_, "--dataset", "music"}); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("built with \"Films-2\"")));
  for (const auto& [index, flags] :
       {std::pair(&named, Arguments()), std::pair(&unnamed, Arguments{"--dataset", "other"})}) {
    const TestServer server(index->path(), Arguments{"--changes", log_} + flags);
    EXPECT_EQ(OrThrow(server.client().ApplyChanges(NumberedCalls::Call(5))).sequence(), 4);
    RunOrThrow({"coterie-index", "update", "--index", index->path(), "--changes", log_});
    EXPECT_EQ(index->Export("users").back()[0], "call-5");
    EXPECT_EQ(index->Manifest().users(), 212);
  }
  EXPECT_EQ(OrThrow(music_server.client().GetIndexInfo()).sequence(), 4);
}

TEST_F(Belonging, AVersionIsNotServedWithAnotherLogOfTheSameData) {
  ASSERT_OK(calls_.Send(Start().client()));
  Publish("update");
  UsePostgres();
  const BuiltIndex staging(InterestsAlone());
  ASSERT_OK(calls_.Send(TestServer(staging.path(), {"--changes", log_}).client()));
  fs::remove(index_.path() + "/ACKNOWLEDGED");  // The version must know by itself.
  EXPECT_THAT(Refusal(), HasSubstr("built against another change log"));
}

TEST_F(Belonging, ReplicasTakeNoWritesAfterARestoreAndNeverDifferAtOneSequence) {
  UsePostgres();
  ASSERT_OK(calls_.Send(Start().client()));
  const std::string older = postgres_->Dump();
  ASSERT_OK(calls_.Send(client()));
  const std::string newer = postgres_->Dump();

  postgres_->Sql(older);
  EXPECT_EQ(calls_.Send(client()).code(), Code::kDataLoss);
  // Until its next look at the log, the server may name what it saw halfway through the restore.
  EXPECT_TRUE(Eventually([&] {
    return bool{Fails(calls_.Send(client()), Code::kDataLoss, "lost the changes from 5 to 8")};
  }));
  EXPECT_TRUE(Eventually([&] { return server_->Metric("coterie_change_log_up") == 0; }));
  EXPECT_TRUE(Knows("call-1"));
  postgres_->Sql(newer);
  EXPECT_TRUE(Eventually([&] { return Apply(R"({"user": {"id": "restored"}})").ok(); }));

  // A replica with a folder of its own cannot know, and gives out the same sequences again.
  postgres_->Sql(older);
  const BuiltIndex elsewhere(InterestsAlone());
  const TestServer other(elsewhere.path(), {"--changes", log_});
  for (const int call : {7, 8}) ASSERT_OK(other.client().ApplyChanges(NumberedCalls::Call(call)));
  EXPECT_TRUE(Eventually([&] { return !client().GetIndexInfo().ok(); }));
  EXPECT_THAT(client().GetIndexInfo().status().ToString(),
              ::testing::StartsWith("UNAVAILABLE: this replica lacks acknowledged changes"));
  EXPECT_TRUE(Fails(calls_.Send(client()), Code::kDataLoss, "coterie-index recover"));

  EXPECT_THAT(Recover(), HasSubstr("whose sequences the log has given to others"));
  EXPECT_TRUE(Eventually([&] { return Knows("call-8"); }));
  EXPECT_FALSE(Knows("call-1"));
  EXPECT_EQ(OrThrow(client().ApplyChanges(NumberedCalls::Call(9))).sequence(), 16);
  EXPECT_EQ(OrThrow(other.client().ApplyChanges(NumberedCalls::Call(10))).sequence(), 20);
}

TEST_F(Belonging, AfterAMoveEveryCommandWorksAndTheOldLogIsErased) {
  Start();
  ASSERT_OK(Apply(R"({"user": {"id": "q7xk2wv"}})"));
  UsePostgres();
  EXPECT_THAT(Refusal(), HasSubstr("to leave it run `coterie-index update` on it first"));
  fs::remove(index_.path() + "/ACKNOWLEDGED");  // As the second release left it.
  EXPECT_THAT(Refusal(), HasSubstr("acknowledged in another change log"));
  RunOrThrow({"coterie-index", "update", "--index", index_.path()});

  Start();
  EXPECT_EQ(OrThrow(Apply(R"({"user": {"id": "q7xk2wv"}, "remove": true})")).sequence(), 2);
  for (const std::string command : {"update", "prune"}) {
    const Outcome outcome = RunProcess({"coterie-index", command, "--index", index_.path()});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("is in PostgreSQL; give its URL"));
  }
  Publish("update");
  RunOrThrow(Indexer("prune"));
  Publish("rollback");
  EXPECT_THAT(RunProcess(Indexer("rollback")).err, HasSubstr("version 1 lacks"));
  Publish("update");
  RunOrThrow(Erase());
  EXPECT_EQ(RunProcess({"grep", "-rl", "q7xk2wv", index_.path()}).out, "");
  EXPECT_FALSE(fs::exists(index_.path() + "/changes"));

  log_ = "embedded";
  ASSERT_OK(calls_.Send(Start().client()));
  RunOrThrow({"coterie-index", "update", "--index", index_.path()});
  EXPECT_EQ(index_.Manifest().sequence(), 6);
}

}  // namespace
}  // namespace coterie
