#include <csignal>
#include <filesystem>
#include <thread>

#include "absl/strings/match.h"

#include "common/base/random.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

class Faults : public ::testing::Test {
 protected:
  Arguments Build() const {
    return Arguments{"coterie-index", "build", "--out", index_.path()} + tables_;
  }
  Outcome Verify() const {
    return RunProcess({"coterie-index", "verify", "--index", index_.path()});
  }

  Arguments tables_ = {"--links", SamplePath("links"), "--stages", "tree,embedding", "--walks",
                       "1",       "--walk-length",     "10"};
  BuiltIndex index_{tables_};
};

TEST_F(Faults, ThePublishedIndexSurvivesFiftyKills) {
  const auto start = std::chrono::steady_clock::now();
  RunOrThrow(Build());
  const auto whole = std::chrono::steady_clock::now() - start;
  Random random(1);
  for (int kills = 0; kills < 50;) {
    Process build(Build());
    std::this_thread::sleep_for(whole * random.Fraction());
    build.Signal(SIGKILL);
    kills += build.Wait().status == 0 ? 0 : 1;
    ASSERT_EQ(Verify().err, "");
  }
  RunOrThrow(Build());
  for (const auto& entry : std::filesystem::directory_iterator(index_.path()))
    EXPECT_THAT(entry.path().filename().string(),
                ::testing::MatchesRegex("CURRENT|LOCK|VERSIONS.lock|[0-9]{6}"));
}

TEST_F(Faults, AFullDiskEndsTheBuildCleanly) {
  const Arguments in_own_mounts = {"unshare", "--map-root-user", "--mount", "sh", "-ec"};
  const TempFolder disk;
  if (RunProcess(in_own_mounts + Arguments{"mount -t tmpfs none " + disk / ""}).status != 0)
    GTEST_SKIP() << "a small disk cannot be mounted here";
  // The disk has ever more room, so the build fails at ever later steps, until it fits.
  const std::string script = R"(
    disk=$1 index=$2 program=$3; shift 3
    mount -t tmpfs -o size=2m none "$disk"; cp -r "$index" "$disk/index"
    cat /dev/zero >"$disk/filler" || true
    until "$program" build --out "$disk/index" "$@" >/dev/null; do
      "$program" verify --index "$disk/index" | grep -q 'version 1 is whole'
      test -s "$disk/filler" -a ! -e "$disk/index/.building"
      truncate -s -24K "$disk/filler"
    done
    "$program" verify --index "$disk/index")";
  const Outcome outcome = RunProcess(
      in_own_mounts +
      Arguments{script, "sh", disk / "", index_.path(), ProgramPath("coterie-index")} + tables_);
  EXPECT_THAT(outcome.out, HasSubstr("is whole")) << outcome.err;
  EXPECT_THAT(outcome.err, ::testing::ContainsRegex("coterie-index: [^\n]*No space left"));
  EXPECT_THAT(outcome.err, Not(::testing::ContainsRegex("Abort|Segmentation")));
}

TEST_F(Faults, DamageToEachKindOfFileIsAClearError) {
  std::map<std::string, std::string> kinds;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(index_.path())) {
    std::string kind = std::filesystem::relative(entry, index_.path());
    std::erase_if(kind, [](char c) { return c >= '0' && c <= '9'; });
    if (entry.is_regular_file() && entry.file_size() > 0) kinds[kind] = entry.path();
  }
  ASSERT_GE(kinds.size(), 5);
  for (const auto& [kind, path] : kinds) {
    const std::string whole = ReadText(path);
    std::string flipped = whole;
    flipped[whole.size() / 2] ^= 0x10;
    for (const std::string& damaged : {flipped, whole.substr(0, whole.size() / 2)}) {
      WriteText(path, damaged);
      for (const Outcome& outcome :
           {Verify(), RunProcess({"coterie-server", "--index", index_.path(), "--listen",
                                  "127.0.0.1:0", "--metrics-listen", "off"})}) {
        EXPECT_EQ(outcome.status, 1) << kind;
        EXPECT_THAT(outcome.err, HasSubstr(path));
      }
    }
    WriteText(path, whole);
  }
  EXPECT_EQ(Verify().status, 0);
}

TEST_F(Faults, WritingOverAServedVersionChangesNoAnswer) {
  const TestServer server(index_.path());
  const Arguments question = {"--json", "facets", "--user", "u1"};
  const std::string before = server.Cli(question).out;
  ASSERT_THAT(before, HasSubstr("members"));
  if (!absl::StrContains(ReadText("/proc/locks"), "LEASE"))
    GTEST_SKIP() << "this file system has no leases";
  for (const auto& entry : std::filesystem::recursive_directory_iterator(index_.path())) {
    if (entry.path().extension() == ".sst") WriteText(entry.path(), "cut short");
  }
  EXPECT_EQ(server.Cli(question).out, before);
}

TEST(Limits, AnEndlessLineIsRefusedUnderAMemoryCap) {
  if (kSanitized) GTEST_SKIP() << "AddressSanitizer cannot run under a cap";
  const Outcome outcome =
      RunProcess({"sh", "-c",
                  R"(tr '\0' x </dev/zero | prlimit --as=400000000 "$0" build --dry-run --links -)",
                  ProgramPath("coterie-index")});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("line 1 is longer than the limit of 1 MiB"));
}

}  // namespace
}  // namespace coterie
