// Closed sets beside pLCM++, and the co-cited stage on real graphs.

#include <iostream>
#include <set>

#include "common/containers/dictionary.h"
#include "offline/cocited/merge.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// From an edge list, or from a file with a transaction on each line.
Graph ReadTransactions(const std::string& file) {
  const bool is_edge_list = file.starts_with("graphs/");
  Dictionary ids;
  std::vector<Edge> edges;
  for (const auto& row : SplitRows(ReadText(DataPath(file)), is_edge_list ? '\t' : ' ')) {
    if (row[0].starts_with('#') || row[0] == "userID") continue;
    const uint32_t source = ids.Add(is_edge_list ? row[0] : fmt::format("line {}", edges.size()));
    for (const std::string& id : is_edge_list ? std::span(row).subspan(1, 1) : std::span(row)) {
      if (ids.Add(id) != source) edges.push_back({source, ids.Add(id)});
    }
  }
  return MakeGraph(ids.size(), edges);
}

void CountClosedSets(Report& report) {
  struct Case {
    std::string file;
    uint32_t support = 0;
    double sets = 0;
    double peer_seconds = 0;  // pLCM++'s, counting on two threads of the same kind of machine.
  };
  TextTable table = NumberTable({"DATA", "SUPPORT", "CLOSED SETS", "SECONDS", "PLCM++"});
  for (const Case& test : std::vector<Case>{{"graphs/Wiki-Vote.txt", 100, 198},
                                            {"graphs/Wiki-Vote.txt", 50, 2060},
                                            {"graphs/Wiki-Vote.txt", 30, 20'835, 0.06},
                                            {"graphs/delicious-contacts.dat", 5, 680'503, 0.5},
                                            {"itemsets/mushroom.dat", 813, 4885},
                                            {"itemsets/mushroom.dat", 82, 51'640, 0.11},
                                            {"itemsets/chess.dat", 2238, 23'892, 0.03}}) {
    const Graph links = ReadTransactions(test.file);
    double sets = 0;
    std::vector<double> times(5);
    for (double& time : times)
      time = Milliseconds([&] {
        sets = static_cast<double>(
            ClosedSetMiner(links, links.size()).Count(test.support).value().sets);
      });
    const double seconds = Percentile(times, 50) / 1000;
    const std::string name =
        fmt::format("{} at {}", test.file.substr(test.file.find('/') + 1), test.support);
    table.AddRow({test.file, WithCommas(test.support), WithCommas(static_cast<uint64_t>(sets)),
                  Fixed(seconds), test.peer_seconds > 0 ? Fixed(test.peer_seconds, 2) : "-"});
    report.AtMost(name + ": sets too many or too few", std::abs(sets - test.sets), 0);
    if (test.peer_seconds > 0)
      report.CostAtMost(name + ": time / pLCM++'s", seconds / test.peer_seconds, 2);
  }
  Report::Print("Counting closed sets, as the median of five runs", table);
}

void SweepThresholds() {
  const Graph links = ReadTransactions("graphs/Wiki-Vote.txt");
  TextTable table = NumberTable({"SUPPORT", "PERFECT", "DELTA 0.5", "0.7", "0.8", "0.9", "0.95"});
  for (const uint32_t support : {150, 100, 70, 50}) {
    const ClosedSets perfect = ClosedSetMiner(links, links.size()).Mine(support);
    std::vector<std::string> row = {WithCommas(support), WithCommas(perfect.size())};
    for (const double delta : {0.5, 0.7, 0.8, 0.9, 0.95})
      row.push_back(
          WithCommas(MergeCommunities(links, perfect, {.max_incoherence = delta, .min_density = 0})
                         .communities.size()));
    table.AddRow(row);
  }
  Report::Print("Wiki-Vote: the number of communities, merged as published", table);
}

// From each package that this machine's apt knows to what it depends on, by the first alternatives.
std::string DebianDependencies() {
  const std::string lists = RunProcess({"env", "apt-cache", "dumpavail"}).out;
  std::string links;
  std::string_view package;
  for (const std::string_view line : Split(lists, '\n')) {
    if (line.starts_with("Package: ")) package = line.substr(line.find(' ') + 1);
    if (!line.starts_with("Depends: ")) continue;
    for (const std::string_view needed : Split(line.substr(line.find(' ')), ','))
      links += fmt::format("{}\t{}\n", package, needed.substr(0, needed.find_first_of(" :")));
  }
  return links;
}

void AddCoverage(const std::string& name, const std::string& path, bool as_published,
                 TextTable& table, Report& report) {
  const BuiltIndex index({"--links", path, "--stages", "cocited", "--cocited-min-density",
                          as_published ? "0" : "0.5"});
  const Engine engine(index);
  const CommunityTables& tables = *OrThrow(engine.snapshot().cocited(Kind::kUsers, false));
  std::set<Vertex> cited;
  for (const Arc& link : OrThrow(engine.snapshot().follows())->arcs.entries)
    cited.insert(link.target);
  std::set<Vertex> in_a_core;
  for (const Arc& member : tables.parts[kCorePart].members.entries) in_a_core.insert(member.target);
  const double share = ShareOf(in_a_core.size(), cited.size());
  const double density = std::ranges::min(tables.density);
  table.AddRow({name + (as_published ? ", as published" : ""), WithCommas(tables.size()),
                Fixed(share), Fixed(density, 2),
                Fixed(StageOf(index.Manifest(), "cocited").seconds(), 1)});
  if (as_published) return;
  report.AtLeast(name + ": least density", density, 0.5);
  report.AtLeast(name + ": share of the cited that are in a core", share, 0.3);
}

void ReportCoverage(Report& report) {
  const TempFolder folder;
  const std::string debian = DebianDependencies();
  if (debian.empty()) std::cout << "Skipped Debian's graph, as apt has no lists\n\n";
  TextTable table =
      NumberTable({"GRAPH", "APPROXIMATE", "CITED IN A CORE", "LEAST DENSITY", "SECONDS"});
  for (const bool as_published : {true, false}) {
    AddCoverage("Wiki-Vote", DataPath("graphs/Wiki-Vote.txt"), as_published, table, report);
    if (!debian.empty())
      AddCoverage("Debian", folder.Write("debian", debian), as_published, table, report);
  }
  Report::Print("What the approximate communities cover", table);
}

}  // namespace

void BenchCoCited(Report& report) {
  ReportCoverage(report);
  CountClosedSets(report);
  SweepThresholds();
  TextTable table = NumberTable({"GRAPH", "SUPPORT", "PERFECT", "APPROXIMATE", "SECONDS"});
  for (const std::string file : {"Wiki-Vote.txt", "delicious-contacts.dat"}) {
    const BuiltIndex index({"--links", DataPath("graphs/" + file), "--stages", "cocited"});
    const v1::Manifest manifest = index.Manifest();
    const auto stat = [&](const char* name) { return Fixed(StatOf(manifest, "cocited", name), 0); };
    const double seconds = StageOf(manifest, "cocited").seconds();
    table.AddRow(
        {file, stat("min_support"), stat("perfect"), stat("approximate"), Fixed(seconds, 2)});
    report.CostAtMost(file + ": the stage, seconds", seconds, 10);

    const Engine engine(index);
    std::vector<double> times;
    for (const auto& row : index.Export("cocited")) {
      v1::ListCoCitedCommunitiesRequest request;
      request.set_kind(v1::CO_CITED_KIND_PERFECT);
      request.set_vertex_id(row[2]);
      if (row[1] == "core")
        times.push_back(engine.Ask<v1::ListCoCitedCommunitiesResponse>(request));
    }
    report.CostAtMost(file + ": a core member's perfect communities, median ms",
                      Percentile(times, 50), 0.5);
  }
  Report::Print("The cocited stage with its defaults", table);

  const TempFolder folder;
  Outcome refusal;
  const double milliseconds = Milliseconds([&] {
    refusal = RunProcess({"coterie-index", "build", "--out", folder / "index", "--links",
                          DataPath("graphs/Wiki-Vote.txt"), "--stages", "cocited", "--min-support",
                          "7", "--memory-limit", "1G"});
  });
  report.AtLeast("Wiki-Vote at 7 in 1 GiB is refused with advice",
                 refusal.err.find(" fits") != std::string::npos ? 1 : 0, 1);
  report.CostAtMost("That refusal, seconds", milliseconds / 1000, 10);
}

}  // namespace coterie
