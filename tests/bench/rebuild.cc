// How many members keep their community's id when the data changes a little.

#include <map>
#include <set>

#include "common/base/random.h"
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

}  // namespace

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
  for (const auto& [name, rows] : before) {
    const auto& now = after.at(name);
    const auto kept =
        std::ranges::count_if(rows, [&](const auto& row) { return now.contains(row); });
    report.AtLeast("Memberships kept after a 1% change: " + name,
                   static_cast<double>(kept) / static_cast<double>(rows.size()), 0.8);
  }
}

}  // namespace coterie
