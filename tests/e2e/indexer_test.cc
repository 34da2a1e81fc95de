#include <cmath>
#include <csignal>
#include <filesystem>
#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

std::map<std::string, std::string> FilesIn(const std::string& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) files[entry.path()] = ReadText(entry);
  }
  return files;
}

class Indexer : public ::testing::Test {
 protected:
  Arguments Rebuild() const { return {"coterie-index", "build", "--out", index_.path()}; }
  Outcome Verify() const {
    return RunProcess({"coterie-index", "verify", "--index", index_.path()});
  }

  TempFolder folder_;
  BuiltIndex index_{{"--links", SamplePath("links"), "--walks", "1"}};
};

TEST_F(Indexer, SaysHowItReadEachFileAndWhatItSkipped) {
  EXPECT_THAT(index_.build().err, HasSubstr("tabs, header; source = follower, target = followed"));
  EXPECT_THAT(index_.build().err, HasSubstr("embedding (users): started\n"));
  EXPECT_THAT(index_.build().err, Not(HasSubstr("\r")));
  EXPECT_THAT(index_.build().out, HasSubstr("codelength"));
  EXPECT_THAT(index_.build().out, HasSubstr("skipped: needs --users or --taggings"));
  const v1::Manifest manifest = index_.Manifest();
  EXPECT_EQ(StageOf(manifest, "tree").graph(), "users");
  EXPECT_GT(StageOf(manifest, "tree").seconds(), 0);
  EXPECT_EQ(manifest.parameters().at("walks"), "1");
  EXPECT_EQ(Verify().status, 0);
}

