// What depends on the size of the index: the largest build, a server's start and memory, and typos.

#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "common/base/random.h"
#include "tests/bench/engine.h"
#include "tests/bench/load.h"
#include "tests/bench/measured_run.h"
#include "tests/bench/nested_blocks.h"
#include "tests/bench/query_times.h"
#include "tests/bench/suites.h"
#include "tests/support/ranks.h"

namespace coterie {
namespace {

// A generated graph, and its index.
class NestedIndex {
 public:
  NestedIndex(uint32_t vertices, uint64_t edges) : edges_(static_cast<double>(edges)) {
    // The links, the index, and the scratch files.
    if (const uint64_t needed = (uint64_t{900} * vertices) + (65 * edges);
        std::filesystem::space(folder_ / "").available < needed)
      throw std::runtime_error(
          fmt::format("this needs {} of disk; free some, or set TMPDIR", ByteSize(needed)));
    std::ofstream links(folder_ / "links");
    WriteNestedBlocks(vertices, edges, links);
  }

  std::string path() const { return folder_ / "index"; }
  double edges() const { return edges_; }

  // With `ranks`, each has one thread.
  MeasuredRun Build(int ranks = 0) const {
    std::filesystem::remove_all(path());
    const Arguments command = {"coterie-index", "build",    "--out",
                               path(),          "--links",  folder_ / "links",
                               "--undirected",  "--stages", "tree,embedding"};
    return RunMeasured(ranks == 0 ? command
                                  : OnRanks(ranks, command + Arguments{"--threads", "1"}));
  }

 private:
  TempFolder folder_;
  double edges_;
};

void BuildAndPrint(const NestedIndex& index, Report& report) {
  const MeasuredRun run = index.Build();
  const v1::Manifest manifest = ManifestOf(index.path());
  TextTable table = NumberTable({"STAGE", "SECONDS"});
  for (const auto& stage : manifest.stages())
    table.AddRow({stage.name(), Fixed(stage.seconds(), 1)});
  table.AddRow({"all", Fixed(run.seconds, 1)});
  double bytes = 0;
  for (const auto& file : manifest.files()) bytes += static_cast<double>(file.bytes());
  Report::Print(fmt::format("{} vertices and {} edges: {} bits, and {:.2f} GB on disk. At the "
                            "peak, {:.2f} GB of anonymous memory, "
                            "{:.2f} of scratch files, and {:.2f} mapped from the page cache",
                            WithCommas(manifest.users()), WithCommas(manifest.graphs(0).edges()),
                            Fixed(StatOf(manifest, "tree", "codelength")), bytes / 1e9,
                            run.anonymous_bytes / 1e9,
                            GreatestStat(manifest, "scratch_bytes") / 1e9, run.mapped_bytes / 1e9),
                table);
  report.CostAtMost("The build's anonymous bytes for each edge",
                    run.anonymous_bytes / index.edges(), 40);
}

void ReportQueries(const NestedIndex& index, Report& report) {
  constexpr int kQueries = 3000;
  const Engine engine(index.path());
  report.CostAtMost("Its default cut, median ms",
                    Percentile(CutTimes(engine, v1::PRUNING_METHOD_MODULARITY, kQueries), 50), 1);
  report.CostAtMost("Its facets, median ms", Percentile(FacetsTimes(engine, kQueries), 50), 1.5);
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

void BenchLarge(Report& report, uint32_t vertices, uint64_t edges) {
  const NestedIndex index(vertices, edges);
  BuildAndPrint(index, report);
  std::optional<TestServer> server;
  const double start = Milliseconds([&] {
    server.emplace(index.path());
    server->client().CheckHealth().IgnoreError();
  });
  report.CostAtMost("Its server: start, seconds", start / 1000, 2);
  report.CostAtMost("Its server: anonymous MB", AnonymousMegabytes(*server, 2), 1000);
  server.reset();
  ReportQueries(index, report);
}

void BenchMemory(Report& report) {
  const NestedIndex index(1'000'000, 10'000'000);
  BuildAndPrint(index, report);
  const auto megabytes = [&](int threads) {
    TestServer server(index.path(), {"--threads", std::to_string(threads)});
    return AnonymousMegabytes(server, threads);
  };
  const double on_one = megabytes(1);
  report.CostAtMost("Its server: anonymous MB on 1 thread", on_one, 250);
  report.CostAtMost("Its server: more on 32 threads", megabytes(32) - on_one, 100);
  ReportQueries(index, report);
}

void BenchDivision(Report& report) {
  const NestedIndex index(1'000'000, 10'000'000);
  TextTable table = NumberTable({"RANKS", "SECONDS", "ANONYMOUS MB", "SCRATCH MB", "EXCHANGED MB"});
  std::map<int, MeasuredRun> runs;
  std::map<int, v1::Manifest> manifests;
  for (const int ranks : {1, 2, 4}) {
    const MeasuredRun& run = runs[ranks] = index.Build(ranks);
    const v1::Manifest& manifest = manifests[ranks] = ManifestOf(index.path());
    table.AddRow({std::to_string(ranks), Fixed(run.seconds, 1), Fixed(run.anonymous_bytes / 1e6, 0),
                  Fixed(GreatestStat(manifest, "scratch_bytes") / 1e6, 0),
                  Fixed(TotalStat(manifest, "bytes_exchanged") / 1e6, 0)});
  }
  Report::Print(
      "Ten million edges on ranks of one thread, with the memory of the one that has most", table);
  report.SpeedAtLeast("Two ranks / one", runs[1].seconds / runs[2].seconds, 1.6);
  report.CostAtMost("Bytes exchanged by two for each edge",
                    TotalStat(manifests[2], "bytes_exchanged") / index.edges(), 100);
  report.CostAtMost("Anonymous memory of each of four / of one",
                    runs[4].anonymous_bytes / runs[1].anonymous_bytes, 0.35);
  report.CostAtMost(
      "Scratch files of each of four / of one",
      GreatestStat(manifests[4], "scratch_bytes") / GreatestStat(manifests[1], "scratch_bytes"),
      0.35);
  const bool are_same = StampOf(manifests[1]).fingerprint == StampOf(manifests[2]).fingerprint &&
                        StampOf(manifests[1]).fingerprint == StampOf(manifests[4]).fingerprint;
  report.AtLeast("Their tables are the same", are_same ? 1 : 0, 1);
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
