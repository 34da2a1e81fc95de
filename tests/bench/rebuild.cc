// How many members keep their community's id as the data changes, and what that costs in quality.

#include <algorithm>
#include <map>
#include <set>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "tests/bench/report.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

// Two tables that differ in 1% of the rows: half of those are only in the first, and half only in
// the second.
std::string NearlyAll(const TempFolder& folder, const std::string& file, uint32_t version) {
  const std::string whole = ReadText(DataPath("lastfm/" + file));
  Random random(1);
  std::string text;
  for (const std::string_view line : Split(whole, '\n')) {
    if (random.Below(200) != version || text.empty()) text.append(line).append("\n");
  }
  return folder.Write(file, text);
}

std::map<std::string, std::set<std::vector<std::string>>> MembershipsIn(const BuiltIndex& index) {
  std::map<std::string, std::set<std::vector<std::string>>> memberships;
  for (const auto& row : index.Export("coi")) {
    memberships["COI, level 1"].insert({row[0], row[1]});
    memberships["COI, level 2"].insert({row[0], row[2]});
  }
  for (const std::string table : {"overlap", "cocited", "cocited-perfect"}) {
    for (const auto& row : index.Export(table)) memberships[table].insert(row);
  }
  return memberships;
}

template <typename Set>
double ShareKept(const Set& before, const Set& after) {
  return static_cast<double>(
             std::ranges::count_if(before, [&](const auto& row) { return after.contains(row); })) /
         static_cast<double>(before.size());
}

constexpr size_t kDriftBuilds = 30;

// A third of `rows`, which moves on with each build until none of the first are left.
std::string Window(const std::vector<std::vector<std::string>>& rows, size_t build) {
  const size_t size = rows.size() / 3;
  std::string text;
  for (const auto& row : std::span(rows).subspan(size * build / kDriftBuilds, size))
    text += Join(row, "\t") + '\n';
  return text;
}

double MeanDensity(const BuiltIndex& index) {
  const TestServer server(index.path());
  v1::ListCoCitedCommunitiesRequest request;
  request.set_order(v1::CO_CITED_ORDER_FOLLOWERS);
  std::vector<double> densities;
  const auto response = OrThrow(server.client().ListCoCitedCommunities(request));
  for (const auto& community : response.communities()) densities.push_back(community.density());
  return Mean(densities);
}

}  // namespace

void BenchDrift(Report& report) {
  auto taggings = SplitRows(ReadText(DataPath("lastfm/user_taggedartists.dat")));
  taggings.erase(taggings.begin());
  std::ranges::stable_sort(taggings, {}, [](const auto& row) {
    return std::pair(std::stoi(row[5]), std::stoi(row[4]));
  });
  auto votes = SplitRows(ReadText(DataPath("graphs/Wiki-Vote.txt")));
  std::erase_if(votes, [](const auto& row) { return row[0].starts_with('#'); });
  Random(1).Shuffle(votes);
  const TempFolder folder;
  const auto tables = [&](size_t build) {
    return Arguments{"--stages",     "coi,overlap,cocited",
                     "--taggings",   folder.Write("taggings", Window(taggings, build)),
                     "--item-links", folder.Write("votes", Window(votes, build))};
  };

  const BuiltIndex index(tables(0));
  auto before = MembershipsIn(index);
  std::map<std::string, std::vector<double>> kept;
  std::map<std::string, std::vector<double>> ratios;
  for (size_t build = 1; build <= kDriftBuilds; ++build) {
    RunOrThrow(Arguments{"coterie-index", "build", "--out", index.path()} + tables(build));
    const BuiltIndex fresh(tables(build));
    for (const auto& [stage, stat] : {std::pair{"overlap", "codelength"},
                                      {"coi", "modularity_1"},
                                      {"coi", "modularity_2"},
                                      {"cocited", "approximate"}})
      ratios[stat].push_back(StatOf(index.Manifest(), stage, stat) /
                             StatOf(fresh.Manifest(), stage, stat));
    ratios["density"].push_back(MeanDensity(index) / MeanDensity(fresh));
    const auto after = MembershipsIn(index);
    for (const auto& [name, rows] : std::exchange(before, after))
      kept[name].push_back(ShareKept(rows, after.at(name)));
  }
  TextTable table = NumberTable({"", "LEAST", "MEAN", "GREATEST"});
  for (const auto& [title, figures] :
       {std::pair{"Over a fresh build's: ", &ratios}, {"Memberships kept: ", &kept}}) {
    for (const auto& [name, all] : *figures)
      table.AddRow(
          {title + name, Fixed(Percentile(all, 0)), Fixed(Mean(all)), Fixed(Percentile(all, 100))});
  }
  Report::Print("Thirty builds into one folder, each with a thirtieth of the rows replaced", table);
  report.AtMost("Themes' greatest codelength / a fresh build's",
                Percentile(ratios["codelength"], 100), 1.01);
  report.AtLeast(
      "COIs' least modularity / a fresh build's",
      std::min(Percentile(ratios["modularity_1"], 0), Percentile(ratios["modularity_2"], 0)), 0.95);
  report.AtLeast("Co-cited density / a fresh build's, at least", Percentile(ratios["density"], 0),
                 0.95);
}

void BenchRebuild(Report& report) {
  const TempFolder folder;
  const auto tables = [&](uint32_t version) {
    return Arguments{"--stages",       "coi,overlap,cocited",
                     "--item-classes", DataPath("lastfm/artist_classes.tsv"),
                     "--taxonomy",     DataPath("lastfm/taxonomy.tsv")} +
           Arguments{"--links", NearlyAll(folder, "user_friends.dat", version)} +
           Arguments{"--interests", NearlyAll(folder, "user_artists.dat", version)} +
           Arguments{"--taggings", NearlyAll(folder, "user_taggedartists.dat", version)};
  };
  const BuiltIndex index(tables(0));
  const auto before = MembershipsIn(index);
  RunOrThrow(Arguments{"coterie-index", "build", "--out", index.path()} + tables(1));
  const auto after = MembershipsIn(index);
  for (const auto& [name, rows] : before)
    report.AtLeast("Memberships kept after a 1% change: " + name, ShareKept(rows, after.at(name)),
                   0.8);
}

}  // namespace coterie
