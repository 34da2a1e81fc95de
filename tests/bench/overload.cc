// What a server does when it is offered more than it can take.

#include <future>

#include "tests/bench/load.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// The load generator shares the cores. So the server gets one thread, and the requests are made
// dear enough that sending five times too many still leaves it a core.
void OfferFiveTimesCapacity(const BuiltIndex& index, Report& report) {
  std::string requests;
  for (int first = 0; first < 500; ++first) {
    std::vector<std::string> tags;
    for (const char* tag : {"rock", "pop", "jazz", "metal", "indie", "folk", "punk", "soul",
                            "ambient", "rap", "dance", "blues"})
      tags.push_back(JsonString(tag));
    requests += fmt::format("{{\"tags\": [{}], \"limit\": 25, \"alpha\": {}}}\n", Join(tags, ", "),
                            first / 500.0);
  }
  const TestServer server(index.path(), {"--threads", "1"});
  const Arguments load = {"FindInterestGroups", "--input", "-"};
  const double peak = Load(server, load + Arguments{"--seconds", "5"}, requests)("OK", "rate");
  TextTable table = NumberTable(
      {"OFFERED", "ANSWERED", "MEDIAN MS", "REFUSED", "MEDIAN MS", "HEALTH 99% MS", "MB"});
  table.AddRow({"8 callers", Fixed(peak, 0), "", "", "", "",
                Fixed(server.Metric("process_resident_memory_bytes") / 1e6, 0)});
  double least = peak;
  for (int turn = 0; turn < 3; ++turn) {
    auto probes = std::async(std::launch::async, [&] {
      return Load(server, {"Health", "--rate", "20", "--callers", "2", "--seconds", "5"});
    });
    const Load flood(server, load + Arguments{"--seconds", "5", "--rate", Fixed(5 * peak, 0)},
                     requests);
    table.AddRow({Fixed(5 * peak, 0), Fixed(flood("OK", "rate"), 0),
                  Fixed(flood("OK", "p50_ms"), 1), Fixed(flood("RESOURCE_EXHAUSTED", "rate"), 0),
                  Fixed(flood("RESOURCE_EXHAUSTED", "p50_ms"), 2),
                  Fixed(probes.get()("OK", "p99_ms"), 2),
                  Fixed(server.Metric("process_resident_memory_bytes") / 1e6, 0)});
    least = std::min(least, flood("OK", "rate"));
  }
  Report::Print("Requests a second, at capacity and then three times at five times that", table);
  report.SpeedAtLeast("Goodput at five times capacity / peak", least / peak, 0.8);
}

void FloodTheGeneticLane(const BuiltIndex& index) {
  const TestServer server(index.path());
  const Arguments cheap = {"--rate", "300", "--callers", "16", "--seconds", "4"};
  const Load quiet(server, cheap);
  auto flood = std::async(std::launch::async, [&] {
    return Load(server, {"--input", "-", "--rate", "400", "--seconds", "6"},
                R"({"need": {"user_id": "2"}, "method": "PRUNING_METHOD_GENETIC"})");
  });
  const Load busy(server, cheap);
  TextTable table = NumberTable({"BESIDE", "ANSWERED", "MEDIAN MS", "99%"});
  for (const auto& [name, load] :
       {std::pair{"Nothing", &quiet}, {"400 genetic requests a second", &busy}})
    table.AddRow({name, Fixed((*load)("OK", "requests"), 0), Fixed((*load)("OK", "p50_ms"), 2),
                  Fixed((*load)("OK", "p99_ms"), 2)});
  Report::Print(fmt::format("1,200 default queries; {:.0f} genetic ones a second were answered",
                            flood.get()("OK", "rate")),
                table);
}

}  // namespace

void BenchOverload(Report& report) {
  const BuiltIndex index(LastFmTables() +
                         Arguments{"--stages", "tree,embedding,tags", "--walks", "2"});
  OfferFiveTimesCapacity(index, report);
  FloodTheGeneticLane(index);
}

}  // namespace coterie
