// What depends on the size of the index: the largest build, a server's start and memory, and typos.

#include <filesystem>
#include <fstream>
#include <set>

#include "common/base/random.h"
#include "tests/bench/engine.h"
#include "tests/bench/load.h"
#include "tests/bench/nested_blocks.h"
#include "tests/bench/query_times.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr uint64_t kEdgesPerVertex = 10;

BuiltIndex IndexNestedBlocks(uint32_t vertices) {
  // The links, the index, and room to spare.
  constexpr uint64_t kDiskBytesPerVertex = 1500;
  const TempFolder folder;
  if (const uint64_t needed = kDiskBytesPerVertex * vertices;
      std::filesystem::space(folder / "").available < needed)
    throw std::runtime_error(
        fmt::format("this needs {} of disk; free some, or set TMPDIR", ByteSize(needed)));
  {
    std::ofstream links(folder / "links");
    WriteNestedBlocks(vertices, kEdgesPerVertex * vertices, links);
  }
  return BuiltIndex({"--links", folder / "links", "--undirected", "--stages", "tree,embedding"});
}

void PrintBuild(const BuiltIndex& index) {
  const v1::Manifest manifest = index.Manifest();
  TextTable table = NumberTable({"STAGE", "SECONDS"});
  for (const auto& stage : manifest.stages())
    table.AddRow({stage.name(), Fixed(stage.seconds(), 1)});
  uint64_t bytes = 0;
  for (const auto& file : manifest.files()) bytes += file.bytes();
  Report::Print(
      fmt::format("{} vertices and {} edges: {} bits, {} on disk, and {} of memory at the peak",
                  WithCommas(manifest.users()), WithCommas(manifest.graphs(0).edges()),
                  Fixed(StatOf(manifest, "tree", "codelength")), ByteSize(bytes),
                  ByteSize(index.build().peak_bytes)),
      table);
}

// Of a server that has been kept busy on all of its threads, with cuts and with facets.
double AnonymousMegabytes(TestServer& server, int threads) {
  for (const char* method : {"GetPersonalizedCommunities", "FindFacets"}) {
    if (Load(server, {method, "--callers", std::to_string(2 * threads), "--seconds", "3"})(
            "OK", "rate") == 0)
      throw std::runtime_error(fmt::format("{} was not answered", method));
  }
  const std::string status = ReadText(fmt::format("/proc/{}/status", server.process().pid()));
  constexpr std::string_view kField = "RssAnon:";
  return std::stod(status.substr(status.find(kField) + kField.size())) * 1024 / 1e6;
}

// Made-up words of three to five syllables.
std::vector<std::string> Names(size_t count, Random& random) {
  constexpr std::string_view kConsonants = "bcdfghklmnprstvz";
  constexpr std::string_view kVowels = "aeiou";
  std::set<std::string> names;
  while (names.size() < count) {
    std::string name;
    for (uint32_t left = 3 + random.Below(3); left > 0; --left)
      name +=
          {kConsonants[random.Below(kConsonants.size())], kVowels[random.Below(kVowels.size())]};
    names.insert(name);
  }
  return {names.begin(), names.end()};
}

}  // namespace

