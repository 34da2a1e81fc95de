#include "tests/bench/cases.h"

#include <set>

#include "fmt/core.h"
#include "google/protobuf/struct.pb.h"

#include "common/base/random.h"
#include "common/base/strings.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// As the published cases were filtered.
constexpr size_t kMinGroupSize = 5;
constexpr size_t kMinGroups = 3;
constexpr size_t kDerivedCases = 100;

std::vector<Case> ReadCases(const std::string& folder) {
  const auto strings = [](const google::protobuf::Value& list) {
    Ids result;
    for (const auto& value : list.list_value().values()) result.push_back(value.string_value());
    return result;
  };
  std::vector<Case> cases;
  const std::string text = ReadText(DataPath(folder + "/personalized_cases.jsonl"));
  for (const std::string_view line : Split(Trim(text), '\n')) {
    auto json = Parse<google::protobuf::Struct>(line);
    auto& fields = *json.mutable_fields();
    cases.push_back(
        {strings(fields["need"]), fields["text"].string_value(), fields["user"].string_value()});
    for (const auto& group : fields["groups"].list_value().values())
      cases.back().groups.push_back(strings(group));
  }
  return cases;
}

std::map<std::string, std::set<std::string>> NeighborsIn(const std::vector<Ids>& edges) {
  std::map<std::string, std::set<std::string>> neighbors;
  for (const Ids& edge : edges) {
    if (edge[0] == edge[1]) continue;
    neighbors[edge[0]].insert(edge[1]);
    neighbors[edge[1]].insert(edge[0]);
  }
  return neighbors;
}

std::vector<Case> Correspondents() {
  std::map<std::string, std::string> departments;
  for (const Ids& row :
       SplitRows(ReadText(DataPath("graphs/email-Eu-core-department-labels.txt")), ' '))
    departments[row[0]] = row[1];
  std::vector<Case> cases;
  for (const auto& [person, others] :
       NeighborsIn(SplitRows(ReadText(DataPath("graphs/email-Eu-core.txt")), ' '))) {
    Case one{.need = {others.begin(), others.end()}};
    std::map<std::string, Ids> groups;
    for (const std::string& other : others) groups[departments.at(other)].push_back(other);
    for (const auto& [department, group] : groups) {
      if (group.size() >= kMinGroupSize) one.groups.push_back(group);
    }
    if (one.groups.size() >= kMinGroups && cases.size() < kDerivedCases) cases.push_back(one);
  }
  return cases;
}

// Each is the first 4 to 12 disjoint communities of up to 30 that a search from one vertex meets.
std::vector<Case> AdjacentCommunities() {
  constexpr size_t kMaxGroupSize = 30;
  std::vector<Ids> communities = DblpCommunities();
  std::erase_if(communities, [](const Ids& ids) {
    return ids.size() < kMinGroupSize || ids.size() > kMaxGroupSize;
  });
  std::map<std::string, const Ids*> homes;
  for (const Ids& community : communities) {
    for (const std::string& id : community) homes[id] = &community;
  }
  const auto neighbors =
      NeighborsIn(SplitRows(RunOrThrow({"gzip", "-dc", DataPath("graphs/dblp.csv.gz")})));
  Random random(1);
  std::vector<Case> cases(kDerivedCases);
  for (Case& one : cases) {
    Ids queue = {communities[random.Below(communities.size())][0]};
    std::set<std::string> seen(queue.begin(), queue.end());
    for (size_t i = 0, wanted = 4 + random.Below(9); one.groups.size() < wanted; ++i) {
      const auto home = homes.find(queue.at(i));
      if (home != homes.end() &&
          std::ranges::find_first_of(one.need, *home->second) == one.need.end()) {
        one.groups.push_back(*home->second);
        one.need.insert(one.need.end(), home->second->begin(), home->second->end());
      }
      std::ranges::copy_if(neighbors.at(queue[i]), std::back_inserter(queue),
                           [&](const auto& id) { return seen.insert(id).second; });
    }
  }
  return cases;
}

}  // namespace

std::vector<CaseSet> PersonalCases() {
  return {{"Cora", {"--item-links", DataPath("cora/citations.tsv")}, ReadCases("cora")},
          {"Last.fm", {"--item-links", DataPath("lastfm/artist_links.tsv")}, ReadCases("lastfm")},
          {"AotM", {"--interests", DataPath("aotm/playlists.tsv.gz")}, ReadCases("aotm")},
          {"Twitter", {"--links", DataPath("twitter/follows.tsv.gz")}, ReadCases("twitter")},
          {"Spotify", {"--interests", DataPath("spotify/playlists.tsv.gz")}, ReadCases("spotify")},
          {"Facebook",
           {"--links", DataPath("facebook/friends.tsv.gz"), "--undirected"},
           ReadCases("facebook")}};
}

std::vector<CaseSet> DescribedCases(const TempFolder& folder) {
  std::vector<CaseSet> sets = PersonalCases();
  sets[0].tables = CoraTables();
  const auto rows = SplitRows(ReadText(DataPath("lastfm/user_taggedartists.dat")));
  std::map<std::string, std::set<std::string>> tagged;
  for (const Ids& row : rows) tagged[row[0]].insert(row[1]);
  // A case does not say whose it is. They are the one who has tagged all in its groups.
  std::erase_if(tagged, [&](const auto& user) {
    const auto has_tagged = [&](const Ids& group) {
      return std::ranges::all_of(group,
                                 [&](const std::string& id) { return user.second.contains(id); });
    };
    return std::ranges::any_of(sets[1].cases, [&](const Case& one) {
      return std::ranges::all_of(one.groups, has_tagged);
    });
  });
  std::string others;
  for (const Ids& row : rows)
    others += tagged.contains(row[0]) ? fmt::format("{}\t{}\t{}\n", row[0], row[1], row[2]) : "";
  sets[1].tables = sets[1].tables + Arguments{"--taggings", folder.Write("taggings", others)};
  sets.resize(2);
  return sets;
}

std::vector<CaseSet> SmallCircleCases() {
  return {
      {"Email", {"--links", DataPath("graphs/email-Eu-core.txt")}, Correspondents()},
      {"DBLP", {"--links", DataPath("graphs/dblp.csv.gz"), "--undirected"}, AdjacentCommunities()}};
}

v1::Need NeedOf(const Ids& ids) {
  v1::Need need;
  for (const std::string& id : ids) need.mutable_vertices()->add_entries()->set_id(id);
  return need;
}

PairScores ScoreCase(const Case& one, const Homes& homes) {
  std::vector<Placement> placements;
  for (size_t group = 0; group < one.groups.size(); ++group) {
    for (const std::string& id : one.groups[group]) placements.push_back({group, homes.at(id)});
  }
  return ScorePairs(placements);
}

Homes FixedHomes(const std::vector<std::vector<std::string>>& modules, size_t levels) {
  Homes homes;
  for (const auto& row : modules) {
    std::vector<std::string_view> path = Split(row[1], ':');
    path.resize(std::min(levels, path.size()));
    homes[row[0]] = Join({path.begin(), path.end()}, ":");
  }
  return homes;
}

}  // namespace coterie
