#include "tests/support/postgres.h"

#include "tests/e2e/changes/fixtures.h"
#include "tests/support/model_questions.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

class SharedLog : public LiveChanges {
 protected:
  void SetUp() override {
    if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
    postgres_ = std::make_unique<TestPostgres>();
    log_ = postgres_->Url();
  }

  static absl::StatusOr<v1::GetIndexInfoResponse> InfoAt(const Client& client, Sequence sequence) {
    v1::GetIndexInfoRequest request;
    request.set_min_sequence(sequence);
    return client.GetIndexInfo(request);
  }

  std::unique_ptr<TestPostgres> postgres_;
  NumberedCalls calls_;
};

TEST_F(SharedLog, TheManualsQueryIsReadAsATable) {
  postgres_->Sql(
      "CREATE TABLE plays (user_id text, artist_id int, play_count int);"
      "INSERT INTO plays VALUES ('O''Neil, \"Al\"', 7, 3), ('zoë', 7, NULL), ('zoë', 8, 2)");
  const std::string manual = ReadText(SourcePath("docs/input.md"));
  const size_t start = manual.find("psql ");
  const TempFolder folder;
  RunOrThrow({"env", "DATABASE_URL=" + log_, "bash", "-ec",
              fmt::format("set -o pipefail; cd \"$0\"; PATH=$(dirname \"$1\"):$PATH; {}",
                          manual.substr(start, manual.find("```", start) - start)),
              folder / "", ProgramPath("coterie-index")});
  EXPECT_EQ(
      RunOrThrow({"coterie-index", "export", "--index", folder / "index", "--table", "interests"}),
      "user\titem\tweight\nO'Neil, \"Al\"\t7\t3\nzoë\t7\t1\nzoë\t8\t2\n");
}

TEST_F(SharedLog, ThreeReplicasThatAllTakeWritesGiveTheSameAnswers) {
  const Arguments flags = {"--changes", log_};
  std::array replicas = {TestServer(index_.path(), flags), TestServer(index_.path(), flags),
                         TestServer(index_.path(), flags)};
  std::atomic<size_t> turn = 0;
  Traffic own_writes(/*callers=*/6, [&] {
    const size_t number = turn++;
    ASSIGN_OR_RETURN(const auto written, replicas[number % 3].client().ApplyChanges(
                                             NumberedCalls::Call(static_cast<int>(number))));
    v1::FindFacetsRequest request;
    request.mutable_need()->set_user_id(fmt::format("call-{}", number));
    request.set_min_sequence(written.sequence());
    return replicas[(number + 1) % 3].client().FindFacets(request).status();
  });
  ASSERT_TRUE(own_writes.Await(300));
  EXPECT_THAT(own_writes.Stop(), IsEmpty());
  EXPECT_EQ(OrThrow(InfoAt(replicas[0].client(), 4 * turn)).sequence(), 4 * turn);

  Publish("update");
  for (TestServer& replica : replicas) AwaitVersion(replica, 2);
  ChangeModel model(index_, /*is_undirected=*/false);
  Random random(1);
  for (size_t round = 0; round < 12; ++round) {
    const Sequence sequence =
        OrThrow(replicas[round % 3].client().ApplyChanges(model.Change(50, random))).sequence();
    for (const TestServer& replica : replicas) ASSERT_OK(InfoAt(replica.client(), sequence));
    const std::vector<Question> questions = RandomQuestions(model, random);
    EXPECT_GT(ExpectAnswersFit(AskerOf(replicas[(round + 1) % 3].client()), model, questions), 5);
    for (const Question& question : questions) {
      const std::string answer = AnswerOf(AskerOf(replicas[0].client()), question);
      for (const TestServer& replica : replicas)
        EXPECT_EQ(AnswerOf(AskerOf(replica.client()), question), answer);
    }
  }
}

