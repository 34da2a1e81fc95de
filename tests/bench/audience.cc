// How many hidden likes audiences and suggested communities find, and how fast pages are.

#include <algorithm>
#include <fstream>
#include <map>
#include <set>

#include "common/base/random.h"
#include "coterie/v1/audience.pb.h"
#include "coterie/v1/communities.pb.h"
#include "coterie/v1/members.pb.h"
#include "tests/bench/heavy_tailed.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

std::string InterestsTable(const TableRows& rows) {
  std::string table = "user\titem\n";
  for (const auto& row : rows) table += row[0] + '\t' + row[1] + '\n';
  return table;
}

// Of the hidden users of 500 items that have three or more, the mean share among the first 50.
double AudienceRecall(const Engine& engine, const TableRows& hidden) {
  std::map<std::string, std::set<std::string>> by_item;
  for (const auto& row : hidden) by_item[row[1]].insert(row[0]);
  std::vector<std::string> items;
  for (const auto& [item, users] : by_item) {
    if (users.size() >= 3 && engine.snapshot().catalog(Kind::kItems).Find(item))
      items.push_back(item);
  }
  Random(1).Shuffle(items);
  std::vector<double> recalls;
  for (const std::string& item : Prefix(std::span(items), 500)) {
    v1::FindAudienceRequest request;
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(item);
    request.set_limit(50);
    engine.Ask<v1::FindAudienceResponse>(request, [&](const auto& response) {
      double found = 0;
      for (const auto& result : response.results())
        found += static_cast<double>(by_item[item].count(result.entity().id()));
      recalls.push_back(found / static_cast<double>(by_item[item].size()));
    });
  }
  return Mean(recalls);
}

// For each user, all their items in one of their leaves are left out of the request. Returns how
// often that leaf is among five suggested, and among the five most liked in which they have
// nothing.
std::array<double, 2> HiddenLeavesFound(const Engine& engine) {
  const Snapshot& snapshot = engine.snapshot();
  const CommunityTables& directory = *snapshot.communities().FindFamily("items");
  const Interests& interests = *OrThrow(snapshot.interests());
  const auto leaf_of = [&](const Arc& item) {
    return directory.parts[0].memberships[item.target][0].target;
  };
  std::vector<Arc> popular;
  for (uint32_t leaf = 0; leaf < directory.size(); ++leaf) {
    if (directory.is_leaf(leaf) && leaf != directory.pages->catch_all)
      popular.push_back({leaf, directory.pages->shares[leaf]});
  }
  std::ranges::sort(popular, Heavier);
  Random random(1);
  std::array<std::vector<double>, 2> found;
  for (uint32_t user = 0; user < interests.size(); user += 1 + (interests.size() / 2000)) {
    std::set<uint32_t> own;
    for (const Arc& item : interests[user]) own.insert(leaf_of(item));
    if (own.size() < 2) continue;
    const uint32_t hidden = own.extract(std::next(own.begin(), random.Below(own.size()))).value();
    v1::ListMembershipsRequest request;
    request.set_suggested(true);
    request.set_page_size(5);
    for (const Arc& item : interests[user]) {
      if (leaf_of(item) != hidden)
        request.mutable_interests()->add_entries()->mutable_id()->assign(
            snapshot.catalog(Kind::kItems).id(item.target));
    }
    engine.Ask<v1::ListMembershipsResponse>(request, [&](const auto& response) {
      found[0].push_back(std::ranges::any_of(response.memberships(), [&](const auto& one) {
        return one.community().id() == directory.names[hidden];
      }));
    });
    std::vector<Arc> others = popular;
    std::erase_if(others, [&](const Arc& leaf) { return own.contains(leaf.target); });
    found[1].push_back(std::ranges::count(Prefix(std::span(others), 5), hidden, &Arc::target) > 0);
  }
  return {Mean(found[0]), Mean(found[1])};
}

// A million items in topics of 200. Each of 300,000 users has three topics, and a fifth of their
// likes fall elsewhere.
void WriteMillionItems(const std::string& path) {
  constexpr uint32_t kTopics = 5000;
  constexpr uint32_t kItemsOfATopic = 200;
  std::ofstream out(path);
  out << "user\titem\ttimestamp\n";
  Random random(1);
  const auto like = [&](uint32_t user, uint32_t topic, uint32_t place) {
    out << fmt::format("u{}\ti{}\t{}\n", user, (topic * kItemsOfATopic) + place,
                       1'700'000'000 + random.Below(10'000'000));
  };
  for (uint32_t user = 0; user < 300'000; ++user) {
    const std::array topics = {user % kTopics, Zipf(kTopics, 0.6, random),
                               Zipf(kTopics, 0.6, random)};
    for (uint32_t place = 4 * (user / kTopics);
         place < std::min(kItemsOfATopic, 4 * (1 + (user / kTopics))); ++place)
      like(user, topics[0], place);
    for (uint32_t left = Pareto(13, random); left > 0; --left)
      like(user, random.Chance(0.2) ? Zipf(kTopics, 0.6, random) : topics[random.Below(3)],
           Zipf(kItemsOfATopic, 0.8, random));
  }
}

}  // namespace

