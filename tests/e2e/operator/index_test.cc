#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <future>

#include "storage/files/files.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"
// The index on other file systems, and its words.

namespace coterie {
namespace {

// On this thread and in what it starts, link(2) then fails as it does on exFAT.
bool ForbidHardLinks() {
#ifdef SYS_link
  constexpr uint32_t kLink = SYS_link;
#else
  constexpr uint32_t kLink = SYS_linkat;
#endif
  std::array<sock_filter, 5> steps = {{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                                       {BPF_JMP | BPF_JEQ | BPF_K, 2, 0, kLink},
                                       {BPF_JMP | BPF_JEQ | BPF_K, 1, 0, SYS_linkat},
                                       {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW},
                                       {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | EPERM}}};
  const sock_fprog program{steps.size(), steps.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST(IndexFolder, NeedsNoHardLinks) {
  const Arguments tables = {"--links", SamplePath("links"), "--stages", "tree,embedding"};
  const auto index = std::async(std::launch::async, [&] {
                       return ForbidHardLinks() ? std::make_unique<BuiltIndex>(tables) : nullptr;
                     }).get();
  if (index == nullptr) GTEST_SKIP() << "system calls cannot be filtered here";
  EXPECT_EQ(index->Manifest().files_size(), BuiltIndex(tables).Manifest().files_size());
  EXPECT_EQ(TestServer(index->path()).Cli({"communities", "--user", "u1"}).err, "");
}

TEST(IndexFolder, IsLockedByAFile) {
  const BuiltIndex index({"--links", SamplePath("links"), "--stages", "text"});
  const std::string path = index.path() + "/VERSIONS.lock";
  const File lock = OrThrow(File::Open(path, O_RDONLY));
  ASSERT_EQ(flock(lock.descriptor(), LOCK_EX), 0);
  Process prune({"coterie-index", "prune", "--index", index.path()});
  const std::string waiting = fmt::format("-> FLOCK  ADVISORY  WRITE {} ", prune.pid());
  EXPECT_TRUE(Eventually([&] {
    return !prune.IsRunning() ||
           RunOrThrow({"cat", "/proc/locks"}).find(waiting) != std::string::npos;
  }));
  EXPECT_TRUE(prune.IsRunning()) << path;
  flock(lock.descriptor(), LOCK_UN);
  EXPECT_EQ(prune.Wait().status, 0);
}

TEST(IndexFolder, HasABuildWaitForTheOneBeforeIt) {
  const Arguments tables = {"--links", SamplePath("links"), "--stages", "text"};
  const BuiltIndex index(tables);
  std::optional<File> lock = OrThrow(TryToLock(index.path() + "/LOCK", O_RDWR));
  Process build(Arguments{"coterie-index", "build", "--out", index.path()} + tables);
  ASSERT_TRUE(Eventually([&] { return build.ErrSoFar().starts_with("Waiting"); }));
  lock.reset();
  EXPECT_EQ(build.Wait().status, 0);
  EXPECT_EQ(index.Manifest().index_version(), 2);
}

TEST(IndexFolder, KeepsAVersionThatAServerStillMaps) {
  const Arguments tables = {"--links", SamplePath("links"), "--stages", "text"};
  const BuiltIndex index(tables);
  TestServer server(index.path());
  server.process().Signal(SIGSTOP);
  RunOrThrow(Arguments{"coterie-index", "build", "--out", index.path()} + tables);
  const Arguments prune = {"coterie-index", "prune", "--index", index.path(), "--keep", "1"};
  const Outcome kept = RunProcess(prune + Arguments{"--wait", "0"});
  EXPECT_EQ(kept.status, 0);
  EXPECT_THAT(kept.err, HasSubstr("version 1 stays"));
  EXPECT_EQ(RunProcess(prune + Arguments{"--wait", "0", "--keep-changes", "0"}).status, 1);
  server.process().Signal(SIGCONT);
  EXPECT_EQ(RunOrThrow(prune), "Deleted 1 version: 1\n");
}

TEST(Handles, AreFoundWithAndWithoutTheirAtSign) {
  const TempFolder folder;
  const BuiltIndex index(
      {"--links", folder.Write("links", "a\tb\nb\t@mingus\n"), "--users",
       folder.Write("users",
                    "id\tname\ttext\na\t@coltrane @coltrane\tsaxophone\nb\tBo\tfan of @dolphy\n")});
  const TestServer server(index.path(), {"--changes", "embedded"});
  ASSERT_EQ(server.Cli({"apply"}, R"({"user": {"id": "@monk"}})").status, 0);
  for (const auto& [query, id] :
       {std::pair{"coltrane", "a"}, {"@coltr", "a"}, {"mingus", "@mingus"}, {"monk", "@monk"}}) {
    v1::LookupRequest request;
    request.set_query(query);
    const v1::LookupResponse response = OrThrow(server.client().Lookup(request));
    ASSERT_EQ(response.entities_size(), 1) << query;
    EXPECT_EQ(response.entities(0).id(), id);
  }
  for (const auto& [text, id] : {std::pair{"dolphy", "b"}, {"@dolphy", "b"}, {"@saxophone", "a"}}) {
    v1::FindFacetsRequest request;
    request.mutable_need()->set_text(text);
    EXPECT_EQ(OrThrow(server.client().FindFacets(request)).facets(0).members(0).id(), id);
  }
  const Outcome on_format_1 =
      TestServer(SourcePath("tests/released/format-1")).Cli({"communities", "--text", "@jazz"});
  EXPECT_THAT(on_format_1.err, HasSubstr("no word"));
}

}  // namespace

}  // namespace coterie
