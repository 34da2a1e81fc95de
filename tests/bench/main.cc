// coterie-bench: runs the named benchmarks, or all but `large`, `largest` and `swaps`.

#include <algorithm>
#include <exception>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "tests/bench/nested_blocks.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr int kSkipped = 77;  // As CTest is told to expect.

const std::map<std::string, void (*)(Report&)> kSuites = {
    {"alternatives", BenchAlternatives},
    {"audience", BenchAudience},
    {"changes", BenchChanges},
    {"changes-quality", BenchChangesQuality},
    {"changes-stalls", BenchChangeStalls},
    {"cocited", BenchCoCited},
    {"cocited-long", BenchLongTransactions},
    {"coi", BenchCoi},
    {"coi-prediction", BenchCoiPrediction},
    {"coi-search", BenchCoiSearch},
    {"coi-speed", BenchCoiSpeed},
    {"directory", BenchDirectory},
    {"division", BenchDivision},
    {"drift", BenchDrift},
    {"embedding", BenchEmbedding},
    {"events", BenchEvents},
    {"facets", BenchFacets},
    {"facets-circles", BenchFacetsOnCircles},
    {"facets-once", BenchFacetsOnce},
    {"facets-speed", BenchFacetsSpeed},
    {"feedback", BenchFeedback},
    {"feedback-live", BenchFeedbackLive},
    {"filters", BenchFilters},
    {"filters-speed", BenchFiltersSpeed},
    {"groups", BenchGroups},
    {"groups-scale", BenchGroupsAtScale},
    {"groups-speed", BenchGroupsSpeed},
    {"growth", BenchGrowth},
    {"http", BenchHttp},
    {"large", [](Report& report) { BenchLarge(report, 10'000'000, 100'000'000); }},
    {"largest", [](Report& report) { BenchLarge(report, 25'000'000, 500'000'000); }},
    {"lasting", BenchLasting},
    {"maps", BenchMaps},
    {"memory", BenchMemory},
    {"next-item", BenchNextItems},
    {"overlap", BenchOverlap},
    {"overlap-generator", BenchOverlapGenerator},
    {"overload", BenchOverload},
    {"pages-speed", BenchPagesSpeed},
    {"personalized", BenchPersonalized},
    {"ranks", BenchRanks},
    {"rebuild", BenchRebuild},
    {"recommend", BenchRecommend},
    {"shelves", BenchShelves},
    {"shops", BenchShops},
    {"similar", BenchSimilar},
    {"speed", BenchSpeed},
    {"speed-peers", BenchPeers},
    {"speed-reading", BenchReading},
    {"speed-serving", BenchServing},
    {"swaps", BenchSwaps},
    {"teams", BenchTeams},
    {"timeless", BenchTimeless},
    {"tuning", BenchTuning},
    {"typing", BenchTyping},
    {"typos", BenchTypos},
    {"updates", BenchUpdateQuality},
    {"updates-speed", BenchUpdateSpeed},
};

int Main(std::vector<std::string> chosen) {
  if (chosen.size() == 3 && chosen[0] == "generate") {
    std::ios::sync_with_stdio(false);
    WriteNestedBlocks(static_cast<uint32_t>(std::stoul(chosen[1])), std::stoull(chosen[2]),
                      std::cout);
    return std::cout.flush() ? 0 : 1;
  }
  const auto suites = kSuites;
  if (!std::ranges::all_of(chosen,
                           [&](const std::string& name) { return suites.contains(name); })) {
    std::cerr << "Usage: COTERIE_DATA=FOLDER coterie-bench [SUITE...]\n"
                 "       coterie-bench generate VERTICES EDGES >links.tsv\nSuites:";
    for (const auto& [name, run] : suites) std::cerr << ' ' << name;
    std::cerr << '\n';
    return 2;
  }
  if (!HasPublicData()) {
    std::cerr << "Skipped: set COTERIE_DATA to the folder of public data; see "
                 "docs/internals/development.md\n";
    return kSkipped;
  }
  Report report;
  for (const auto& [name, run] : suites) {
    const bool is_default =
        !name.starts_with("speed-") && !name.starts_with("large") && name != "swaps";
    if (chosen.empty() ? is_default : std::ranges::count(chosen, name) > 0) run(report);
  }
  return report.Finish() ? 0 : 1;
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) {
  try {
    return coterie::Main({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "coterie-bench: " << error.what() << '\n';
    return 1;
  }
}
