// How well the cuts of the tree match people's own groups, and whether they keep the need.

#include <functional>
#include <map>
#include <stdexcept>

#include "fmt/format.h"

#include "common/base/ids.h"
#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "tests/bench/cases.h"
#include "tests/bench/stage_quality.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using CutRequest = v1::GetPersonalizedCommunitiesRequest;

// A partition of the graph, as far as one case looks at it.
struct Division {
  Homes homes;
  std::map<std::string, double> sizes;
  double in_catch_alls = 0;  // Of the need.
  double milliseconds = 0;
};

Division FixedDivision(const std::vector<std::vector<std::string>>& modules, size_t levels) {
  Division division{.homes = FixedHomes(modules, levels)};
  for (const auto& [id, home] : division.homes) ++division.sizes[home];
  return division;
}

enum class CutMethod : uint8_t { kModularity, kGenetic, kGuided };
enum class NeedForm : uint8_t { kVertices, kText, kUser };

Division Ask(const Client& client, const Case& one, CutMethod method, NeedForm form) {
  CutRequest request;
  if (method != CutMethod::kModularity) request.set_method(v1::PRUNING_METHOD_GENETIC);
  request.mutable_genetic()->set_guided(method == CutMethod::kGuided);
  *request.mutable_need() = NeedOf(one.need);
  if (form == NeedForm::kText) request.mutable_need()->set_text(one.text);
  if (form == NeedForm::kUser) request.mutable_need()->set_user_id(one.user);
  for (const auto& group : one.groups)
    request.mutable_locate_ids()->Add(group.begin(), group.end());
  v1::GetPersonalizedCommunitiesResponse response;
  Division division{.milliseconds = Milliseconds(
                        [&] { response = OrThrow(client.GetPersonalizedCommunities(request)); })};
  division.homes = {response.locations().begin(), response.locations().end()};
  for (const auto& community : response.communities()) {
    division.sizes[community.id()] = community.size();
    division.in_catch_alls += community.is_catch_all() ? community.need_share() : 0;
  }
  return division;
}

// The median, over all vertices, of the size of the vertex's community.
double Far(const Division& division, double vertices) {
  std::vector<double> sizes;
  double total = 0;
  for (const auto& [id, size] : division.sizes) total += sizes.emplace_back(size);
  if (total != vertices) throw std::runtime_error("an answer is not a partition");
  std::ranges::sort(sizes);
  size_t i = 0;
  for (double passed = sizes[0]; 2 * passed < vertices;) passed += sizes[++i];
  return sizes[i];
}

struct Means {
  double adjusted_rand = 0;
  double f1 = 0;
  double near = 0;
  double far = 0;
  double communities = 0;
  double in_catch_alls = 0;
  double milliseconds = 0;
};

using Divider = std::function<const Division&(const Case&)>;

Means Evaluate(const std::vector<Case>& cases, double vertices, const Divider& divide) {
  Means means;
  const auto add = [&](double& mean, double value) {
    mean += value / static_cast<double>(cases.size());
  };
  for (const Case& one : cases) {
    const Division& division = divide(one);
    std::vector<double> sizes;
    for (const Ids& group : one.groups) {
      for (const std::string& id : group) sizes.push_back(division.sizes.at(division.homes.at(id)));
    }
    const PairScores scores = ScoreCase(one, division.homes);
    add(means.adjusted_rand, scores.adjusted_rand);
    add(means.in_catch_alls, division.in_catch_alls);
    add(means.milliseconds, division.milliseconds);
    add(means.f1, scores.f1);
    add(means.near, Percentile(sizes, 50));
    add(means.far, Far(division, vertices));
    add(means.communities, static_cast<double>(division.sizes.size()));
  }
  return means;
}

// Of needs of ten vertices from the cases, the weight in communities of over a tenth of the graph.
double BuriedShare(const Client& client, const std::vector<Case>& cases, double vertices) {
  Random random(1);
  std::vector<double> shares;
  for (Case one : cases) {
    random.Shuffle(one.need);
    one.need.resize(10);
    CutRequest request;
    *request.mutable_need() = NeedOf(one.need);
    const auto response = OrThrow(client.GetPersonalizedCommunities(request));
    shares.push_back(0);
    for (const auto& community : response.communities())
      shares.back() += community.size() > vertices / 10 ? community.need_share() : 0;
  }
  return Mean(shares);
}