void BenchAudience(Report& report) {
  struct Set {
    std::string name;
    std::string rows;
    double least_recall;
  };
  TextTable table =
      NumberTable({"", "RECALL AT 50", "LEAF AMONG FIVE SUGGESTED", "AMONG THE FIVE MOST LIKED"});
  for (const auto& [name, file, least] : {Set{"Last.fm", "lastfm/user_artists.dat", 0.42},
                                          {"Beauty", "beauty/interests.tsv.gz", 0.12},
                                          {"Gowalla", "gowalla/train.tsv.gz", 0.32},
                                          {"Yelp2018", "yelp2018/train.tsv.gz", 0.18}}) {
    TableRows rows = RowsOf(file);
    TableRows hidden;
    Random random(1);
    if (const size_t train = file.find("train"); train != std::string::npos) {
      hidden = RowsOf(file.substr(0, train) + "test.tsv.gz");
    } else {
      std::erase_if(rows, [&](const auto& row) {
        return random.Chance(0.2) && !hidden.emplace_back(row).empty();
      });
    }
    const TempFolder folder;
    const BuiltIndex index({"--interests", folder.Write("interests", InterestsTable(rows)),
                            "--stages", "tree,embedding", "--tune", "off"});
    const Engine engine(index);
    const double recall = AudienceRecall(engine, hidden);
    const auto [suggested, popular] = HiddenLeavesFound(engine);
    table.AddRow({name, Fixed(recall), Fixed(suggested), Fixed(popular)});
    report.AtLeast(name + ": an audience's recall at 50", recall, least);
    report.AtLeast(name + ": hidden leaves that are suggested / among the most liked",
                   suggested / popular, 2);
  }
  Report::Print("Audiences, and suggested communities", table);
}

void BenchPagesSpeed(Report& report) {
  const TempFolder folder;
  WriteMillionItems(folder / "interests");
  const BuiltIndex index(
      {"--interests", folder / "interests", "--stages", "tree,embedding", "--tune", "off"});
  const Engine engine(index);
  const CommunityTables& directory = *engine.snapshot().communities().FindFamily("items");
  Random random(1);
  TextTable table = NumberTable({"", "MEDIAN", "99%", "WORST"});
  const auto time = [&]<typename Request, typename Response>(const std::string& name,
                                                             const char* json, double target,
                                                             Request /*type*/, Response /*type*/) {
    const Catalog& users = engine.snapshot().catalog(Kind::kUsers);
    const Catalog& items = engine.snapshot().catalog(Kind::kItems);
    std::vector<double> times;
    while (times.size() < 1000) {
      const uint32_t community = random.Below(directory.size());
      const uint32_t parent = directory.pages->parents[community];
      // An item is asked about as often as it is liked.
      const uint32_t user = random.Below(users.size());
      const std::span<const Arc> likes = (*OrThrow(engine.snapshot().interests()))[user];
      if (likes.empty()) continue;
      const std::string text =
          fmt::format(fmt::runtime(json), directory.names[community],
                      parent == kNone ? "" : directory.names[parent], users.id(user),
                      items.id(likes[random.Below(likes.size())].target));
      times.push_back(engine.Ask<Response>(Parse<Request>(text)));
    }
    table.AddRow({name, Fixed(Percentile(times, 50)), Fixed(Percentile(times, 99)),
                  Fixed(Percentile(times, 100))});
    report.CostAtMost(name + ", median ms", Percentile(times, 50), target);
  };
  time("A list", R"({{"parent_id": "{1}"}})", 0.2, v1::ListCommunitiesRequest(),
       v1::ListCommunitiesResponse());
  time("A search", R"({{"query": "{3}"}})", 1, v1::ListCommunitiesRequest(),
       v1::ListCommunitiesResponse());
  time("A page", R"({{"id": "{0}"}})", 0.2, v1::GetCommunityRequest(), v1::GetCommunityResponse());
  time("Memberships", R"({{"user_id": "{2}"}})", 0.2, v1::ListMembershipsRequest(),
       v1::ListMembershipsResponse());
  time("Ten suggested", R"({{"user_id": "{2}", "suggested": true, "page_size": 10}})", 0.2,
       v1::ListMembershipsRequest(), v1::ListMembershipsResponse());
  time("Trending members", R"({{"community_id": "{0}", "order": 3}})", 0.2,
       v1::ListMembersRequest(), v1::ListMembersResponse());
  time("An audience of 100", R"({{"need": {{"vertices": {{"entries": [{{"id": "{3}"}}]}}}}}})", 1,
       v1::FindAudienceRequest(), v1::FindAudienceResponse());
  Report::Print(fmt::format("Milliseconds in the engine, with {} items in {} communities",
                            WithCommas(engine.snapshot().catalog(Kind::kItems).size()),
                            WithCommas(directory.size())),
                table);
}

}  // namespace coterie
