// Updates that redo only what has changed.

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <map>

#include "tests/e2e/changes/fixtures.h"
#include "tests/support/ranks.h"

namespace coterie {
namespace {

constexpr const char* kAFewChanges = R"(
    {"link": {"source": "newcomer", "target": "u1"}}, {"user": {"id": "u2"}, "remove": true},
    {"interest": {"user_id": "newcomer", "item_id": "a1"}},
    {"tagging": {"user_id": "newcomer", "item_id": "a1", "tag": "bebop"}})";

std::map<std::string, uint32_t> ChecksumsOf(const v1::Manifest& manifest) {
  std::map<std::string, uint32_t> checksums;
  for (const v1::Manifest::Table& table : manifest.tables())
    checksums[table.name()] = table.crc32();
  return checksums;
}

class Incremental : public LiveChanges {};

TEST_F(Incremental, LinksTheFilesOfUnchangedTablesAndNeverOpensThemToWrite) {
  Start();
  const v1::Manifest before = index_.Manifest();
  ASSERT_OK(Apply(R"({"link": {"source": "u1", "target": "u300"}})"));
  // Servers hold such leases, and copy a file to memory when one is broken.
  std::vector<int> leased;
  for (const auto& file : std::filesystem::directory_iterator(index_.path() + "/000001/db")) {
    const int descriptor = open(file.path().c_str(), O_RDONLY | O_CLOEXEC);
    fcntl(descriptor, F_SETSIG, SIGURG);
    if (fcntl(descriptor, F_SETLEASE, F_RDLCK) == 0) leased.push_back(descriptor);
  }
  RunOrThrow(Indexer("update"));
  for (const int descriptor : leased) {
    EXPECT_EQ(fcntl(descriptor, F_GETLEASE), F_RDLCK);
    close(descriptor);
  }

  const v1::Manifest after = index_.Manifest();
  EXPECT_EQ(after.rows_changed().at("links"), 1);
  EXPECT_EQ(ChecksumsOf(after)["items.embedding"], ChecksumsOf(before)["items.embedding"]);
  EXPECT_NE(ChecksumsOf(after)["users.embedding"], ChecksumsOf(before)["users.embedding"]);
  int linked = 0;
  for (const auto& file : std::filesystem::directory_iterator(index_.path() + "/000002/db"))
    linked += file.hard_link_count() == 2 ? 1 : 0;
  const auto is_unchanged = [&](const v1::Manifest::Table& table) {
    return table.name() != "tags.lists" && ChecksumsOf(before)[table.name()] == table.crc32();
  };
  EXPECT_EQ(linked, std::ranges::count_if(after.tables(), is_unchanged));
  std::filesystem::remove_all(index_.path() + "/000001");
  RunOrThrow({"coterie-index", "verify", "--index", index_.path()});
}

TEST_F(Incremental, StartsOverWhenAskedOrPastTheShareOfChangedRows) {
  Start();
  int added = 0;
  const auto update = [&](const Arguments& flags) {
    for (int i = 0; i < 10; ++i)
      EXPECT_TRUE(
          Apply(fmt::format(R"({{"link": {{"source": "u1", "target": "new{}"}}}})", ++added)).ok());
    const Outcome outcome = RunProcess(Indexer("update") + flags);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  };
  const Arguments at_25_rows = {"--full-after", "0.014"};
  update(at_25_rows);
  update(at_25_rows);
  EXPECT_EQ(index_.Manifest().rows_changed().at("links"), 20);
  EXPECT_THAT(update(at_25_rows), HasSubstr("A full update, as 30 rows of --links have changed"));
  EXPECT_TRUE(index_.Manifest().rows_changed().empty());
  update({"--full"});
  EXPECT_TRUE(index_.Manifest().rows_changed().empty());
  EXPECT_GT(StatOf(index_.Manifest(), "overlap", "codelength"), 0);
}

TEST_F(Incremental, GivesTheSameTablesOnSeveralRanks) {
  Start();
  ASSERT_OK(Apply(kAFewChanges));
  RunOrThrow(Indexer("update"));
  const v1::Manifest alone = index_.Manifest();
  EXPECT_EQ(StatOf(alone, "overlap", "added"), 1);
  RunOrThrow({"coterie-index", "rollback", "--index", index_.path()});
  std::filesystem::remove_all(index_.path() + "/000002");
  RunOrThrow(OnRanks(3, Indexer("update") + Arguments{"--threads", "1"}));
  auto expected = ChecksumsOf(alone);
  auto found = ChecksumsOf(index_.Manifest());
  // It has a random key.
  expected.erase("past_changes");
  found.erase("past_changes");
  EXPECT_EQ(found, expected);
}

TEST_F(Incremental, GivesNothingOfARemovedEntityToANewOneOfItsId) {
  Start();
  ASSERT_OK(
      Apply(R"({"user": {"id": "u2"}, "remove": true}, {"link": {"source": "u2", "target": "u1"}},
                     {"link": {"source": "twin", "target": "u1"}})"));
  RunOrThrow(Indexer("update"));
  EXPECT_FALSE(index_.Manifest().rows_changed().empty());
  std::map<std::string, std::vector<std::string>> vectors;
  for (const auto& row : index_.Export("embeddings", {"--graph", "users"}, ' '))
    vectors[row[0]].assign(row.begin() + 1, row.end());
  EXPECT_EQ(vectors.at("u2"), vectors.at("twin"));
}

}  // namespace
}  // namespace coterie
