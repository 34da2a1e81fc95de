#include <csignal>
#include <filesystem>

#include "tests/e2e/fixtures.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

// Version N has the users u0 to uN, so an answer shows which version each part of it came from.
class LiveIndex : public ::testing::Test {
 protected:
  Arguments TablesOf(int version) const {
    std::string links;
    for (int user = 1; user <= version; ++user) links += fmt::format("u{}\tu{}\n", user, user - 1);
    // Long vectors make a version weigh enough for a leak to show.
    for (int other = 0; other < kOthers; ++other)
      links += fmt::format("o{}\to{}\n", other, other / 8);
    return {"--links",       folder_.Write("links", links),
            "--walks",       "1",
            "--walk-length", "2",
            "--dimensions",  "512"};
  }
  void Publish(int version) const {
    RunOrThrow(Arguments{"coterie-index", "build", "--out", index_.path()} + TablesOf(version));
  }
  Outcome Manage(const std::string& command, const Arguments& flags = {}) const {
    return RunProcess(Arguments{"coterie-index", command, "--index", index_.path()} + flags);
  }
  bool ComesToServe(uint32_t version) const {
    return Eventually([&] { return server_.client().GetIndexInfo()->index_version() == version; });
  }
  double Reloads(const std::string& result) const {
    return server_.Metric("coterie_index_reloads_total{result=\"" + result + "\"}");
  }
  absl::Status Ask() const {
    ASSIGN_OR_RETURN(const CommunitiesResponse response,
                     server_.client().GetPersonalizedCommunities(
                         Parse<CommunitiesRequest>(R"({"need": {"user_id": "u1"}})")));
    uint32_t users = 0;
    for (const auto& community : response.communities()) users += community.size();
    return users == kOthers + 1 + response.index_version() ? absl::OkStatus()
                                                           : Internal("mixed versions");
  }

  static constexpr int kOthers = 2000;
  TempFolder folder_;
  BuiltIndex index_{TablesOf(1)};
  TestServer server_{index_.path()};
};

TEST_F(LiveIndex, TwentySwapsUnderLoadFailNoRequestAndLeakNothing) {
  for (int version = 2; version <= 3; ++version) Publish(version);
  ASSERT_TRUE(ComesToServe(3));
  Traffic traffic(3, [&] { return Ask(); });
  const auto swap = [&](uint32_t turn) {
    EXPECT_EQ(Manage("rollback", {"--to", std::to_string(1 + (turn % 3))}).status, 0);
    EXPECT_TRUE(ComesToServe(1 + (turn % 3)) && traffic.Await(20));
  };
  for (uint32_t turn = 0; turn < 3; ++turn) swap(turn);
  const double files = server_.Metric("process_open_fds");
  const double memory = server_.Metric("process_resident_memory_bytes");
  const double reloads = Reloads("ok");
  for (uint32_t turn = 0; turn < 20; ++turn) swap(turn);

  EXPECT_THAT(traffic.Stop(), IsEmpty());
  EXPECT_EQ(Reloads("ok"), reloads + 20);
  EXPECT_TRUE(Eventually([&] { return server_.Metric("process_open_fds") <= files; }));
  // Twenty versions would be over 80 MB. AddressSanitizer holds on to freed memory.
  EXPECT_TRUE(kSanitized || Eventually([&] {
                return server_.Metric("process_resident_memory_bytes") < memory + 8e6;
              }));
}

TEST_F(LiveIndex, ABadVersionIsRefusedUntilItIsMended) {
  const BuiltIndex other(TablesOf(2));
  RunOrThrow(Arguments{"coterie-index", "build", "--out", other.path()} + TablesOf(2));
  std::filesystem::copy(other.path() + "/000002", index_.path() + "/000002",
                        std::filesystem::copy_options::recursive);
  const std::string file = index_.path() + "/000002/db/CURRENT";
  const std::string whole = ReadText(file);
  WriteText(file, whole.substr(1));
  std::filesystem::rename(other.path() + "/CURRENT", index_.path() + "/CURRENT");

  ASSERT_TRUE(Eventually([&] { return Reloads("refused") >= 1; }));
  EXPECT_THAT(server_.process().ErrSoFar(),
              HasSubstr("still serving version 1: " + file + " fails its checksum"));
  EXPECT_EQ(server_.Metric("coterie_index_version"), 1);
  ASSERT_OK(Ask());
  EXPECT_THAT(Manage("rollback", {"--to", "2"}).err, HasSubstr("fails its checksum"));

  WriteText(file, whole);
  server_.process().Signal(SIGHUP);
  EXPECT_TRUE(ComesToServe(2));
  server_.process().Signal(SIGHUP);
  EXPECT_TRUE(Eventually([&] {
    return server_.process().ErrSoFar().find("2 is still the published") != std::string::npos;
  }));
}

TEST_F(LiveIndex, RollbackAndPruneWorkUnderIt) {
  EXPECT_THAT(Manage("rollback").err, HasSubstr("no version before 1"));
  for (int version = 2; version <= 5; ++version) Publish(version);
  Traffic traffic(1, [&] { return Ask(); });
  EXPECT_EQ(Manage("rollback").out, "Version 4 is now the published one\n");
  EXPECT_EQ(Manage("rollback").status, 0);
  EXPECT_TRUE(ComesToServe(3));
  EXPECT_EQ(Manage("prune", {"--keep", "1"}).out, "Deleted 3 versions: 1, 2, 4\n");
  EXPECT_THAT(Manage("rollback", {"--to", "4"}).err, HasSubstr("choose from [3, 5]"));
  Publish(6);
  EXPECT_TRUE(ComesToServe(6));
  EXPECT_THAT(traffic.Stop(), IsEmpty());
}

TEST_F(LiveIndex, OutlivesItsFolderAndTellsANewVersionOneFromTheOld) {
  std::filesystem::remove_all(index_.path());
  EXPECT_THAT(server_.Cli({"cocited", "--vertex", "o1"}).err, IsEmpty());
  ASSERT_OK(Ask());
  Publish(9);
  EXPECT_TRUE(Eventually([&] { return server_.Cli({"lookup", "u9"}).status == 0; }));
}

}  // namespace
}  // namespace coterie