TEST_F(SharedLog, ACrashOfPostgresLosesNothingAndReadsGoOn) {
  Start();
  for (int crash = 0; crash < 3; ++crash) {
    Traffic traffic(3, [&] { return calls_.Send(client()); });
    ASSERT_TRUE(traffic.Await(50));
    postgres_->Crash();
    EXPECT_TRUE(Fails(calls_.Send(client()), Code::kUnavailable, "check PostgreSQL"));
    EXPECT_THAT(calls_.Send(client()).ToString(), Not(HasSubstr("no server answers")));
    EXPECT_TRUE(Eventually([&] { return server_->Metric("coterie_change_log_up") == 0; }));
    ASSERT_OK(client().Recommend(Parse<v1::RecommendRequest>(R"({"user_id": "call-0"})")));
    traffic.Stop();
    postgres_->Start();
    ASSERT_OK(calls_.Send(client()));
    EXPECT_TRUE(Eventually([&] { return server_->Metric("coterie_change_log_up") == 1; }));
  }
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(SharedLog, AReplicaThatIsCutOffCatchesUpWhenItIsBack) {
  Start();
  postgres_->Sql(fmt::format(
      "CREATE ROLE far LOGIN PASSWORD '{}'; GRANT SELECT, INSERT ON coterie_changes TO far;",
      TestPostgres::kPassword));
  const TestServer far(index_.path(), {"--changes", postgres_->Url("far")});
  ASSERT_OK(calls_.Send(far.client()));
  postgres_->Sql(
      "ALTER ROLE far NOLOGIN; SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE "
      "usename = 'far';");
  const Sequence removal = OrThrow(Apply(R"({"user": {"id": "u1"}, "remove": true})")).sequence();

  EXPECT_TRUE(Fails(calls_.Send(far.client()), Code::kUnavailable, "cannot be reached"));
  EXPECT_EQ(OrThrow(far.client().GetIndexInfo()).sequence(), removal - 1);
  EXPECT_EQ(
      InfoAt(far.client().WithTimeout(std::chrono::milliseconds(100)), removal).status().code(),
      Code::kDeadlineExceeded);
  EXPECT_TRUE(Eventually([&] { return far.Metric("coterie_change_lag_seconds") > 1; }));

  postgres_->Sql("ALTER ROLE far LOGIN");
  auto request = Parse<v1::RecommendRequest>(R"({"user_id": "u1"})");
  request.set_min_sequence(removal);
  EXPECT_TRUE(Fails(far.client().Recommend(request), Code::kNotFound, "u1"));
  ASSERT_OK(calls_.Send(far.client()));
}

TEST_F(SharedLog, AConnectionThatFallsSilentIsReplaced) {
  ASSERT_OK(calls_.Send(Start().client()));
  const auto backends = SplitRows(
      postgres_->Sql("SELECT pid FROM pg_stat_activity WHERE application_name = 'coterie'"));
  ASSERT_GE(backends.size(), 2);
  for (const auto& row : backends) kill(std::stoi(row[0]), SIGSTOP);
  EXPECT_EQ(StatusOf(client().GetIndexInfo()), absl::OkStatus());
  EXPECT_EQ(calls_.Send(client()), absl::OkStatus());  // At the client's second try.
  EXPECT_EQ(server_->Metric(R"(coterie_requests_total{code="UNAVAILABLE",method="ApplyChanges"})"),
            1);
  for (const auto& row : backends) kill(std::stoi(row[0]), SIGCONT);
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(SharedLog, PruneErasesRowsAndThePasswordShowsNowhere) {
  Start();
  ASSERT_OK(Apply(R"({"user": {"id": "zelda"}}, {"user": {"id": "zelda"}, "remove": true})"));
  const std::string rows_with_her =
      "SELECT count(*) FROM coterie_changes WHERE position('zelda' IN changes) > 0";
  EXPECT_EQ(postgres_->Sql(rows_with_her), "1\n");
  std::string shown = Publish("update");
  RunOrThrow(Indexer("prune") + Arguments{"--keep", "1"});
  EXPECT_EQ(postgres_->Sql(rows_with_her), "1\n");
  RunOrThrow(Indexer("prune") + Arguments{"--keep", "1", "--keep-changes", "0"});
  EXPECT_EQ(postgres_->Sql(rows_with_her), "0\n");
  EXPECT_EQ(OrThrow(Start().client().ApplyChanges(NumberedCalls::Call(0))).sequence(), 6);

  shown += ReadText(fmt::format("/proc/{}/cmdline", server_->process().pid())) +
           server_->process().ErrSoFar() + ToJson(index_.Manifest());
  const std::string password = TestPostgres::kPassword;
  const std::string host = "host=" + index_.path();
  for (const std::string& url :
       {postgres_->Url("nobody"), "postgresql://u:" + password + "%zz@/d?" + host,
        "postgresql://u:x@" + password + "@/d?" + host,
        "postgresql:///d?" + host + "&nonsense=1&password=" + password, "password=" + password}) {
    const Outcome outcome =
        RunProcess({"coterie-index", "update", "--index", index_.path(), "--changes", url});
    EXPECT_EQ(outcome.status, 1);
    shown += outcome.err;
  }
  shown += RunProcess({"coterie-server", "--index", index_.path(), "--change", log_}).err;
  EXPECT_THAT(shown, Not(HasSubstr(password)));
}

TEST_F(SharedLog, OpensTheReleasedFormatAndRefusesALaterOne) {
  postgres_->Sql(ReadText(SourcePath("tests/released/log-1.sql")));
  EXPECT_THAT(Start().Cli({"facets", "--user", "Nadia"}).out, HasSubstr("Miles Davis"));
  EXPECT_EQ(OrThrow(Apply(R"({"user": {"id": "next"}})")).sequence(), 11);
  postgres_->Sql("UPDATE coterie_changes SET format = 2");
  EXPECT_THAT([&] { Start(); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("upgrade Coterie")));
}

}  // namespace

}  // namespace coterie
