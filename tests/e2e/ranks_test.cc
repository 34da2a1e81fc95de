#include "tests/support/ranks.h"

#include <csignal>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

TEST(Ranks, BuildTheSameTablesButForTheEmbeddings) {
  const Arguments flags =
      SampleTables() + Arguments{"--walks", "2", "--walk-length", "20", "--threads", "1"};
  const auto tables = [](const BuiltIndex& index) {
    std::map<std::string, uint32_t> checksums;
    const v1::Manifest manifest = index.Manifest();
    for (const auto& table : manifest.tables()) {
      if (!table.name().ends_with(".embedding")) checksums[table.name()] = table.crc32();
    }
    return std::pair(checksums, StatOf(manifest, "embedding", "tokens"));
  };
  const auto alone = tables(BuiltIndex(flags));
  for (const int ranks : {1, 2, 4}) {
    const BuiltIndex index(flags, ranks);
    EXPECT_EQ(tables(index), alone) << ranks;
    if (ranks == 1) continue;
    const v1::Manifest manifest = index.Manifest();
    for (const char* stage : {"embedding", "tags", "coi", "overlap", "cocited"})
      EXPECT_GT(StatOf(manifest, stage, "bytes_exchanged"), 100) << stage;
  }
}

TEST(Ranks, BuildTheSameSpectralEmbedding) {
  const Arguments flags = {"--links", SamplePath("links"), "--stages", "embedding"};
  const auto alone = BuiltIndex(flags).Export("embeddings");
  for (const int ranks : {2, 3}) {
    const BuiltIndex index(flags, ranks);
    EXPECT_EQ(index.Export("embeddings"), alone) << ranks;
    EXPECT_GT(StatOf(index.Manifest(), "embedding", "bytes_exchanged"), 100);
  }
}

TEST(Ranks, OneThatDiesOrFailsEndsTheJobAndNothingIsPublished) {
  const TempFolder folder;
  const BuiltIndex index({"--links", SamplePath("links"), "--stages", "tree"});
  // Each rank says who it is, and reads the file that is named for it.
  const Arguments job = OnRanks(
      2,
      {"sh", "-c",
       R"(rank=$OMPI_COMM_WORLD_RANK; echo $$ >"$1/pid$rank"; exec "$0" build --out "$2" --links "$1/links$rank" --walks 10000)",
       ProgramPath("coterie-index"), folder / "", index.path()});
  const std::string links = ReadText(SamplePath("links"));
  folder.Write("links0", links);
  EXPECT_THAT(RunProcess(job).err, HasSubstr("rank 1: --links"));
  folder.Write("links1", links + "one\tmore\n");
  EXPECT_THAT(RunProcess(job).err, HasSubstr("the ranks have read different tables"));

  folder.Write("links1", links);
  Process build(job);
  ASSERT_TRUE(
      Eventually([&] { return build.ErrSoFar().find("embedding (users)") != std::string::npos; }));
  kill(std::stoi(ReadText(folder / "pid1")), SIGKILL);
  EXPECT_NE(build.Wait().status, 0);
  EXPECT_THAT(RunOrThrow({"coterie-index", "verify", "--index", index.path()}),
              HasSubstr("version 1 is whole"));
}

TEST_F(Sample, BatchAnswersEveryRpcAsTheServerDoes) {
  const std::string user = R"({"user_id": "u1"})";
  for (const auto& [method, request] : std::map<std::string, std::string>{
           {"ListCommunities", "{}"},
           {"GetCommunity", R"({"id": "items-1"})"},
           {"ListMemberships", user},
           {"FindAudience", R"({"need": {"text": "jazz"}})"},
           {"GetPersonalizedCommunities", R"({"need": {"text": "jazz"}})"},
           {"FindFacets", R"({"need": {"user_id": "u1"}})"},
           {"FindInterestGroups", R"({"tags": ["bebop", "funk"]})"},
           {"SearchCoi", user},
           {"GetCoi", user},
           {"ListCoiNeighbors", user},
           {"ListOverlappingCommunities", user},
           {"Recommend", user},
           {"ListCoCitedCommunities", "{}"},
           {"ListMembers", R"({"community_id": "overlap-1"})"},
           {"Lookup", R"({"query": "b"})"},
           {"GetIndexInfo", "{}"}}) {
    const std::string lines = request + "\n\nnot JSON\r\n" + request;
    const Outcome batch = RunProcess({"coterie-batch", "--index", index_.path(), method}, lines);
    EXPECT_EQ(batch.out, server_.Cli({"call", method}, lines).out);
    EXPECT_EQ(batch.status, 1);
    EXPECT_THAT(batch.err, HasSubstr("1 of 3 requests failed"));
  }
}

TEST_F(Sample, BatchKeepsItsOrderAndItsAnswersOnAnyNumberOfRanks) {
  const TempFolder folder;
  std::string many;
  for (int i = 0; i < 1100; ++i)
    many += fmt::format("{{\"query\": \"u{}\", \"page_size\": 1}}\n", 1 + (i % 300));
  const std::string genetic =
      R"({"need": {"user_id": "u1"}, "method": 2, "genetic": {"population": 21}})"
      "\n"
      R"({"need": {"user_id": "u9"}, "method": 2, "genetic": {"population": 3}})";
  for (const auto& [flags, lines] : std::map<Arguments, std::string>{
           {{"Lookup"}, many}, {{"GetPersonalizedCommunities", "--split-population"}, genetic}}) {
    const std::string expected = server_.Cli({"call", flags[0]}, lines).out;
    const Arguments batch =
        Arguments{"coterie-batch", "--index", index_.path(), "--input", folder.Write("in", lines)} +
        flags;
    EXPECT_TRUE(RunOrThrow(batch) == expected);
    for (const int ranks : {2, 4}) {
      RunOrThrow(
          OnRanks(ranks, batch + Arguments{"--threads", "1", "--output", folder.Write("out", "")}));
      EXPECT_TRUE(ReadText(folder / "out") == expected) << flags[0] << " on " << ranks;
    }
  }
}

TEST(Ranks, AreNoConcernOfTheServer) {
  EXPECT_THAT(RunOrThrow({"ldd", ProgramPath("coterie-batch")}), HasSubstr("libmpi"));
  EXPECT_THAT(RunOrThrow({"ldd", ProgramPath("coterie-server")}), Not(HasSubstr("libmpi")));
}

}  // namespace
}  // namespace coterie