void BenchLarge(Report& report) {
  std::optional<BuiltIndex> cora(std::in_place,
                                 CoraTables() + Arguments{"--stages", "tree,embedding"});
  const BuiltIndex index = IndexNestedBlocks(10'000'000);
  PrintBuild(index);
  const v1::Manifest manifest = index.Manifest();
  report.CostAtMost(
      "100 million edges: tree and embedding, minutes",
      (StageOf(manifest, "tree").seconds() + StageOf(manifest, "embedding").seconds()) / 60, 15);
  report.CostAtMost("100 million edges: peak GB of the build",
                    static_cast<double>(index.build().peak_bytes) / 1e9, 16);

  RunOrThrow({"coterie-index", "verify", "--index", index.path()});  // Warms the page cache.
  std::optional<TestServer> server;
  const double start = Milliseconds([&] {
    server.emplace(index.path());
    server->client().CheckHealth().IgnoreError();
  });
  report.CostAtMost("Its server: start, seconds", start / 1000, 5);
  report.CostAtMost("Its server: anonymous MB", AnonymousMegabytes(*server, 2), 1000);
  server.reset();

  const auto medians = [](const BuiltIndex& built) {
    const Engine engine(built);
    return std::pair(Percentile(CutTimes(engine, v1::PRUNING_METHOD_MODULARITY, 3000), 50),
                     Percentile(FacetsTimes(engine, 3000), 50));
  };
  const auto [cut, facets] = medians(index);
  const auto [cut_on_cora, facets_on_cora] = medians(*cora);
  report.CostAtMost("Its default cut, median ms", cut, 1);
  report.CostAtMost("Its facets, median ms", facets, 2);
  report.CostAtMost("Its default cut / Cora's", cut / cut_on_cora, 3);
  report.CostAtMost("Its facets / Cora's", facets / facets_on_cora, 3);
}

void BenchMemory(Report& report) {
  const BuiltIndex index = IndexNestedBlocks(1'000'000);
  PrintBuild(index);
  const auto megabytes = [&](int threads) {
    TestServer server(index.path(), {"--threads", std::to_string(threads)});
    return AnonymousMegabytes(server, threads);
  };
  const double on_one = megabytes(1);
  report.CostAtMost("A million vertices: anonymous MB on 1 thread", on_one, 250);
  report.CostAtMost("A million vertices: more on 32 threads", megabytes(32) - on_one, 100);
  const Engine engine(index);
  report.CostAtMost("A million vertices: default cut, median ms",
                    Percentile(CutTimes(engine, v1::PRUNING_METHOD_MODULARITY, 3000), 50), 1);
  report.CostAtMost("A million vertices: facets, median ms",
                    Percentile(FacetsTimes(engine, 3000), 50), 2);
}

void BenchTypos(Report& report) {
  Random random(1);
  const std::vector<std::string> names = Names(300'000, random);
  std::string taggings = "user\titem\ttag\n";
  for (size_t i = 0; i < names.size(); ++i)
    taggings += fmt::format("u{0}\t{1}\t{1}\n", i % 30'000, names[i]);
  const TempFolder folder;
  const BuiltIndex index({"--links", folder.Write("links", "u0\tu1\n"), "--taggings",
                          folder.Write("taggings", taggings), "--stages", "tags"});
  const Engine engine(index);
  std::vector<double> of_tags;
  std::vector<double> of_names;
  for (int i = 0; i < 500; ++i) {
    std::string typo = names[random.Below(names.size())];
    typo[random.Below(typo.size())] = 'x';
    v1::FindInterestGroupsRequest groups;
    groups.add_tags(typo);
    of_tags.push_back(engine.Fail<v1::FindInterestGroupsResponse>(groups, "did you mean"));
    v1::LookupRequest lookup;
    lookup.set_query(typo);
    lookup.set_kind(v1::ENTITY_KIND_ITEM);
    of_names.push_back(engine.Fail<v1::LookupResponse>(lookup, "did you mean"));
  }
  report.CostAtMost("A mistyped tag among 300,000, median ms", Percentile(of_tags, 50), 2);
  report.CostAtMost("A mistyped name among 300,000, median ms", Percentile(of_names, 50), 2);
}

void BenchLongTransactions(Report& report) {
  const auto seconds = [](int cited) {
    const TempFolder folder;
    std::string links;
    for (int i = 0; i < 2 * cited; ++i) links += fmt::format("f{}\tc{}\n", i / cited, i % cited);
    return StageOf(BuiltIndex({"--links", folder.Write("links", links), "--stages", "cocited"})
                       .Manifest(),
                   "cocited")
        .seconds();
  };
  const double usual = seconds(24'000);
  report.CostAtMost("Co-cited: two followers of the same 24,000, seconds", usual, 0.5);
  report.CostAtMost("Co-cited: time for ten times as many / time", seconds(240'000) / usual, 15);
}

}  // namespace coterie