// Prints every method's row, and returns the default's ARI.
double CompareMethods(const CaseSet& set, const BuiltIndex& index, Report& report) {
  const auto modules = index.Export("modules");
  const auto vertices = static_cast<double>(modules.size());
  TextTable table =
      NumberTable({"METHOD", "ARI", "F1", "NEAR", "FAR", "COMMUNITIES", "IN CATCH-ALLS", "MS"});
  Division division;
  const auto add_row = [&](const std::string& method, const Divider& divide) {
    const Means means = Evaluate(set.cases, vertices, divide);
    table.AddRow({method, Fixed(means.adjusted_rand), Fixed(means.f1), Fixed(means.near, 0),
                  Fixed(means.far, 0), Fixed(means.communities, 0), Fixed(means.in_catch_alls, 2),
                  Fixed(means.milliseconds, 1)});
    return means;
  };
  double best_fixed = 0;
  for (const auto& [method, levels] : {std::pair{"One community", 0},
                                       {"Fixed: Infomap's top modules", 1},
                                       {"Fixed: Infomap's finest modules", 99}}) {
    division = FixedDivision(modules, levels);
    best_fixed = std::max(best_fixed, add_row(method, [&](const Case&) -> const Division& {
                                        return division;
                                      }).adjusted_rand);
  }
  const TestServer server(index.path());
  const auto asking = [&](CutMethod method, NeedForm form) -> Divider {
    return [&, method, form](const Case& one) -> const Division& {
      return division = Ask(server.client(), one, method, form);
    };
  };
  constexpr CutMethod kDefault = CutMethod::kModularity;
  const Means standard = add_row("The default cut", asking(kDefault, NeedForm::kVertices));
  add_row("Genetic", asking(CutMethod::kGenetic, NeedForm::kVertices));
  const Means guided = add_row("Genetic, guided", asking(CutMethod::kGuided, NeedForm::kVertices));
  // Its fitness is too coarse for small circles of people, where the finest modules still win.
  const bool has_circles = set.name == "Twitter" || set.name == "Facebook";
  report.AtLeast(set.name + ": guided ARI / the best fixed one's",
                 guided.adjusted_rand / best_fixed, has_circles ? 0.78 : 0.95);
  report.AtMost(set.name + ": guided, need in catch-alls", guided.in_catch_alls, 0.05);
  report.CostAtMost(set.name + ": guided, mean ms over gRPC", guided.milliseconds, 20);
  if (std::ranges::count(set.tables, "--items") > 0) {
    add_row("The default cut, text need", asking(kDefault, NeedForm::kText));
    add_row("Genetic, text need", asking(CutMethod::kGenetic, NeedForm::kText));
  }
  if (!set.cases[0].user.empty()) {
    const Means by_user = add_row("The default cut, user_id", asking(kDefault, NeedForm::kUser));
    report.AtLeast(set.name + ": ARI by user_id / by the follows",
                   by_user.adjusted_rand / standard.adjusted_rand, 0.9);
  }
  Report::Print(set.name + ": means over " + Counted(set.cases.size(), "case"), table);
  report.AtMost(set.name + ": near / far", standard.near / standard.far, 0.9);
  report.AtMost(set.name + ": need of ten in huge communities",
                BuriedShare(server.client(), set.cases, vertices), 0.03);
  return standard.adjusted_rand;
}

}  // namespace

void BenchPersonalized(Report& report) {
  constexpr double kMeanAri = 0.31;
  // Infomap 2.15.1's: multilevel, undirected, one trial.
  const std::map<std::string, double> reference_bits = {{"Cora", 7.374}, {"Last.fm", 6.314}};
  const std::map<std::string, double> least_ari = {
      {"Cora", 0.21}, {"Last.fm", 0.18}, {"AotM", 0.08}};
  std::vector<CaseSet> sets = PersonalCases();
  std::vector<double> aris;
  for (const CaseSet& set : sets) {
    const BuiltIndex index(set.tables + Arguments{"--stages", "tree,embedding", "--tune", "off"});
    aris.push_back(CompareMethods(set, index, report));
    if (least_ari.contains(set.name))
      report.AtLeast(set.name + ": ARI", aris.back(), least_ari.at(set.name));
    if (!reference_bits.contains(set.name)) continue;
    report.AtMost(set.name + ": codelength, bits", StatOf(index.Manifest(), "tree", "codelength"),
                  1.005 * reference_bits.at(set.name));
  }
  report.AtLeast("The default cut: mean ARI", Mean(aris), kMeanAri);

  const CaseSet described = {"Cora, with titles", CoraTables(), sets[0].cases};
  CompareMethods(described,
                 BuiltIndex(described.tables + Arguments{"--stages", "tree,embedding,text"}),
                 report);
  const CaseSet derived = {"Last.fm, from interests",
                           {"--interests", DataPath("lastfm/user_artists.dat")},
                           sets[1].cases};
  CompareMethods(derived, BuiltIndex(derived.tables + Arguments{"--stages", "tree,embedding"}),
                 report);
}

void BenchEmbedding(Report& report) {
  Topics topics = CoraTopics();
  for (const auto& [method, least] : {std::pair{"spectral", 0.50}, {"node2vec", 0.485}}) {
    const BuiltIndex cora(CoraTables() +
                          Arguments{"--stages", "tree,embedding", "--embedding", method});
    report.AtLeast(fmt::format("Cora, {}: precision", method),
                   EmbeddingPrecision(cora, topics, kNone), least);
  }

  topics.clear();
  const std::vector<Ids> communities = DblpCommunities();
  for (size_t number = 0; number < communities.size(); ++number) {
    for (const std::string& id : communities[number]) topics[id].insert(std::to_string(number));
  }
  const BuiltIndex dblp(
      {"--links", DataPath("graphs/dblp.csv.gz"), "--undirected", "--stages", "tree,embedding"});
  report.AtLeast("DBLP, spectral: precision", EmbeddingPrecision(dblp, topics, 3000), 0.57);
  const v1::Manifest manifest = dblp.Manifest();
  report.CostAtMost("DBLP, spectral: seconds", StageOf(manifest, "embedding").seconds(),
                    2 * StageOf(manifest, "tree").seconds());
}

}  // namespace coterie
