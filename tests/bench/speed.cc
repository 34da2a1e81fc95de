// Each speed target, beside its peer in the same run.

#include <csignal>
#include <filesystem>
#include <iostream>
#include <map>

#include "absl/strings/numbers.h"

#include "coterie/v1/personalized.pb.h"
#include "tests/bench/engine.h"
#include "tests/bench/load.h"
#include "tests/bench/query_times.h"
#include "tests/bench/stage_quality.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// What tests/bench/peers.py prints, or 0 if the peer is not installed.
double PeerSeconds(const Arguments& arguments) {
  const Outcome outcome =
      RunProcess(Arguments{"/usr/bin/python3", SourcePath("tests/bench/peers.py")} + arguments);
  double seconds = 0;
  if (!absl::SimpleAtod(outcome.out, &seconds))
    std::cout << arguments[0] << " did not run; `deploy/install-packages.sh bench` installs it\n"
              << outcome.err;
  return seconds;
}

// Returns the median.
double ReportQueries(const std::string& name, const BuiltIndex& index, Report& report) {
  const std::vector<double> times = CutTimes(Engine(index), v1::PRUNING_METHOD_MODULARITY, 3000);
  report.CostAtMost("Default query on " + name + ", median ms", Percentile(times, 50), 1);
  report.CostAtMost("Default query on " + name + ", 99th percentile ms", Percentile(times, 99), 5);
  return Percentile(times, 50);
}

void ReportReading(const std::string& name, const Arguments& flags, Report& report) {
  std::vector<double> rates(7);
  for (double& rate : rates) {
    const v1::Manifest manifest = BuiltIndex(flags + Arguments{"--stages", "text"}).Manifest();
    rate = StatOf(manifest, "ingest", "bytes") / 1e6 / StageOf(manifest, "ingest").seconds();
  }
  report.SpeedAtLeast("Reading DBLP" + name + ", MB/s", Percentile(rates, 50), 100);
}

}  // namespace

void BenchReading(Report& report) {
  const TempFolder folder;
  const std::string dblp = DataPath("graphs/dblp.csv.gz");
  const std::string plain = folder.Write("dblp.csv", RunOrThrow({"gzip", "-dc", dblp}));
  ReportReading("", {"--links", plain}, report);
  ReportReading(" and mirroring it", {"--links", plain, "--undirected"}, report);
  ReportReading(" from gzip", {"--links", dblp}, report);
}

void BenchServing(Report& report) {
  const BuiltIndex index(LastFmTables() + Arguments{"--item-links",
                                                    DataPath("lastfm/artist_links.tsv"), "--stages",
                                                    "tree,embedding,tags,coi"});
  ReportQueries("Last.fm", index, report);
  report.CostAtMost("Genetic query on Last.fm, median ms",
                    Percentile(CutTimes(Engine(index), v1::PRUNING_METHOD_GENETIC, 100), 50), 20);

  // A listener's need is the 50 artists that they play. Fifty drawn at random are the worst case,
  // as they give the most communities, and so twice the response.
  std::string listeners;
  for (const auto& row : index.Export("coi"))
    listeners += fmt::format(R"({{"need": {{"user_id": "{}"}}}})"
                             "\n",
                             row[0]);
  const std::vector<std::pair<std::string, Arguments>> loads = {
      {"Empty", {"Health"}},
      {"Communities, a listener's", {"--input", "-"}},
      {"Communities, 50 at random", {}},
      {"Facets, a listener's", {"FindFacets", "--input", "-"}},
      {"Groups", {"FindInterestGroups"}},
      {"COI search", {"SearchCoi"}}};
  // They take turns, since the machine's speed drifts.
  const TestServer server(index.path());
  std::map<std::string, std::vector<double>> rates;
  for (int turn = 0; turn < 3; ++turn) {
    for (const auto& [name, flags] : loads)
      rates[name].push_back(Load(server, flags + Arguments{"--callers", "8", "--seconds", "2"},
                                 listeners)("OK", "rate"));
  }
  TextTable table = NumberTable({"RPC", "A SECOND"});
  for (const auto& [name, flags] : loads) {
    const double rate = Percentile(rates[name], 50);
    table.AddRow({name, Fixed(rate, 0)});
    if (name != "Empty")
      report.SpeedAtLeast(name + ": rate / an empty RPC's", rate / Percentile(rates["Empty"], 50),
                          name == "Groups" || name == "COI search" ? 0.2 : 0.3);
  }
  Report::Print("Last.fm over gRPC, with 8 callers", table);
}

void BenchPeers(Report& report) {
  TextTable table = NumberTable({"WORK", "COTERIE SECONDS", "PEER"});
  const BuiltIndex cora(CoraTables() +
                        Arguments{"--stages", "tree,embedding", "--embedding", "node2vec"});
  const double embedding = StageOf(cora.Manifest(), "embedding").seconds();
  const double gensim = PeerSeconds({"gensim", DataPath("cora/citations.tsv")});
  table.AddRow({"node2vec on Cora, beside gensim", Fixed(embedding, 2), Fixed(gensim, 2)});
  if (gensim > 0)
    report.SpeedAtLeast("node2vec on Cora, times gensim's speed", gensim / embedding, 10);
  report.AtLeast("node2vec on Cora, precision", EmbeddingPrecision(cora, CoraTopics(), kNone),
                 0.485);

  const std::string file = DataPath("graphs/dblp.csv.gz");
  const double louvain = PeerSeconds({"louvain", file});
  std::optional<BuiltIndex> dblp;
  const double build =
      Milliseconds([&] { dblp.emplace(Arguments{"--links", file, "--undirected"}); });
  const double tree = StageOf(dblp->Manifest(), "tree").seconds();
  table.AddRow({"The tree of DBLP, beside igraph's Louvain", Fixed(tree, 2), Fixed(louvain, 2)});
  Report::Print("Beside the peers", table);
  report.AtMost("The tree of DBLP, bits", StatOf(dblp->Manifest(), "tree", "codelength"), 8.49);
  if (louvain > 0) report.CostAtMost("The tree of DBLP, time / Louvain's", tree / louvain, 0.75);
  report.CostAtMost("A whole DBLP index, seconds", build / 1000, 300);
  report.CostAtMost("A whole DBLP index, MB", static_cast<double>(dblp->build().peak_bytes) / 1e6,
                    1500);

  const double on_dblp = ReportQueries("DBLP", *dblp, report);
  report.CostAtMost("Default query, DBLP / Cora", on_dblp / ReportQueries("Cora", cora, report), 3);
  std::optional<TestServer> server;
  const double start = Milliseconds([&] {
    server.emplace(dblp->path());
    server->client().CheckHealth().IgnoreError();
  });
  server->process().Signal(SIGTERM);
  report.CostAtMost("Server start on DBLP, seconds", start / 1000, 2);
  report.CostAtMost("Server start on DBLP, peak MB",
                    static_cast<double>(server->process().Wait().peak_bytes) / 1e6, 600);
}

void BenchSpeed(Report& report) {
  BenchPeers(report);
  BenchServing(report);
  BenchReading(report);
}

}  // namespace coterie
