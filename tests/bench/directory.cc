// Whether the directory is worth browsing, and its titles are true.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "coterie/v1/communities.pb.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/bench/title_judge.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using Counts = std::map<std::string, double>;

// That of two random divisions with these sizes, by the hypergeometric law.
double ExpectedInformation(const Counts& first, const Counts& second, double all) {
  std::array<std::map<int, double>, 2> of_size;
  for (const auto& [name, size] : first) ++of_size[0][static_cast<int>(size)];
  for (const auto& [name, size] : second) ++of_size[1][static_cast<int>(size)];
  const auto log_factorial = [](double count) { return std::lgamma(count + 1); };
  double expected = 0;
  for (const auto& [a, with_a] : of_size[0]) {
    for (const auto& [b, with_b] : of_size[1]) {
      for (int both = std::max(1, a + b - static_cast<int>(all)); both <= std::min(a, b); ++both) {
        const double log_chance = log_factorial(a) + log_factorial(b) + log_factorial(all - a) +
                                  log_factorial(all - b) - log_factorial(all) -
                                  log_factorial(both) - log_factorial(a - both) -
                                  log_factorial(b - both) - log_factorial(all - a - b + both);
        expected +=
            with_a * with_b * both / all * std::log(all * both / a / b) * std::exp(log_chance);
      }
    }
  }
  return expected;
}

// Normalized by the mean of the two entropies.
double AdjustedMutualInformation(const std::vector<std::pair<std::string, std::string>>& pairs) {
  Counts first;
  Counts second;
  std::map<std::pair<std::string, std::string>, double> both;
  for (const auto& pair : pairs) {
    ++first[pair.first];
    ++second[pair.second];
    ++both[pair];
  }
  const auto all = static_cast<double>(pairs.size());
  double information = 0;
  for (const auto& [pair, count] : both)
    information += count / all * std::log(all * count / first[pair.first] / second[pair.second]);
  double entropy = 0;
  for (const Counts* side : {&first, &second}) {
    for (const auto& [name, size] : *side) entropy -= size / all * std::log(size / all) / 2;
  }
  const double expected = ExpectedInformation(first, second, all);
  return (information - expected) / (entropy - expected);
}

// `classes` has a vertex and a class on each row, of which its first counts.
double BestAmi(const BuiltIndex& index, const TableRows& classes) {
  std::map<std::string, std::vector<std::string>> paths;  // A new directory has its parents first.
  for (const auto& row : index.Export("memberships")) {
    if (row[0].starts_with("items-") && row[1] == "item") paths[row[2]].push_back(row[0]);
  }
  std::map<std::string, std::string> class_of;
  for (const auto& row : classes) class_of.try_emplace(row[0], row[1]);
  double best = 0;
  for (size_t level = 0;
       level < static_cast<size_t>(StatOf(index.Manifest(), "directory", "levels")); ++level) {
    std::vector<std::pair<std::string, std::string>> pairs;
    for (const auto& [vertex, path] : paths) {
      if (class_of.contains(vertex))
        pairs.emplace_back(path[std::min(level, path.size() - 1)], class_of[vertex]);
    }
    best = std::max(best, AdjustedMutualInformation(pairs));
  }
  return best;
}

struct Browsing {
  std::map<std::string, std::vector<std::string>> members;
  std::vector<double> leaves;
  std::vector<double> children;  // The top's first.
  double repeated = 0;
  double untrue = 0;
};

void Browse(const Engine& engine, const std::string& parent, TitleJudge* judge, Browsing& seen) {
  v1::ListCommunitiesRequest request;
  request.set_parent_id(parent);
  v1::ListCommunitiesResponse page;
  engine.Ask<v1::ListCommunitiesResponse>(request, [&](const auto& response) { page = response; });
  seen.children.push_back(page.communities_size());
  std::set<std::string> titles;
  for (const v1::Community& community : page.communities()) {
    seen.repeated += titles.insert(community.title()).second ? 0 : 1;
    seen.untrue += judge == nullptr || judge->IsTrue(community, community.top_items(),
                                                     seen.members[community.id()])
                       ? 0
                       : 1;
    if (community.child_count() > 0) Browse(engine, community.id(), judge, seen);
    if (community.child_count() == 0 && !community.is_catch_all())
      seen.leaves.push_back(community.size());
  }
}

double LinkedShareInCatchAll(const Snapshot& snapshot) {
  const Kind kind = snapshot.default_graph();
  const CommunityTables& directory = *snapshot.communities().FindFamily(KindName(kind));
  const OrderedGraph& graph = OrThrow(snapshot.graph(kind))->graph;
  double linked = 0;
  double in_catch_all = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.links[graph.order.position(vertex)].empty()) continue;
    ++linked;
    in_catch_all +=
        directory.parts[0].memberships[vertex][0].target == directory.pages->catch_all ? 1 : 0;
  }
  return in_catch_all / linked;
}

}  // namespace

void BenchDirectory(Report& report) {
  const Arguments stages = {"--stages", "tree", "--tune", "off"};
  const std::vector<std::pair<std::string, Arguments>> sets = {
      {"Last.fm", LastFmTables()},
      {"Last.fm's links", {"--item-links", DataPath("lastfm/artist_links.tsv")}},
      {"MovieLens", MovieLensTables()},
      {"Cora", CoraTables()},
      {"Facebook", {"--links", DataPath("facebook/friends.tsv.gz")}},
      {"DBLP", {"--links", DataPath("graphs/dblp.csv.gz"), "--undirected"}}};
  TextTable table = NumberTable(
      {"", "TOP", "MOST CHILDREN", "LEAVES", "LEAST", "MEDIAN", "LARGEST", "CATCH-ALL", "AMI"});
  for (const auto& [name, tables] : sets) {
    const BuiltIndex index(tables + stages);
    const Engine engine(index);
    std::optional<TitleJudge> judge;
    if (engine.snapshot().interests().ok()) judge.emplace(index);
    Browsing seen;
    for (const auto& row : judge ? index.Export("memberships") : TableRows()) {
      if (row[1] == "item") seen.members[row[0]].push_back(row[2]);
    }
    Browse(engine, "", judge ? &*judge : nullptr, seen);
    const double in_catch_all = LinkedShareInCatchAll(engine.snapshot());
    std::string ami;
    if (name == "Cora" || name == "Last.fm's links") {
      const double best =
          BestAmi(index, RowsOf(name == "Cora" ? "cora/topics.tsv" : "lastfm/artist_classes.tsv"));
      ami = Fixed(best);
      report.AtLeast(name + ": AMI of the best level with the classes", best,
                     name == "Cora" ? 0.463 : 0.25);
    }
    table.AddRow({name, Fixed(seen.children[0], 0), Fixed(Percentile(seen.children, 100), 0),
                  std::to_string(seen.leaves.size()), Fixed(Percentile(seen.leaves, 0), 0),
                  Fixed(Percentile(seen.leaves, 50), 0), Fixed(Percentile(seen.leaves, 100), 0),
                  Fixed(in_catch_all), ami});
    report.AtMost(name + ": linked vertices in the catch-all", in_catch_all, 0.05);
    report.AtMost(name + ": siblings with one title", seen.repeated, 0);
    if (judge) report.AtMost(name + ": untrue titles", seen.untrue, 0);
  }
  Report::Print("The directory", table);
}

}  // namespace coterie
