// Whether maps can be read, and find a known community from three of its members.

#include <map>
#include <set>

#include "common/base/random.h"
#include "coterie/v1/members.pb.h"
#include "tests/bench/cases.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/bench/title_judge.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using MapRequest = v1::GetPersonalizedCommunitiesRequest;
using MapResponse = v1::GetPersonalizedCommunitiesResponse;

MapResponse MapOf(const Engine& engine, const MapRequest& request, std::vector<double>& times) {
  MapResponse map;
  times.push_back(engine.Ask<MapResponse>(request, [&](const auto& response) { map = response; }));
  return map;
}

Ids MembersOfTile(const Engine& engine, const std::string& id) {
  v1::ListMembersRequest request;
  request.set_community_id(id);
  request.set_page_size(1000);
  Ids ids;
  do {
    engine.Ask<v1::ListMembersResponse>(request, [&](const auto& page) {
      for (const v1::Entity& member : page.members()) ids.push_back(member.id());
      request.set_page_token(page.next_page_token());
    });
  } while (!request.page_token().empty());
  return ids;
}

void ReadMaps(const std::string& name, const Arguments& tables, Report& report) {
  constexpr uint32_t kUsers = 100;
  const BuiltIndex index(tables + Arguments{"--stages", "tree,embedding"});
  const Engine engine(index);
  TitleJudge judge(index);
  const Catalog& users = engine.snapshot().catalog(Kind::kUsers);
  std::vector<double> in_catch_alls(kUsers);
  std::vector<double> times;
  double misplaced = 0;
  double bad_titles = 0;
  for (uint32_t user = 0; user < kUsers; ++user) {
    MapRequest request;
    request.mutable_need()->mutable_user_id()->assign(users.id(user * users.size() / kUsers));
    std::set<std::string> titles;
    bool is_past_the_need = false;
    for (const MapResponse map = MapOf(engine, request, times);
         const auto& tile : map.communities()) {
      in_catch_alls[user] +=
          tile.is_catch_all() ? 1.0 * tile.size() / engine.snapshot().manifest().items() : 0;
      misplaced += (tile.need_share() > 0 ? is_past_the_need : tile.size() < 3) ? 1 : 0;
      is_past_the_need = tile.need_share() == 0;
      const bool is_true = judge.IsTrue(tile, tile.top_members(), MembersOfTile(engine, tile.id()));
      bad_titles += is_true && titles.insert(tile.title()).second ? 0 : 1;
    }
  }
  report.AtMost(name + ": the graph's share in catch-alls", Mean(in_catch_alls), 0.1);
  report.AtMost(name + ": the same in the worst map", Percentile(in_catch_alls, 100), 0.1);
  report.AtMost(name + ": need after a tile with none, and specks", misplaced, 0);
  report.AtMost(name + ": untrue or repeated titles", bad_titles, 0);
  report.CostAtMost(name + ": a user's map, median ms", Percentile(times, 50), 1);
  report.CostAtMost(name + ": the slowest", Percentile(times, 100), 20);
}

// Of the community that holds most of three random members.
double MeanF1(const Arguments& tables, std::vector<Ids> communities) {
  const BuiltIndex index(tables + Arguments{"--stages", "tree,embedding"});
  const Engine engine(index);
  std::erase_if(communities, [](const Ids& members) { return members.size() < 6; });
  Random random(1);
  std::vector<double> scores;
  std::vector<double> times;
  while (scores.size() < 400) {
    Ids members = communities[random.Below(communities.size())];
    random.Shuffle(members);
    MapRequest request;
    *request.mutable_need() = NeedOf({members.begin(), members.begin() + 3});
    request.mutable_locate_ids()->Add(members.begin(), members.end());
    const MapResponse map = MapOf(engine, request, times);
    double found = 0;
    for (const auto& [id, home] : map.locations()) found += home == map.communities(0).id() ? 1 : 0;
    scores.push_back(2 * found / static_cast<double>(map.communities(0).size() + members.size()));
  }
  return Mean(scores);
}

}  // namespace

void BenchMaps(Report& report) {
  ReadMaps("Last.fm", LastFmTables(), report);
  ReadMaps("MovieLens", MovieLensTables(), report);
  report.AtLeast(
      "DBLP: F1 from three members",
      MeanF1({"--links", DataPath("graphs/dblp.csv.gz"), "--undirected"}, DblpCommunities()), 0.61);
  const CaseSet facebook = PersonalCases().back();
  std::vector<Ids> circles;
  for (const Case& one : facebook.cases)
    circles.insert(circles.end(), one.groups.begin(), one.groups.end());
  report.AtLeast("Facebook: F1 from three members", MeanF1(facebook.tables, circles), 0.57);
}

}  // namespace coterie
