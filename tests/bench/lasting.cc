// Whether communities last through thirty nights of growth, and what that costs in quality.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/base/random.h"
#include "offline/directory/members.h"
#include "offline/tree/map_equation.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr int kNights = 30;
constexpr double kGrowthOfANight = 1.01;

using Homes = std::map<std::string, std::string>;  // From each member to its finest community.

Homes HomesIn(const Snapshot& snapshot, const std::string& family) {
  const CommunityTables& tables = *snapshot.communities().FindFamily(family);
  const Catalog& members = snapshot.catalog(tables.family.member_kind());
  Homes homes;
  for (uint32_t member = 0; member < members.size(); ++member)
    homes[std::string(members.id(member))] =
        tables.names[tables.parts[0].memberships[member][0].target];
  return homes;
}

// One family, as the nights go by.
struct Churn {
  void Add(const Snapshot& snapshot,
           const std::set<std::pair<std::string, std::string>>& recorded) {
    const Homes before = std::exchange(homes, HomesIn(snapshot, family));
    double moved = 0;
    double unrecorded = 0;
    for (const auto& [member, home] : before) {
      ids.insert(home);
      moved += homes.at(member) != home ? 1 : 0;
      unrecorded +=
          homes.at(member) != home && !recorded.contains({home, homes.at(member)}) ? 1 : 0;
    }
    if (before.empty()) return;
    all.push_back(moved / static_cast<double>(before.size()));
    plain.push_back(unrecorded / static_cast<double>(before.size()));
  }

  std::string name;
  std::string family;
  Homes homes;
  std::set<std::string> ids;  // All that there have been.
  std::vector<double> plain;
  std::vector<double> all;
};

// From one community to another, the splits and merges that the export has beyond those `known`.
std::set<std::pair<std::string, std::string>> NewEvents(const BuiltIndex& index,
                                                        std::set<std::vector<std::string>>& known) {
  std::set<std::pair<std::string, std::string>> events;
  for (const auto& row : index.Export("community-events")) {
    if (known.insert(row).second && (row[1] == "SPLIT" || row[1] == "ENDED"))
      events.emplace(row[2], row[3]);
  }
  return events;
}

// Of the hierarchy that is served: the directory, with Infomap's modules under its leaves.
double CodelengthOfDirectory(const Snapshot& snapshot) {
  const OrderedGraph& stored = OrThrow(snapshot.graph(Kind::kItems))->graph;
  std::vector<Edge> edges;
  for (Position position = 0; position < stored.size(); ++position) {
    for (const Arc& link : stored.links[position])
      edges.push_back({stored.order.vertex(position), stored.order.vertex(link.target),
                       link.weight * stored.degrees[position]});
  }
  const FlowGraph flow = UndirectedFlow(MakeGraph(stored.size(), edges));
  const Directory directory =
      DirectoryOf(*snapshot.communities().FindFamily("items"), Iota(stored.size()), stored.size());
  return Codelength(flow,
                    DissolveUselessModules(
                        flow, NestModules(directory.tree,
                                          OrThrow(ReadModules(*snapshot.stored(), Kind::kItems)))));
}

// Copies of members come live, 1% of the users before each update. Returns the share that end in
// the COI of their member, or in the one that has most of their neighbors.
double ShareOfCopiesThatLand(const BuiltIndex& index,
                             const std::map<std::string, TableRows>& by_user,
                             std::span<const std::string> users) {
  constexpr size_t kUpdates = 8;
  const size_t each = users.size() / 100;
  double landed = 0;
  for (size_t update = 0; update < kUpdates; ++update) {
    const std::span<const std::string> copied = users.subspan(update * each, each);
    std::string lines;
    for (const std::string& user : copied) {
      for (const auto& row : by_user.at(user))
        lines +=
            fmt::format(R"({{"interest": {{"user_id": "copy-{}", "item_id": "{}", "weight": {}}}}})"
                        "\n",
                        user, row[1], row[2]);
    }
    TestServer(index.path(), {"--changes", "embedded"}).Cli({"apply"}, lines);
    RunOrThrow({"coterie-index", "update", "--index", index.path()});
    const Engine engine(index);
    const CoiIndex& cois = *OrThrow(engine.snapshot().coi_index());
    const Array<uint32_t>& coi_of = cois.levels.back().coi_of;
    const Catalog& catalog = engine.snapshot().catalog(Kind::kUsers);
    for (const std::string& user : copied) {
      const uint32_t copy = catalog.Find("copy-" + user).value();
      const auto at_home = std::ranges::count_if(cois.similarity[copy], [&](const Arc& other) {
        return coi_of[other.target] == coi_of[copy];
      });
      landed += coi_of[catalog.Find(user).value()] == coi_of[copy] ||
                        2 * at_home > std::ssize(cois.similarity[copy])
                    ? 1
                    : 0;
    }
  }
  return landed / static_cast<double>(kUpdates * each);
}

