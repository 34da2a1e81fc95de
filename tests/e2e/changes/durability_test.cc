#include <filesystem>
#include <thread>

#include "common/base/random.h"
#include "tests/e2e/changes/fixtures.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

class Durability : public LiveChanges {
 protected:
  Durability() : LiveChanges(InterestsAlone()) {}

  fs::path WriteAheadLog() const {
    fs::path newest;
    for (const auto& file : fs::directory_iterator(index_.path() + "/changes")) {
      if (file.path().extension() == ".log") newest = std::max(newest, file.path());
    }
    return newest;
  }

  // Leaves a log of 600 calls, all in the write-ahead file.
  void WriteAndKill() {
    Start();
    for (int call = 0; call < 600; ++call) ASSERT_OK(calls_.Send(client()));
    Kill();
  }

  NumberedCalls calls_;
};

TEST_F(Durability, TwoHundredKillsUnderWritesLoseNothingAndSplitNoCall) {
  Random random(1);
  for (int kill = 0; kill < 200; ++kill) {
    // A client of its own, which does not try a dead server again and again.
    const Client writer({.server = Start().address(), .timeout = std::chrono::seconds(20)});
    Traffic traffic(3, [&] { return calls_.Send(writer); });
    ASSERT_TRUE(traffic.Await(1 + random.Below(8)));
    Kill();
  }
  server_.reset();
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(Durability, AKillDuringAnUpdateLosesNothing) {
  Start();
  Traffic traffic(1, [&] { return calls_.Send(client()); });
  int killed = 0;
  for (auto wait = std::chrono::milliseconds(1); wait < std::chrono::minutes(1);
       wait += std::chrono::milliseconds(1) + (wait / 4)) {
    Process update(Indexer("update"));
    std::this_thread::sleep_for(wait);
    update.Signal(SIGKILL);
    if (update.Wait().status == 0) break;
    ++killed;
  }
  EXPECT_GT(killed, 3);
  EXPECT_THAT(traffic.Stop(), IsEmpty());
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(Durability, ATornLastRecordThatNobodyWasPromisedIsDroppedWhole) {
  const std::array marks = {index_.path() + "/ACKNOWLEDGED",
                            index_.path() + "/changes/ACKNOWLEDGED"};
  for (const bool is_cut_short : {true, false}) {
    for (const bool indexer_comes_first : {true, false}) {
      ASSERT_OK(calls_.Send(Start().client()));
      const Sequence before = Served();
      const std::array marks_before = {ReadText(marks[0]), ReadText(marks[1])};
      ASSERT_OK(client().ApplyChanges(NumberedCalls::Call(-1)));
      Kill();
      std::string bytes = ReadText(WriteAheadLog());
      bytes.replace(bytes.size() - 20, 20, is_cut_short ? 0 : 20, '\0');
      WriteText(WriteAheadLog(), bytes);
      EXPECT_THAT(Refusal(), HasSubstr("were acknowledged"));
      // As if the kill had come during the write.
      for (size_t i = 0; i < marks.size(); ++i) WriteText(marks[i], marks_before[i]);
      if (indexer_comes_first) RunOrThrow(Indexer("update"));
      ASSERT_EQ(Refusal(), "");
      EXPECT_EQ(Served(), before);
    }
  }
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(Durability, DamageToAcknowledgedRecordsIsRefusedUntilItsLossIsAccepted) {
  WriteAndKill();
  const TempFolder backup;
  fs::remove(index_.path() + "/ACKNOWLEDGED");  // The log must know by itself.
  CopyOver(index_.path(), backup / "index");
  const std::string whole = ReadText(WriteAheadLog());
  const auto with = [&](size_t at, const std::string& bytes) {
    return std::string(whole).replace(at, bytes.size(), bytes);
  };
  // RocksDB's records lie in blocks of 32 KiB. Each starts with a checksum, and then its length.
  constexpr size_t kBlock = 32 << 10;
  ASSERT_GT(whole.size(), 2 * kBlock);
  const std::vector<std::pair<std::string, int>> damaged_and_least_kept = {
      {with(100, "?"), 300},
      {with(0, std::string(512, '\0')), 300},
      {with(kBlock, std::string(512, '\0')), 300},
      {with((whole.size() / kBlock * kBlock) + 5, "\x7F"), 400},
      {"", 0}};
  for (const auto& [bytes, least_kept] : damaged_and_least_kept) {
    server_.reset();
    CopyOver(backup / "index", index_.path());
    const fs::path file = WriteAheadLog();
    WriteText(file, bytes);
    if (bytes.empty()) fs::remove(file);
    EXPECT_THAT(Refusal(), ::testing::ContainsRegex("damaged.*coterie-index recover"));
    EXPECT_THAT(RunProcess(Indexer("update")).err, HasSubstr("damaged"));
    const Outcome look = RunProcess(Indexer("recover"));
    EXPECT_THAT(look.out + look.err,
                ::testing::ContainsRegex("Lost: the changes from.*--accept-loss"));
    if (!bytes.empty()) {
      EXPECT_EQ(ReadText(file), bytes);
    }

    Recover();
    EXPECT_EQ(OrThrow(Start().client().ApplyChanges(NumberedCalls::Call(-1))).sequence(), 601 * 4);
    Publish("update");
    const auto users = index_.Export("users");
    EXPECT_GT(
        std::ranges::count_if(users, [](const auto& row) { return row[0].starts_with("call-"); }),
        least_kept);
  }
}

TEST_F(Durability, ErasureReachesTheFilesThatARecoveryPutAside) {
  Start();
  ASSERT_OK(Apply(R"({"user": {"id": "q7xk2wv"}}, {"user": {"id": "q7xk2wv"}, "remove": true})"));
  EXPECT_THAT(RunProcess(Indexer("recover")).err, HasSubstr("stop it first"));
  Kill();
  EXPECT_THAT(Recover(), HasSubstr("No change is lost"));
  Publish("update");
  RunOrThrow(Erase());
  EXPECT_EQ(RunProcess({"grep", "-rl", "q7xk2wv", index_.path()}).out, "");
}

TEST_F(Durability, AFullDiskRefusesWritesUntilThereIsRoomAndReadsGoOnAfterARestartToo) {
  const Arguments in_own_mounts = {"unshare", "--map-root-user", "--mount", "sh", "-ec"};
  const TempFolder scratch;
  const std::string disk = index_.path() + "/changes";
  fs::create_directory(disk);
  if (RunProcess(in_own_mounts + Arguments{"mount -t tmpfs none " + disk}).status != 0)
    GTEST_SKIP() << "a small disk cannot be mounted here";
  // The disk lasts as long as the shell, which starts the server again when that ends. The shell
  // says which process that is, and takes it along when it is killed.
  const std::string script = R"(mount -t tmpfs -o size=1m none "$1"; ids=$2; shift 2
      for run in 1 2; do setpriv --pdeathsig KILL "$@" & echo $! >"$ids"; wait $! || true; done)";
  const auto server_id = [&] { return std::stoi(ReadText(scratch / "id")); };
  const std::string address = "unix:" + scratch / "socket";
  Process server(in_own_mounts + Arguments{script, "sh", disk, scratch / "id",
                                           ProgramPath("coterie-server"), "--index", index_.path(),
                                           "--changes", "embedded", "--listen", address,
                                           "--metrics-listen", "off"});
  const Client caller({.server = address});
  ASSERT_TRUE(Eventually([&] { return caller.CheckHealth().ok(); })) << server.ErrSoFar();
  const std::string as_it_sees_it = fmt::format("/proc/{}/root{}", server.pid(), disk);

  for (int turn = 0; turn < 2; ++turn) {
    ASSERT_OK(calls_.Send(caller));
    RunProcess({"sh", "-c", "cat /dev/zero >" + as_it_sees_it + "/filler"});
    absl::Status refusal;
    for (int call = 0; call < 1000 && refusal.ok(); ++call) refusal = calls_.Send(caller);
    EXPECT_TRUE(Fails(refusal, Code::kResourceExhausted, "free some disk space"));
    if (turn == 1) {
      const pid_t first = server_id();
      kill(first, SIGKILL);
      ASSERT_TRUE(Eventually([&] { return kill(first, 0) != 0 && caller.CheckHealth().ok(); }))
          << server.ErrSoFar();
    }
    EXPECT_TRUE(Fails(calls_.Send(caller), Code::kResourceExhausted, "free some disk space"));
    ASSERT_OK(caller.Recommend(Parse<v1::RecommendRequest>(R"({"user_id": "call-0"})")));
    fs::remove(as_it_sees_it + "/filler");
  }
  ASSERT_OK(calls_.Send(caller));
  kill(server_id(), SIGSTOP);
  fs::copy(as_it_sees_it, disk);
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(Durability, OneServerHasTheEmbeddedLogAndAnotherLogIsRefused) {
  ASSERT_OK(calls_.Send(Start().client()));
  EXPECT_THAT([&] { TestServer(index_.path(), {"--changes", "embedded"}); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("replicas need")));
  const TempFolder backup;
  server_.reset();
  fs::copy(index_.path() + "/changes", backup / "");
  ASSERT_OK(calls_.Send(Start().client()));
  Publish("update");
  server_.reset();

  fs::remove_all(index_.path() + "/changes");
  fs::copy(backup / "", index_.path() + "/changes");
  EXPECT_THAT(Refusal(), HasSubstr("log ends at 4"));
  fs::remove_all(index_.path() + "/changes");
  EXPECT_EQ(OrThrow(Start().client().ApplyChanges(NumberedCalls::Call(7))).sequence(), 12);
}

}  // namespace

}  // namespace coterie
