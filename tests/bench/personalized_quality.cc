#include <functional>
#include <map>
#include <stdexcept>

#include "google/protobuf/struct.pb.h"

#include "common/base/strings.h"
#include "tests/bench/pair_scores.h"
#include "tests/bench/stage_quality.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

// One person's need, and the groups that they see in the graph.
struct Case {
  std::vector<std::string> need;
  std::string text;
  std::vector<std::vector<std::string>> groups;
};

// A partition of the graph, as far as one case looks at it.
struct Division {
  std::map<std::string, std::string> community_of;
  std::map<std::string, double> sizes;
};

std::vector<Case> ReadCases(const std::string& path) {
  const auto strings = [](const google::protobuf::Value& list) {
    std::vector<std::string> result;
    for (const auto& value : list.list_value().values()) result.push_back(value.string_value());
    return result;
  };
  std::vector<Case> cases;
  const std::string text = ReadText(path);
  for (const std::string_view line : Split(Trim(text), '\n')) {
    auto json = Parse<google::protobuf::Struct>(line);
    auto& fields = *json.mutable_fields();
    cases.push_back({.need = strings(fields["need"]), .text = fields["text"].string_value()});
    for (const auto& group : fields["groups"].list_value().values())
      cases.back().groups.push_back(strings(group));
  }
  return cases;
}

// The modules of the export, cut to their first `levels`.
Division FixedDivision(const std::vector<std::vector<std::string>>& modules, size_t levels) {
  Division division;
  for (const auto& row : modules) {
    std::vector<std::string_view> path = Split(row[1], ':');
    path.resize(std::min(levels, path.size()));
    ++division.sizes[division.community_of[row[0]] = Join({path.begin(), path.end()}, ":")];
  }
  return division;
}

Division Ask(const Client& client, const Case& one, v1::PruningMethod method, bool by_text) {
  v1::GetPersonalizedCommunitiesRequest request;
  request.set_method(method);
  for (const std::string& id : one.need)
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(id);
  if (by_text) request.mutable_need()->set_text(one.text);
  for (const auto& group : one.groups)
    request.mutable_locate_ids()->Add(group.begin(), group.end());
  const auto response = OrThrow(client.GetPersonalizedCommunities(request));
  Division division{.community_of = {response.locations().begin(), response.locations().end()}};
  for (const auto& community : response.communities())
    division.sizes[community.id()] = community.size();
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
  PairScores pairs;
  double near = 0;
  double far = 0;
  double communities = 0;
};

Means Evaluate(const std::vector<Case>& cases, double vertices,
               const std::function<Division(const Case&)>& divide) {
  Means means;
  const auto add = [&](double& mean, double value) {
    mean += value / static_cast<double>(cases.size());
  };
  for (const Case& one : cases) {
    const Division division = divide(one);
    std::vector<Placement> placements;
    std::vector<double> sizes;
    for (size_t group = 0; group < one.groups.size(); ++group) {
      for (const std::string& id : one.groups[group]) {
        placements.push_back({group, division.community_of.at(id)});
        sizes.push_back(division.sizes.at(placements.back().community));
      }
    }
    const PairScores scores = ScorePairs(placements);
    add(means.pairs.adjusted_rand, scores.adjusted_rand);
    add(means.pairs.f1, scores.f1);
    add(means.pairs.rand, scores.rand);
    add(means.pairs.jaccard, scores.jaccard);
    add(means.near, Percentile(sizes, 50));
    add(means.far, Far(division, vertices));
    add(means.communities, static_cast<double>(division.sizes.size()));
  }
  return means;
}

// Prints every method's row, and returns the default's.
Means CompareMethods(const std::string& name, const BuiltIndex& index,
                     const std::string& cases_file) {
  const std::vector<Case> cases = ReadCases(DataPath(cases_file));
  const auto modules = index.Export("modules");
  TextTable table =
      NumberTable({"METHOD", "ARI", "F1", "RAND", "JACCARD", "NEAR", "FAR", "COMMUNITIES"});
  const auto add_row = [&](const std::string& method,
                           const std::function<Division(const Case&)>& divide) {
    const Means means = Evaluate(cases, static_cast<double>(modules.size()), divide);
    table.AddRow({method, Fixed(means.pairs.adjusted_rand), Fixed(means.pairs.f1),
                  Fixed(means.pairs.rand), Fixed(means.pairs.jaccard), Fixed(means.near, 0),
                  Fixed(means.far, 0), Fixed(means.communities, 0)});
    return means;
  };
  for (const auto& [method, levels] : {std::pair{"One community", 0},
                                       {"Fixed: Infomap's top modules", 1},
                                       {"Fixed: Infomap's finest modules", 99}}) {
    add_row(method, [division = FixedDivision(modules, levels)](const Case&) { return division; });
  }
  const TestServer server(index.path());
  const auto asking = [&](v1::PruningMethod method, bool by_text) {
    return [&server, method, by_text](const Case& one) {
      return Ask(server.client(), one, method, by_text);
    };
  };
  const Means standard =
      add_row("Modularity cut (default)", asking(v1::PRUNING_METHOD_UNSPECIFIED, false));
  add_row("Genetic", asking(v1::PRUNING_METHOD_GENETIC, false));
  if (!cases[0].text.empty()) {
    add_row("Modularity cut, text need", asking(v1::PRUNING_METHOD_UNSPECIFIED, true));
    add_row("Genetic, text need", asking(v1::PRUNING_METHOD_GENETIC, true));
  }
  Report::Print(name + ": means over " + Counted(cases.size(), "case"), table);
  return standard;
}

void CheckBars(Report& report, const std::string& name, const BuiltIndex& index,
               const std::string& cases_file, double min_ari, double reference_bits) {
  const Means means = CompareMethods(name, index, cases_file);
  report.AtLeast(name + ": ARI", means.pairs.adjusted_rand, min_ari);
  report.AtMost(name + ": near / far", means.near / means.far, 0.5);
  report.AtMost(name + ": codelength, bits", StatOf(index.Manifest(), "tree", "codelength"),
                1.005 * reference_bits);
}

}  // namespace

// The reference codelengths are those of Infomap 2.15.1: multilevel, undirected, one trial.
void BenchPersonalized(Report& report) {
  const BuiltIndex cora(CoraTables());
  CheckBars(report, "Cora", cora, "cora/personalized_cases.jsonl", 0.21, 7.374);
  report.AtLeast("Cora: embedding precision", EmbeddingPrecision(cora, DataPath("cora/topics.tsv")),
                 0.485);

  const BuiltIndex last_fm({"--item-links", DataPath("lastfm/artist_links.tsv")});
  CheckBars(report, "Last.fm", last_fm, "lastfm/personalized_cases.jsonl", 0.18, 6.314);

  const BuiltIndex derived({"--interests", DataPath("lastfm/user_artists.dat")});
  CompareMethods("Last.fm, with the item graph derived from interests", derived,
                 "lastfm/personalized_cases.jsonl");
}

}  // namespace coterie