void CompareWithAFreshBuild(const BuiltIndex& index, const BuiltIndex& fresh, Report& report) {
  const auto ratio = [&](const char* stage, const char* stat) {
    return StatOf(index.Manifest(), stage, stat) / StatOf(fresh.Manifest(), stage, stat);
  };
  report.AtMost("Infomap's codelength / a fresh build's", ratio("tree", "codelength"), 1.01);
  report.AtMost("The directory's codelength / a fresh one's",
                CodelengthOfDirectory(Engine(index).snapshot()) /
                    CodelengthOfDirectory(Engine(fresh).snapshot()),
                1.03);
  report.AtLeast("Coarse COIs' modularity / a fresh build's", ratio("coi", "modularity_1"), 0.95);
  report.AtLeast("Fine COIs' modularity / a fresh build's", ratio("coi", "modularity_2"), 0.95);
}

}  // namespace

void BenchLasting(Report& report) {
  std::map<std::string, TableRows> by_user;
  for (const auto& row : RowsOf("lastfm/user_artists.dat")) by_user[row[0]].push_back(row);
  std::vector<std::string> users;
  for (const auto& [user, rows] : by_user) users.push_back(user);
  Random(1).Shuffle(users);
  const TempFolder folder;
  const auto tables = [&](int night) {
    std::string text = "user\titem\tweight\n";
    const double count =
        static_cast<double>(users.size()) / std::pow(kGrowthOfANight, kNights - night);
    for (const std::string& user : std::span(users).first(std::lround(count))) {
      for (const auto& row : by_user[user]) text += Join(row, "\t") + '\n';
    }
    return Arguments{"--interests", folder.Write("interests", text),
                     "--stages",    "tree,coi",
                     "--tune",      "off"} +
           Arguments{"--taxonomy", DataPath("lastfm/taxonomy.tsv"), "--item-classes",
                     DataPath("lastfm/artist_classes.tsv")};
  };

  const BuiltIndex index(tables(0));
  std::vector<Churn> churns = {{"Directory", "items"}, {"COIs", "coi-2"}};
  std::set<std::vector<std::string>> known;
  for (int night = 0; night <= kNights; ++night) {
    if (night > 0)
      RunOrThrow(Arguments{"coterie-index", "build", "--out", index.path()} + tables(night));
    const auto recorded = NewEvents(index, known);
    const Engine engine(index);
    for (Churn& churn : churns) churn.Add(engine.snapshot(), recorded);
  }
  TextTable table = NumberTable({"", "MEAN", "WORST", "WITH SPLITS AND MERGES", "WORST"});
  const Engine last(index);
  for (const Churn& churn : churns) {
    table.AddRow({churn.name, Fixed(Mean(churn.plain)), Fixed(Percentile(churn.plain, 100)),
                  Fixed(Mean(churn.all)), Fixed(Percentile(churn.all, 100))});
    report.AtMost(churn.name + ": members who move on the worst night",
                  Percentile(churn.plain, 100), 0.03);
    report.AtMost(churn.name + ": the same with splits and merges", Percentile(churn.all, 100),
                  0.07);
    const auto lost = std::ranges::count_if(
        churn.ids, [&](const std::string& id) { return !last.snapshot().communities().Find(id); });
    report.AtMost(churn.name + ": old ids that lead nowhere", static_cast<double>(lost), 0);
  }
  Report::Print("Last.fm, 30 builds with 1% more users: members whose finest community changes",
                table);
  CompareWithAFreshBuild(index, BuiltIndex(tables(kNights)), report);
  report.AtLeast("Copies of members who land with them",
                 ShareOfCopiesThatLand(index, by_user, users), 0.98);
}

}  // namespace coterie
