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
  Durability() : LiveChanges({"--interests", SamplePath("interests"), "--stages", "text"}) {}

  void Kill() {
    server_->process().Signal(SIGKILL);
    server_->process().Wait();
  }

  fs::path WriteAheadLog() const {
    fs::path newest;
    for (const auto& file : fs::directory_iterator(index_.path() + "/changes")) {
      if (file.path().extension() == ".log") newest = std::max(newest, file.path());
    }
    return newest;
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

TEST_F(Durability, ATornLastRecordIsDroppedWhole) {
  for (const bool is_cut_short : {true, false}) {
    for (const bool indexer_comes_first : {true, false}) {
      ASSERT_OK(calls_.Send(Start().client()));
      const Sequence before = OrThrow(client().GetIndexInfo()).sequence();
      ASSERT_OK(client().ApplyChanges(NumberedCalls::Call(-1)));
      Kill();
      std::string bytes = ReadText(WriteAheadLog());
      bytes.replace(bytes.size() - 20, 20, is_cut_short ? 0 : 20, '\0');
      WriteText(WriteAheadLog(), bytes);
      if (indexer_comes_first) RunOrThrow(Indexer("update"));
      EXPECT_EQ(OrThrow(Start().client().GetIndexInfo()).sequence(), before);
    }
  }
  Publish("update");
  calls_.ExpectAllAreWholeIn(index_);
}

TEST_F(Durability, DamageBeforeTheLastRecordIsRefused) {
  Start();
  for (int call = 0; call < 600; ++call) ASSERT_OK(calls_.Send(client()));
  Kill();
  std::string bytes = ReadText(WriteAheadLog());
  bytes[100] ^= 1;
  WriteText(WriteAheadLog(), bytes);
  EXPECT_THAT([&] { Start(); }, ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("damaged")));
  EXPECT_THAT(RunProcess(Indexer("update")).err, HasSubstr("damaged"));
  EXPECT_EQ(ReadText(WriteAheadLog()), bytes);
}

TEST_F(Durability, AFullDiskRefusesWritesUntilThereIsRoomAndReadsGoOn) {
  const Arguments in_own_mounts = {"unshare", "--map-root-user", "--mount", "sh", "-ec"};
  const TempFolder scratch;
  const std::string disk = index_.path() + "/changes";
  fs::create_directory(disk);
  if (RunProcess(in_own_mounts + Arguments{"mount -t tmpfs none " + disk}).status != 0)
    GTEST_SKIP() << "a small disk cannot be mounted here";
  const std::string script = R"(mount -t tmpfs -o size=1m none "$1"; shift; exec "$@")";
  const std::string address = "unix:" + scratch / "socket";
  Process server(in_own_mounts + Arguments{script, "sh", disk, ProgramPath("coterie-server"),
                                           "--index", index_.path(), "--changes", "embedded",
                                           "--listen", address, "--metrics-listen", "off"});
  const Client caller({.server = address});
  ASSERT_TRUE(Eventually([&] { return caller.CheckHealth().ok(); })) << server.ErrSoFar();
  const std::string as_it_sees_it = fmt::format("/proc/{}/root{}", server.pid(), disk);

  for (int turn = 0; turn < 2; ++turn) {
    ASSERT_OK(calls_.Send(caller));
    RunProcess({"sh", "-c", "cat /dev/zero >" + as_it_sees_it + "/filler"});
    absl::Status refusal;
    for (int call = 0; call < 1000 && refusal.ok(); ++call) refusal = calls_.Send(caller);
    EXPECT_TRUE(Fails(refusal, Code::kResourceExhausted, "free some disk space"));
    EXPECT_TRUE(Fails(calls_.Send(caller), Code::kResourceExhausted, "free some disk space"));
    ASSERT_OK(caller.Recommend(Parse<v1::RecommendRequest>(R"({"user_id": "call-0"})")));
    fs::remove(as_it_sees_it + "/filler");
  }
  ASSERT_OK(calls_.Send(caller));
  server.Signal(SIGSTOP);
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
  EXPECT_THAT([&] { Start(); },
              ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("log ends at 4")));
  fs::remove_all(index_.path() + "/changes");
  EXPECT_EQ(OrThrow(Start().client().ApplyChanges(NumberedCalls::Call(7))).sequence(), 12);
}

}  // namespace

}  // namespace coterie
