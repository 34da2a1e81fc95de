#include "tests/support/postgres.h"

#include <unistd.h>

#include "tests/e2e/changes/fixtures.h"
#include "tests/e2e/raw_call.h"
#include "tests/support/model_questions.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

class SharedLog : public WithPostgres {
 protected:
  SharedLog() : WithPostgres(SampleTables()) {}

  void SetUp() override {
    WithPostgres::SetUp();
    if (!IsSkipped()) UsePostgres();
  }

  static absl::StatusOr<v1::GetIndexInfoResponse> InfoAt(const Client& client, Sequence sequence) {
    v1::GetIndexInfoRequest request;
    request.set_min_sequence(sequence);
    return client.GetIndexInfo(request);
  }

  // For a session that holds something while it is in pg_sleep.
  void AwaitSleeper() const {
    ASSERT_TRUE(Eventually([&] {
      return postgres_->Sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") ==
             "1\n";
    }));
  }
  void WakeSleeper() const {
    postgres_->Sql(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE wait_event = "
        "'PgSleep'");
  }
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

TEST_F(SharedLog, AReplicaThatIsNotReadyTellsThoseWhoWatchAndSaysWhy) {
  ASSERT_OK(calls_.Send(Start().client()));
  const std::string older = postgres_->Dump();
  ASSERT_OK(calls_.Send(client()));
  const auto watch = [&](const std::string& name) {
    return RawCall(server_->address(), "/grpc.health.v1.Health/Watch",
                   std::string{'\x0a', static_cast<char>(name.size())} + name);
  };
  const std::string serving = "\x08\x01";
  const std::string not_serving = "\x08\x02";
  RawCall watcher = watch("coterie.v1.Coterie");
  EXPECT_EQ(watcher.Next(), serving);

  // Another replica gives out the same sequences again.
  postgres_->Sql(older);
  const BuiltIndex elsewhere(SampleTables() + Arguments{"--stages", "text"});
  ASSERT_OK(calls_.Send(TestServer(elsewhere.path(), {"--changes", log_}).client()));
  ASSERT_TRUE(Eventually([&] { return !client().GetIndexInfo().ok(); }));
  ASSERT_EQ(watch("coterie.v1.Coterie").Next(), not_serving);
  EXPECT_EQ(watcher.Next(), not_serving);
  EXPECT_EQ(watch("").Next(), serving);
  EXPECT_THAT(Client({.server = server_->address()}).GetIndexInfo().status().ToString(),
              ::testing::StartsWith("UNAVAILABLE: this replica lacks"));
  Recover();
  EXPECT_EQ(watcher.Next(), serving);
}

TEST_F(SharedLog, PgBouncerIsTakenOnlyInSessionMode) {
  constexpr const char* kProgram = "/usr/sbin/pgbouncer";
  if (!std::filesystem::exists(kProgram)) GTEST_SKIP() << "PgBouncer is not installed";
  const TempFolder folder;
  const std::string settings = folder.Write(
      "pgbouncer.ini",
      fmt::format(
          "[databases]\n"
          "session = host={0} dbname=postgres user=postgres password={1} pool_mode=session\n"
          "shared = host={0} dbname=postgres user=postgres password={1} pool_mode=transaction\n"
          "[pgbouncer]\nunix_socket_dir = {2}\nauth_type = any\n",
          postgres_->host(), TestPostgres::kPassword, folder / ""));
  Arguments command = {kProgram, settings};
  if (geteuid() == 0) {  // It refuses to run as root.
    RunOrThrow({"chown", "-R", "postgres:", folder / ""});
    command.emplace_back("--user=postgres");
  }
  const Process pooler(command);
  ASSERT_TRUE(Eventually([&] { return std::filesystem::exists(folder / ".s.PGSQL.6432"); }));
  const auto url = [&](const char* pool) {
    return fmt::format("postgresql://postgres@/{}?port=6432&host={}", pool, folder / "");
  };

  log_ = url("shared");
  EXPECT_THAT(Refusal(), HasSubstr("pool_mode = session"));
  EXPECT_THAT(RunProcess(Indexer("recover")).err, HasSubstr("pool_mode = session"));
  const std::string left_behind =
      "SELECT name FROM pg_settings WHERE source = 'session' AND name LIKE '%t%ion_isolation' "
      "UNION SELECT name FROM pg_prepared_statements";
  EXPECT_EQ(RunOrThrow({"psql", "-XAtq", log_, "-c", left_behind}), "");
  log_ = url("session");
  ASSERT_OK(calls_.Send(Start().client()));
  Publish("update");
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
  RunOrThrow(Erase());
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
  // With no more than the second release asked for.
  postgres_->Sql(fmt::format(
      "CREATE ROLE plain LOGIN PASSWORD '{}'; GRANT SELECT, INSERT ON coterie_changes TO plain;",
      TestPostgres::kPassword));
  log_ = postgres_->Url("plain");
  EXPECT_THAT(Start().Cli({"facets", "--user", "Nadia"}).out, HasSubstr("Miles Davis"));
  EXPECT_EQ(OrThrow(Apply(R"({"user": {"id": "next"}})")).sequence(), 11);
  Publish("update");
  EXPECT_EQ(index_.Manifest().log().id().size(), 32);
  postgres_->Sql("UPDATE coterie_changes SET format = 99");
  EXPECT_THAT(Apply(R"({"user": {"id": "later"}})").status().ToString(),
              HasSubstr("upgrade Coterie"));
  EXPECT_THAT(Refusal(), HasSubstr("upgrade Coterie"));
}

TEST_F(SharedLog, ErasureLeavesNothingInTheTablesFilesNorInItsStatistics) {
  postgres_->Sql(ReadText(SourcePath("tests/released/log-1.sql")));
  const auto files_with_her = [&] {
    postgres_->Sql("CHECKPOINT");
    return RunProcess(
               {"grep", "-rlaE", "q7xk2wv|Jmb4zfh|p9dy3ct", postgres_->files(), index_.path()})
        .out;
  };
  Start();
  ASSERT_OK(Apply(R"({"user": {"id": "q7xk2wv", "name": "Jmb4zfh", "text": "p9dy3ct"}})"));
  ASSERT_OK(Apply(R"({"user": {"id": "q7xk2wv"}, "remove": true})"));
  postgres_->Sql("ANALYZE");
  const std::string statistics = postgres_->Sql("SELECT pg_relation_filenode('pg_statistic')");
  EXPECT_THAT(files_with_her(), HasSubstr('/' + statistics));
  Publish("update");
  ASSERT_OK(calls_.Send(client()));
  RunOrThrow(Erase());
  EXPECT_EQ(files_with_her(), "");
  postgres_->Sql("ANALYZE");
  EXPECT_EQ(postgres_->Sql("SELECT count(*) FROM pg_stats WHERE attname = 'changes'"), "0\n");
  ASSERT_OK(calls_.Send(client()));
}

TEST_F(SharedLog, AnErasureThatAnOpenTransactionHoldsUpSaysSo) {
  ASSERT_OK(calls_.Send(Start().client()));
  Publish("update");
  const Process reader(
      postgres_->Session("BEGIN; LOCK coterie_changes IN ACCESS SHARE MODE; SELECT pg_sleep(100)"));
  AwaitSleeper();
  const Outcome outcome = RunProcess(Erase());
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("may still be in PostgreSQL's files"));
  WakeSleeper();
  RunOrThrow(Erase());
}