TEST_F(Indexer, DrawsABarWithAnEstimateOnATerminal) {
  // The estimate comes at 1%, which a sanitizer takes far longer to reach.
  const std::string command = fmt::format("exec '{}' build --out '{}' --links '{}' --walks {}",
                                          ProgramPath("coterie-index"), index_.path(),
                                          SamplePath("links"), kSanitized ? 100 : 10'000);
  Process terminal({"script", "--quiet", "--flush", "--command", command, folder_ / "screen"});
  EXPECT_TRUE(
      Eventually([&] { return ReadText(folder_ / "screen").find(" left") != std::string::npos; }));
  EXPECT_THAT(ReadText(folder_ / "screen"), HasSubstr("\r\x1B[Kembedding (users)  ["));
  terminal.Signal(SIGTERM);
  terminal.Wait();
}

TEST_F(Indexer, ExportsEveryVertex) {
  const auto modules = index_.Export("modules");
  const auto vectors = index_.Export("embeddings", {}, ' ');
  ASSERT_EQ(modules.size(), 336);
  ASSERT_EQ(vectors.size(), 336);
  std::set<std::string> paths;
  for (size_t i = 0; i < 336; ++i) {
    EXPECT_THAT(modules[i][1], ::testing::MatchesRegex("[1-9][0-9]*(:[1-9][0-9]*)*"));
    EXPECT_EQ(vectors[i][0], modules[i][0]);
    EXPECT_EQ(vectors[i].size(), 129);
    paths.insert(modules[i][1]);
  }
  EXPECT_GT(paths.size(), 5);
  const Outcome other = RunProcess({"coterie-index", "export", "--index", index_.path(), "--table",
                                    "modules", "--graph", "items"});
  EXPECT_EQ(other.status, 1);
  EXPECT_THAT(other.err, HasSubstr("--item-links"));
}

TEST(Inputs, AreKeptSoThatAnIndexCanBeBuiltFromAnother) {
  const TempFolder folder;
  const BuiltIndex first(SampleTables() + Arguments{"--stages", "text"});
  Arguments flags = {"--stages", "text"};
  for (const std::string table :
       {"users", "items", "links", "item-links", "interests", "taggings"}) {
    flags = flags + Arguments{"--" + table,
                              folder.Write(table, RunOrThrow({"coterie-index", "export", "--index",
                                                              first.path(), "--table", table}))};
  }
  const BuiltIndex second(flags);
  for (const char* table : {"users", "items", "links", "item-links", "interests"})
    EXPECT_THAT(second.Export(table), ::testing::UnorderedElementsAreArray(first.Export(table)));
  EXPECT_EQ(second.Export("taggings").size(), SampleRows("taggings").size());
  EXPECT_THAT(first.Export("interests"),
              ::testing::UnorderedElementsAreArray(SampleRows("interests")));
}

TEST_F(Indexer, ExportsOddIdsWithoutBreakingRows) {
  const BuiltIndex odd(
      {"--links", folder_.Write("odd.csv", "source,target\n\"a\tb\",c d\n007,c d\n")});
  const auto text = [&](const char* table) {
    return RunOrThrow({"coterie-index", "export", "--index", odd.path(), "--table", table});
  };
  EXPECT_EQ(text("modules"), "id\tpath\n\"a\tb\"\t1\nc d\t1\n007\t1\n");
  EXPECT_THAT(text("embeddings"), ::testing::ContainsRegex("^3 128\na%09b .*\nc%20d .*\n007 "));
}

TEST_F(Indexer, TheSameSeedGivesTheSameTables) {
  const auto tables = [](const std::string& threads) {
    std::map<std::string, uint32_t> checksums;
    const v1::Manifest manifest =
        BuiltIndex(SampleTables() + Arguments{"--walks", "1", "--threads", threads}).Manifest();
    for (const auto& table : manifest.tables()) checksums[table.name()] = table.crc32();
    return checksums;
  };
  auto one = tables("1");
  auto four = tables("4");
  EXPECT_EQ(tables("1"), one);
  for (auto* checksums : {&one, &four})
    std::erase_if(*checksums,
                  [](const auto& table) { return table.first.ends_with(".embedding"); });
  EXPECT_EQ(four, one);
}

TEST_F(Indexer, TakesATableInSeveralFilesWithFlagsForItsLayout) {
  const BuiltIndex index({"--links", folder_.Write("a", "a~~b~~-1\n"), "--links",
                          folder_.Write("b", "b~~c~~x\n"), "--links-separator", "~~",
                          "--links-ignore-weights", "--interests",
                          folder_.Write("c", "a\001x\001y\n"), "--interests-format", "adjacency",
                          "--interests-separator", "\\001", "--stages", "tree"});
  const auto exported = [&](const char* table) {
    return RunOrThrow({"coterie-index", "export", "--index", index.path(), "--table", table});
  };
  EXPECT_EQ(exported("links"), "source\ttarget\tweight\na\tb\t1\nb\tc\t1\n");
  EXPECT_EQ(exported("interests"), "user\titem\tweight\na\tx\t1\na\ty\t1\n");
  EXPECT_EQ(RunProcess(Rebuild() + Arguments{"--links", folder_ / "a", "--links-separator", "coma"})
                .status,
            2);
}

TEST_F(Indexer, AFailedBuildLeavesThePublishedIndexAsItWas) {
  const auto before = FilesIn(index_.path());
  const std::string bad = folder_.Write("bad.tsv", "a\tb\t1\nb\tc\t-1\n");
  const Arguments good = {"--links", SamplePath("links"), "--walks", "1"};
  const std::vector<std::pair<Arguments, std::string>> builds = {
      {Rebuild() + Arguments{"--links", bad}, "--links " + bad + ": line 2: the weight \"-1\""},
      {Rebuild() + Arguments{"--links", folder_ / "absent"}, "absent: cannot open it"},
      {Rebuild() + Arguments{"--links", folder_ / "."}, "is a folder"},
      {Rebuild(), "nothing to index"},
      {Rebuild() + good + Arguments{"--memory-limit", "1M"}, "raise --memory-limit"},
      // A limit on file size stands in for a full disk.
      {Arguments{"prlimit", "--fsize=100000", ProgramPath("coterie-index"), "build", "--out",
                 index_.path()} +
           good,
       "File too large"},
  };
  for (const auto& [command, message] : builds) {
    const Outcome outcome = RunProcess(command);
    EXPECT_EQ(outcome.status, 1) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_TRUE(FilesIn(index_.path()) == before) << message;
  }
}

TEST_F(Indexer, AKilledBuildLeavesThePublishedIndexAsItWas) {
  const auto before = FilesIn(index_.path());
  Process build(Rebuild() + SampleTables() + Arguments{"--walks", "10000"});
  ASSERT_TRUE(
      Eventually([&] { return build.ErrSoFar().find("embedding (items)") != std::string::npos; }));
  EXPECT_THAT(RunProcess(Rebuild() + SampleTables() + Arguments{"--wait", "0"}).err,
              HasSubstr("another coterie-index"));
  build.Signal(SIGKILL);
  EXPECT_EQ(build.Wait().status, 128 + SIGKILL);

  auto after = FilesIn(index_.path());
  EXPECT_GT(std::erase_if(after,
                          [](const auto& file) {
                            return file.first.find("/.building/") != std::string::npos;
                          }),
            0);
  EXPECT_TRUE(after == before);
  EXPECT_EQ(Verify().status, 0);

  RunOrThrow(Rebuild() + Arguments{"--links", SamplePath("links"), "--stages", "tree"});
  EXPECT_EQ(index_.Manifest().index_version(), 2);
  EXPECT_FALSE(fs::exists(index_.path() + "/.building"));
}

TEST_F(Indexer, ServingChangesNoFile) {
  const auto before = FilesIn(index_.path());
  ASSERT_OK(
      TestServer(index_.path())
          .client()
          .GetPersonalizedCommunities(Parse<CommunitiesRequest>(R"({"need": {"user_id": "u1"}})")));
  EXPECT_TRUE(FilesIn(index_.path()) == before);
}

TEST_F(Indexer, ADryRunShowsRowsAndStagesAndWritesNothing) {
  const std::string plan =
      RunOrThrow({"coterie-index", "build", "--dry-run", "--out", folder_ / "out", "--links", "-"},
                 "to;from;weight\n007;7;1,5\n");
  EXPECT_THAT(
      plan,
      HasSubstr(
          "semicolons, header; source = from, target = to, weight = weight with decimal commas\n"));
  EXPECT_THAT(plan, HasSubstr(R"(source "7", target "007", weight 1.5)"));
  EXPECT_THAT(plan,
              ::testing::ContainsRegex("tree +users +run\n.*tags +be skipped: needs --taggings"));
  EXPECT_FALSE(fs::exists(folder_ / "out"));
}

TEST_F(Indexer, OddIdsAndLoneVerticesAndSinksAreAllInThePartition) {
  const std::set<std::string> ids = {"7",    "07",   "-1",   "123456789012345678901",
                                     "word", "zero", "alone"};
  const BuiltIndex odd(
      {"--flow", "directed", "--users", folder_.Write("users", "id,name\nalone,Alone\n"), "--links",
       folder_.Write("links",
                     "7 07 1\n7 -1 1\nword 07 1\nword 123456789012345678901 1\nzero 7 0\n")});
  EXPECT_TRUE(std::isfinite(StatOf(odd.Manifest(), "tree", "codelength")));
  const TestServer server(odd.path());
  const CommunitiesResponse response = ExpectPartition(
      server.client(), Parse<CommunitiesRequest>(R"({"need": {"user_id": "07"}})"), ids.size());
  std::set<std::string> members;
  for (const auto& community : response.communities()) {
    for (const std::string& id : AllMembers(server.client(), community.id())) members.insert(id);
  }
  EXPECT_EQ(members, ids);
}

TEST_F(Indexer, RefusesBadFlags) {
  for (const Arguments& flags : std::vector<Arguments>{{"--stages", "tre"},
                                                       {"--walks", "0"},
                                                       {"--dimensions", "100"},
                                                       {"--dimensions", "many"},
                                                       {"--walk-p", "nan"},
                                                       {"--memory-limit", "lots"},
                                                       {"--items-columns", "1"}}) {
    const Outcome outcome =
        RunProcess(Rebuild() + Arguments{"--links", SamplePath("links")} + flags);
    EXPECT_EQ(outcome.status, 2) << flags[0];
    EXPECT_THAT(outcome.err, HasSubstr(flags[0]));
  }
}

TEST(PublicData, EveryTableIsReadAsItIs) {
  if (!HasPublicData()) GTEST_SKIP() << "COTERIE_DATA is not set";
  const Arguments quick = {"--stages", "text"};
  const BuiltIndex last_fm(LastFmTables() + quick);
  EXPECT_EQ(last_fm.Manifest().items(), 17'632 + 390);
  const TestServer server(last_fm.path());
  EXPECT_THAT(server.Cli({"lookup", "1686", "--kind", "item"}).out,
              HasSubstr("\"Weird Al\" Yankovic"));
  EXPECT_THAT(server.Cli({"lookup", "tropicalia"}).out, HasSubstr("tropicália"));

  const BuiltIndex movies(quick + Arguments{"--interests", DataPath("movielens/ratings.csv"),
                                            "--taggings", DataPath("movielens/tags.csv"), "--items",
                                            DataPath("movielens/movies.csv")});
  EXPECT_EQ(movies.Manifest().items(), 9742);
  EXPECT_EQ(movies.Manifest().users(), 610);
  for (const auto& [file, rows] : {std::pair{"Wiki-Vote.txt", 103'689},
                                   {"dblp.csv.gz", 1'049'866},
                                   {"delicious-contacts.dat", 15'328},
                                   {"email-Eu-core.txt", 25'571}}) {
    const v1::Manifest manifest =
        BuiltIndex(quick + Arguments{"--links", DataPath("graphs/") + file}).Manifest();
    EXPECT_EQ(manifest.inputs(0).rows(), rows) << file;
    EXPECT_THAT(manifest.inputs(0).layout(), Not(HasSubstr("weight")));
  }
}

}  // namespace
}  // namespace coterie
