// A build that has too little memory for its arrays.

#include <csignal>
#include <filesystem>

#include "common/base/random.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

// Enough for arrays of several megabytes.
std::string LinksInBlocks() {
  constexpr uint32_t kVertices = 20'000;
  constexpr uint32_t kBlock = 100;
  constexpr uint32_t kLinksOfVertex = 15;
  Random random(1);
  std::string links;
  for (uint32_t link = 0; link < kVertices * kLinksOfVertex; ++link) {
    const uint32_t source = link / kLinksOfVertex;
    links +=
        fmt::format("v{}\tv{}\n", source, (source / kBlock * kBlock) + random.Below(kBlock + 5));
  }
  return links;
}

class Scratch : public ::testing::Test {
 protected:
  void SetUp() override {
    if (kSanitized) GTEST_SKIP() << "a sanitizer has its own operator new";
  }
  Arguments Spilling() const { return {"--memory-limit", "48M", "--scratch", scratch_ / ""}; }
  Arguments Build() const {
    return Arguments{ProgramPath("coterie-index"), "build", "--out", folder_ / "index"} + tables_;
  }
  bool IsPublished() const { return std::filesystem::exists(folder_ / "index/CURRENT"); }

  TempFolder folder_;
  TempFolder scratch_;
  Arguments tables_ = {"--links", folder_.Write("links", LinksInBlocks()), "--undirected",
                       "--stages", "tree,embedding"};
};

TEST_F(Scratch, ABuildThatSpillsGivesTheSameTables) {
  const BuiltIndex spilled(tables_ + Spilling());
  const BuiltIndex roomy(tables_);
  const v1::Manifest manifest = spilled.Manifest();
  EXPECT_GT(StageOf(manifest, "embedding").stats().at("scratch_bytes"), 10e6);
  EXPECT_TRUE(spilled.Export("modules") == roomy.Export("modules"));
  EXPECT_TRUE(spilled.Export("embeddings") == roomy.Export("embeddings"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch_ / ""));
}

TEST_F(Scratch, AKilledBuildLeavesNoFiles) {
  Process build(Build() + Spilling() + Arguments{"--walks", "10000"});
  const std::string mappings = fmt::format("/proc/{}/maps", build.pid());
  ASSERT_TRUE(Eventually([&] {
    return RunProcess({"grep", "--quiet", "--fixed-strings", scratch_ / "", mappings}).status == 0;
  }));
  build.Signal(SIGKILL);
  build.Wait();
  EXPECT_TRUE(std::filesystem::is_empty(scratch_ / ""));
  EXPECT_FALSE(IsPublished());
}

TEST_F(Scratch, AFullDiskPublishesNothing) {
  const Arguments in_own_mounts = {"unshare", "--map-root-user", "--mount", "sh", "-ec"};
  const std::string mount = "mount -t tmpfs -o size=4m none " + scratch_ / "";
  if (RunProcess(in_own_mounts + Arguments{mount}).status != 0)
    GTEST_SKIP() << "a small disk cannot be mounted here";
  const Outcome outcome =
      RunProcess(in_own_mounts + Arguments{mount + R"(; exec "$@")", "sh"} + Build() + Spilling());
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("No space left on device; free some disk space"));
  EXPECT_FALSE(IsPublished());
}

TEST_F(Scratch, AMissingFolderIsRefusedAtOnce) {
  const Outcome outcome = RunProcess(Build() + Arguments{"--scratch", folder_ / "absent"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("give --scratch a folder to write in"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("ingest")));
}

}  // namespace
}  // namespace coterie