TEST_F(SharedLog, AWriteThatHasTimedOutOrWasHeldUpDoesNotLandLater) {
  ASSERT_OK(calls_.Send(Start().client()));
  const Client hasty = client().WithTimeout(std::chrono::milliseconds(300));
  {
    const Process locker(
        postgres_->Session("BEGIN; LOCK coterie_changes IN SHARE MODE; SELECT pg_sleep(100)"));
    AwaitSleeper();
    EXPECT_EQ(hasty.ApplyChanges(Changes(R"({"user": {"id": "locked"}})")).status().code(),
              Code::kDeadlineExceeded);
    WakeSleeper();
  }
  postgres_->Sql(
      "CREATE FUNCTION slow() RETURNS trigger AS 'BEGIN PERFORM pg_sleep(1); RETURN NEW; END' "
      "LANGUAGE plpgsql;"
      "CREATE TRIGGER slow BEFORE INSERT ON coterie_changes FOR EACH ROW EXECUTE FUNCTION slow()");
  EXPECT_EQ(hasty.ApplyChanges(Changes(R"({"user": {"id": "slowed"}})")).status().code(),
            Code::kDeadlineExceeded);
  EXPECT_EQ(OrThrow(Apply(R"({"user": {"id": "patient"}})")).sequence(), 5);
  EXPECT_FALSE(Knows("locked"));
  EXPECT_FALSE(Knows("slowed"));
}

