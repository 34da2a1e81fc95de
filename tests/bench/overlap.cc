// Overlapping communities: on the paper's generator, and on Last.fm.

#include <map>
#include <set>

#include "tbb/parallel_for.h"

#include "common/base/sequences.h"
#include "offline/overlap/line_graph.h"
#include "offline/overlap/link_communities.h"
#include "offline/tree/map_equation.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
#include "tests/support/folksonomy.h"

namespace coterie {
namespace {

constexpr int kGeneratorSeeds = 3;

double MeanNmi(double beta, double gamma, uint64_t max_pairs, uint32_t entities = 200) {
  std::vector<double> scores(kGeneratorSeeds);
  tbb::parallel_for(0, kGeneratorSeeds, [&](int seed) {
    Random random(seed);
    const Folksonomy planted = PlantFolksonomy(entities, entities / 10, beta, gamma, random);
    const Clustering clusters = ClusterTriples(
        planted.taggings,
        UndirectedFlow(MakeLineGraph(planted.taggings, {.max_pairs = max_pairs}, seed)), {}, seed);
    scores[seed] =
        OverlappingNmi(CoverOf(planted.taggings, clusters), planted.communities, 3 * entities);
  });
  return Mean(scores);
}

// Two tags are linked by the number of items that have both.
Graph TagGraph(const Snapshot& snapshot) {
  std::vector<Edge> edges;
  for (const auto& row : SplitRows(ReadText(DataPath("lastfm/user_taggedartists.dat")))) {
    const auto item = snapshot.catalog(Kind::kItems).ids.Find(row[1]);
    const auto tag = snapshot.catalog(Kind::kTags).ids.Find(row[2]);
    if (item && tag) edges.push_back({*item, *tag});
  }
  const Graph tags_of = MakeGraph(snapshot.manifest().items(), edges);
  edges.clear();
  for (uint32_t item = 0; item < tags_of.size(); ++item) {
    for (const Arc& a : tags_of[item]) {
      for (const Arc& b : tags_of[item]) {
        if (a.target != b.target) edges.push_back({a.target, b.target});
      }
    }
  }
  return MakeGraph(snapshot.manifest().tags(), edges);
}

double Conductance(const Graph& graph, const std::set<uint32_t>& set, double total) {
  double volume = 0;
  double cut = 0;
  for (const uint32_t vertex : set) {
    volume += TotalWeight(graph[vertex]);
    for (const Arc& arc : graph[vertex]) cut += set.contains(arc.target) ? 0 : arc.weight;
  }
  return volume == 0 ? 1 : cut / std::min(volume, total - volume);
}

void ReportConductance(const Snapshot& snapshot, const CommunityTables& tables) {
  const Graph graph = TagGraph(snapshot);
  const double total = TotalWeight(graph.arcs);
  const Graph tags = ToGraph(tables.parts[Number(Kind::kTags)].members);
  Random random(1);
  std::map<std::string, std::vector<double>> values;
  for (uint32_t community = 0; community < tags.size(); ++community) {
    if (tags[community].size() < 2) continue;
    std::set<uint32_t> own;
    std::set<uint32_t> drawn;
    for (const Arc& tag : tags[community]) own.insert(tag.target);
    while (drawn.size() < own.size())
      drawn.insert(tags.arcs[random.Below(tags.arcs.size())].target);
    values["Communities"].push_back(Conductance(graph, own, total));
    values["Random sets of the same sizes"].push_back(Conductance(graph, drawn, total));
  }
  TextTable table = NumberTable({"TAGS OF", "10TH PERCENTILE", "MEDIAN", "90TH"});
  for (const auto& [name, all] : values)
    table.AddRow(
        {name, Fixed(Percentile(all, 10)), Fixed(Percentile(all, 50)), Fixed(Percentile(all, 90))});
  Report::Print("Last.fm: conductance in the graph of tags that share items", table);
}

void ReportFriends(const Snapshot& snapshot, const CommunityTables& tables, Report& report) {
  const Graph own = ToGraph(tables.parts[Number(Kind::kUsers)].memberships);
  const Rows<Arc>& friends = OrThrow(snapshot.follows())->arcs;
  const uint32_t users = own.size();
  const Graph main = Heaviest(own, 1);
  const auto shares = [](std::span<const Arc> a, std::span<const Arc> b) {
    return std::ranges::find_first_of(a, b, {}, &Arc::target, &Arc::target) != a.end() ? 1.0 : 0.0;
  };
  Random random(1);
  TextTable table = NumberTable({"PAIR", "SHARE A COMMUNITY", "SHARE THEIR STRONGEST"});
  std::vector<double> rates;
  for (const int distance : {1, 2, 0}) {
    std::vector<double> any;
    std::vector<double> strongest;
    for (uint32_t user = 0; user < users; ++user) {
      for (const Arc& link : friends[user]) {
        const std::span<const Arc> further = friends[link.target];
        const uint32_t other = std::array{random.Below(users), link.target,
                                          further[random.Below(further.size())].target}[distance];
        if (other == user || (distance == 2 && shares(friends[user], std::array{Arc{other}}) > 0))
          continue;
        any.push_back(shares(own[user], own[other]));
        strongest.push_back(shares(main[user], main[other]));
      }
    }
    table.AddRow({std::array{"At random", "Friends", "Two links apart"}[distance], Fixed(Mean(any)),
                  Fixed(Mean(strongest))});
    rates.push_back(Mean(any));
  }
  Report::Print("Last.fm: pairs of users", table);
  report.AtLeast("Friends who share a community / random pairs", rates[0] / rates[2], 1);
}

// What sampling loses on real taggings, of as many users as the exact line graph can take.
void ReportSampling(Report& report) {
  constexpr uint32_t kOneUserIn = 12;
  std::array<std::map<std::string, uint32_t>, 3> numbers;
  std::vector<Tagging> taggings;
  for (const auto& row : SplitRows(ReadText(DataPath("lastfm/user_taggedartists.dat")))) {
    if (row[0] == "userID" || std::stoul(row[0]) % kOneUserIn != 0) continue;
    const auto number = [&](size_t column) {
      return numbers[column].emplace(row[column], numbers[column].size()).first->second;
    };
    taggings.push_back({UserId{number(0)}, ItemId{number(1)}, TagId{number(2)}});
  }
  std::ranges::sort(taggings);
  const FlowGraph exact = UndirectedFlow(MakeLineGraph(taggings, {.max_pairs = UINT64_MAX}, 1));
  const FlowGraph sampled = UndirectedFlow(MakeLineGraph(taggings, {.max_pairs = 0}, 1));
  report.AtMost("Codelength on the exact line graph: clusters of the sampled one / its own",
                Codelength(exact, ClusterTriples(taggings, sampled, {}, 1)) /
                    Codelength(exact, ClusterTriples(taggings, exact, {}, 1)),
                1.05);
}

}  // namespace

void BenchOverlapGenerator(Report& report) {
  TextTable table = NumberTable({"BETA, GAMMA", "EXACT", "SAMPLED"});
  double exact = 1;
  double sampled = 1;
  const auto add = [&](double beta, double gamma) {
    const std::array scores = {MeanNmi(beta, gamma, UINT64_MAX), MeanNmi(beta, gamma, 0)};
    table.AddRow({fmt::format("{:.1f}, {:.1f}", beta, gamma), Fixed(scores[0]), Fixed(scores[1])});
    exact = std::min(exact, scores[0]);
    sampled = std::min(sampled, scores[1]);
  };
  for (int tenths = 1; tenths <= 10; ++tenths) add(tenths / 10.0, 0.1);
  for (int tenths = 2; tenths <= 10; ++tenths) add(0.2, tenths / 10.0);
  Report::Print("The paper's generator: overlapping NMI, as the mean of three seeds", table);
  report.AtLeast("Lowest NMI, exact line graph", exact, 0.95);
  report.AtLeast("Lowest NMI, sampled", sampled, 0.90);
  // These have enough taggings for the search to start from their entities.
  for (const double gamma : {0.1, 0.5, 1.0})
    report.AtLeast(fmt::format("NMI with 2,000 of each kind, sampled, at 0.2, {:.1f}", gamma),
                   MeanNmi(0.2, gamma, 0, 2000), 0.90);
}

void BenchOverlap(Report& report) {
  const BuiltIndex index(LastFmTables() + Arguments{"--stages", "overlap"});
  report.CostAtMost("Overlap stage on Last.fm, seconds",
                    StageOf(index.Manifest(), "overlap").seconds(), 60);
  report.CostAtMost("Its peak memory, MB", static_cast<double>(index.build().peak_bytes) / 1e6,
                    2000);
  const Engine engine(index);
  const Snapshot& snapshot = engine.snapshot();
  const CommunityTables& tables = *OrThrow(snapshot.overlap());
  const std::span<const uint32_t> sizes = tables.support;
  const double taggings = StatOf(index.Manifest(), "overlap", "taggings");
  double in_dust = 0;
  for (const uint32_t size : sizes) in_dust += size < 10 ? size : 0;
  double in_private = 0;
  for (uint32_t theme = 0; theme < tables.size(); ++theme)
    in_private += tables.parts[Number(Kind::kUsers)].members[theme].size() <= 3 ? sizes[theme] : 0;
  TextTable table = NumberTable({"COMMUNITIES", "MEDIAN TAGGINGS", "SHARE IN THE LARGEST",
                                 "IN THOSE UNDER 10", "IN THOSE OF 3 USERS OR FEWER"});
  table.AddRow({WithCommas(sizes.size()), WithCommas(sizes[sizes.size() / 2]),
                Fixed(sizes[0] / taggings), Fixed(in_dust / taggings),
                Fixed(in_private / taggings)});
  Report::Print("Last.fm: overlapping communities", table);
  report.AtMost("Share of the taggings in the largest theme", sizes[0] / taggings, 0.1);
  // The other tables change only how entities are numbered.
  const BuiltIndex alone({"--taggings", DataPath("lastfm/user_taggedartists.dat"), "--tags",
                          DataPath("lastfm/tags.dat"), "--tags-encoding", "windows-1252",
                          "--stages", "overlap"});
  report.AtMost("Change in their number with the taggings and tags alone",
                std::abs((StatOf(alone.Manifest(), "overlap", "communities") / tables.size()) - 1),
                0.1);
  ReportSampling(report);
  ReportConductance(snapshot, tables);
  ReportFriends(snapshot, tables, report);

  const Catalog& users = snapshot.catalog(Kind::kUsers);
  std::map<std::string, std::vector<double>> times;
  for (uint32_t user = 0; user < users.size(); ++user) {
    v1::ListOverlappingCommunitiesRequest list;
    times["ListOverlappingCommunities, 100 of all"].push_back(
        engine.Ask<v1::ListOverlappingCommunitiesResponse>(list));
    list.mutable_user_id()->assign(users.ids[user]);
    times["ListOverlappingCommunities, a user's"].push_back(
        engine.Ask<v1::ListOverlappingCommunitiesResponse>(list));
    v1::ListMembersRequest members;
    members.set_community_id(tables.names[user % tables.size()]);
    times["ListMembers"].push_back(engine.Ask<v1::ListMembersResponse>(members));
    v1::RecommendRequest recommend;
    recommend.set_user_id(list.user_id());
    times["Recommend"].push_back(engine.Ask<v1::RecommendResponse>(recommend));
  }
  for (const auto& [name, all] : times)
    report.CostAtMost(name + ": median ms", Percentile(all, 50), 0.5);
}

}  // namespace coterie