TEST_F(SharedLog, ARoleWithItsOwnSearchPathSharesTheOneTable) {
  ASSERT_OK(calls_.Send(Start().client()));
  postgres_->Sql(fmt::format(
      "CREATE ROLE own LOGIN PASSWORD '{}'; CREATE SCHEMA home AUTHORIZATION own;"
      "ALTER ROLE own SET search_path = home; GRANT SELECT, INSERT ON coterie_changes TO own",
      TestPostgres::kPassword));
  EXPECT_EQ(OrThrow(TestServer(index_.path(), {"--changes", postgres_->Url("own")})
                        .client()
                        .ApplyChanges(NumberedCalls::Call(9)))
                .sequence(),
            8);

  postgres_->Sql("CREATE TABLE home.coterie_changes (LIKE public.coterie_changes)");
  EXPECT_THAT(Refusal(),
              HasSubstr("two change logs, public.coterie_changes and home.coterie_changes"));
  log_ += "&options=-csearch_path%3Dpublic";
  EXPECT_EQ(Refusal(), "");
}

TEST_F(SharedLog, ReplicasWriteAtOnceWhereTheDefaultIsRepeatableRead) {
  postgres_->Sql("ALTER DATABASE postgres SET default_transaction_isolation = 'repeatable read'");
  const TestServer other(index_.path(), {"--changes", log_});
  Start();
  std::atomic<int> turn = 0;
  Traffic writers(4, [&] { return calls_.Send(turn++ % 2 == 0 ? client() : other.client()); });
  ASSERT_TRUE(writers.Await(400));
  EXPECT_THAT(writers.Stop(), IsEmpty());
  for (const TestServer* server : {&other, static_cast<const TestServer*>(server_.get())})
    EXPECT_EQ(server->Metric(R"(coterie_requests_total{code="UNAVAILABLE",method="ApplyChanges"})"),
              0);
}

TEST_F(SharedLog, AServerFollowsAFailover) {
  TestPostgres standby(postgres_.get());
  // The standby comes first, and so is what libpq would take by itself.
  log_ = fmt::format("{},{}", standby.Url(), postgres_->host());
  ASSERT_OK(calls_.Send(Start().client()));
  const std::string last = "SELECT max(last_sequence) FROM coterie_changes";
  const std::string written = postgres_->Sql("SELECT pg_current_wal_lsn()");
  ASSERT_TRUE(Eventually([&] {
    return standby.Sql(fmt::format("SELECT pg_last_wal_replay_lsn() >= '{}'", Trim(written))) ==
           "t\n";
  }));

  // The old primary is fenced, and keeps its connections.
  postgres_->Sql("ALTER SYSTEM SET default_transaction_read_only = on; SELECT pg_reload_conf()");
  ASSERT_TRUE(Eventually([&] { return server_->Metric("coterie_change_log_up") == 0; }));
  EXPECT_TRUE(Fails(calls_.Send(client()), Code::kUnavailable, "read-only"));
  standby.Sql("SELECT pg_promote()");
  ASSERT_OK(calls_.Send(client()));
  EXPECT_EQ(standby.Sql(last), "8\n");
  EXPECT_EQ(postgres_->Sql(last), "4\n");
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

}  // namespace

}  // namespace coterie
