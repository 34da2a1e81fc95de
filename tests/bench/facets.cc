// How well facets match people's own groups, what they discover, and how long they take.

#include <set>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "tests/bench/cases.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/bench/ward.h"

namespace coterie {
namespace {

constexpr int kSeeds = 5;
constexpr int kSuggestionsToRead = 50;

v1::FindFacetsResponse FacetsOf(const Engine& engine, const Ids& need, int suggestions) {
  v1::FindFacetsRequest request;
  *request.mutable_need() = NeedOf(need);
  request.set_max_suggestions(suggestions);
  v1::FindFacetsResponse copy;
  engine.Ask<v1::FindFacetsResponse>(request, [&](const auto& response) { copy = response; });
  return copy;
}

Homes HomesIn(const v1::FindFacetsResponse& response) {
  Homes homes;
  for (int facet = 0; facet < response.facets_size(); ++facet) {
    for (const v1::Entity& member : response.facets(facet).members())
      homes[member.id()] = std::to_string(facet);
  }
  return homes;
}

// Every third member of each group is taken out of the need. This is the share of them among the
// suggestions of the facet that holds most of the group's other members, as a mean over groups.
double Discovery(const Engine& engine, const Case& one) {
  std::set<std::string> hidden;
  for (const Ids& group : one.groups) {
    for (size_t i = 2; i < group.size(); i += 3) hidden.insert(group[i]);
  }
  Ids need = one.need;
  std::erase_if(need, [&](const std::string& id) { return hidden.contains(id); });
  const v1::FindFacetsResponse response = FacetsOf(engine, need, kSuggestionsToRead);
  std::vector<double> shares;
  for (const Ids& group : one.groups) {
    const auto in_group = [&](const v1::Entity& entity) {
      return std::ranges::count(group, entity.id()) > 0;
    };
    const v1::Facet& home = *std::ranges::max_element(
        response.facets(), {},
        [&](const v1::Facet& facet) { return std::ranges::count_if(facet.members(), in_group); });
    const auto found =
        std::ranges::count_if(home.suggestions(), in_group, &v1::FacetSuggestion::entity);
    const size_t sought = group.size() / 3;
    shares.push_back(static_cast<double>(found) / static_cast<double>(sought));
  }
  return Mean(shares);
}

// Needs of `size` are made of whole cases, one after another, and then filled up at random.
std::vector<double> FacetTimes(const Engine& engine, const std::vector<Case>& cases, size_t size,
                               size_t count) {
  const Catalog& catalog = engine.snapshot().catalog(engine.snapshot().default_graph());
  Random random(1);
  std::vector<double> times;
  for (size_t first = 0; first < count; ++first) {
    std::set<std::string> need;
    for (size_t i = 0; i < cases.size() && need.size() < size; ++i) {
      for (const std::string& id : cases[(first + i) % cases.size()].need) {
        if (need.size() < size) need.insert(id);
      }
    }
    while (need.size() < std::min<size_t>(size, catalog.size()))
      need.emplace(catalog.ids[random.Below(catalog.size())]);
    v1::FindFacetsRequest request;
    *request.mutable_need() = NeedOf({need.begin(), need.end()});
    times.push_back(engine.Ask<v1::FindFacetsResponse>(request));
  }
  return times;
}

// By row, the mean over the cases for each seed.
using Figures = std::map<std::string, std::vector<double>>;

// Gives each row's value for each case, on an index that is built with `flags`.
using Scorer = Figures (*)(const CaseSet& set, const Arguments& flags);

Figures ScoreFacets(const CaseSet& set, const Arguments& flags) {
  const BuiltIndex index(flags);
  const Engine engine(index);
  const auto modules = index.Export("modules");
  const std::array fixed = {FixedHomes(modules, 0), FixedHomes(modules, 1),
                            FixedHomes(modules, kNone)};
  Figures by_case;
  for (const Case& one : set.cases) {
    const v1::FindFacetsResponse facets = FacetsOf(engine, one.need, 0);
    by_case["ARI: one community"].push_back(ScoreCase(one, fixed[0]).adjusted_rand);
    by_case["ARI: fixed, top modules"].push_back(ScoreCase(one, fixed[1]).adjusted_rand);
    by_case["ARI: fixed, finest modules"].push_back(ScoreCase(one, fixed[2]).adjusted_rand);
    by_case["ARI: facets"].push_back(ScoreCase(one, HomesIn(facets)).adjusted_rand);
    by_case["Discovery"].push_back(Discovery(engine, one));
    by_case["Facets for a case"].push_back(facets.facets_size());
  }
  by_case["ARI: Ward"] = {BestWardAri(engine.snapshot(), set.cases)};
  return by_case;
}

Figures ScoreNode2Vec(const CaseSet& set, const Arguments& flags) {
  const Engine engine(BuiltIndex(flags + Arguments{"--walks", "4", "--walk-length", "40"}));
  return {{"ARI: Ward on node2vec", {BestWardAri(engine.snapshot(), set.cases)}}};
}

Figures Measure(const CaseSet& set, Scorer score, int seeds) {
  Figures figures;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Arguments flags = {"--stages", "tree,embedding", "--tune",
                             "off",      "--seed",         std::to_string(seed)};
    for (const auto& [row, values] : score(set, set.tables + flags))
      figures[row].push_back(Mean(values));
  }
  return figures;
}

std::vector<Figures> Compare(const std::vector<CaseSet>& sets, Scorer score,
                             int seed_count = kSeeds) {
  std::vector<std::string> titles = {"FIGURE"};
  std::vector<Figures> all;
  for (const CaseSet& set : sets) {
    titles.push_back(set.name);
    all.push_back(Measure(set, score, seed_count));
  }
  TextTable table = NumberTable(titles);
  for (const auto& [row, unused] : all[0]) {
    std::vector<std::string> cells = {row};
    for (const Figures& figures : all) {
      const std::vector<double>& seeds = figures.at(row);
      cells.push_back(fmt::format("{:.3f} ({:.3f})", Mean(seeds), std::ranges::min(seeds)));
    }
    table.AddRow(cells);
  }
  Report::Print(fmt::format("Means over the cases and {}, and the lowest seed's",
                            Counted(seed_count, "seed")),
                table);
  return all;
}

void CheckFacets(int seeds, Report& report) {
  constexpr std::array kAri = {0.27, 0.20, 0.135, 0.39, 0.50, 0.60};
  constexpr std::array kDiscovery = {0.53, 0.27, 0.07, 0.60, 0.30, 0.79};
  constexpr std::array kDescribedAri = {0.275, 0.26};
  const std::vector<CaseSet> sets = PersonalCases();
  const std::vector<Figures> all = Compare(sets, ScoreFacets, seeds);
  std::vector<double> aris;
  for (size_t i = 0; i < sets.size(); ++i) {
    report.AtLeast(sets[i].name + ": facets' ARI",
                   aris.emplace_back(Mean(all[i].at("ARI: facets"))), kAri.at(i));
    report.AtLeast(sets[i].name + ": discovery", Mean(all[i].at("Discovery")), kDiscovery.at(i));
  }
  report.AtLeast("Facets: mean ARI from links alone", Mean(aris), 0.36);
  const TempFolder folder;
  const std::vector<Figures> described = Compare(DescribedCases(folder), ScoreFacets, seeds);
  for (size_t i = 0; i < described.size(); ++i)
    report.AtLeast(sets[i].name + ", described: facets' ARI",
                   aris[i] = Mean(described[i].at("ARI: facets")), kDescribedAri.at(i));
  report.AtLeast("Facets: mean ARI with those descriptions", Mean(aris), 0.375);
}

}  // namespace

void BenchFacets(Report& report) { CheckFacets(kSeeds, report); }

void BenchFacetsOnce(Report& report) { CheckFacets(1, report); }

void BenchAlternatives(Report& /*report*/) { Compare(PersonalCases(), ScoreNode2Vec, 1); }

void BenchFacetsOnCircles(Report& report) {
  const std::vector<CaseSet> sets = SmallCircleCases();
  const std::vector<Figures> all = Compare(sets, ScoreFacets);
  for (size_t i = 0; i < sets.size(); ++i)
    report.AtLeast(sets[i].name + ": facets' ARI / Ward's",
                   Mean(all[i].at("ARI: facets")) / Mean(all[i].at("ARI: Ward")), 1);
}

void BenchFacetsSpeed(Report& report) {
  for (const CaseSet& set : PersonalCases()) {
    const BuiltIndex index(set.tables + Arguments{"--stages", "tree,embedding"});
    const Engine engine(index);
    const std::vector<double> times = FacetTimes(engine, set.cases, 100, 1000);
    report.CostAtMost(set.name + ": facets of 100, median ms", Percentile(times, 50), 1);
    report.CostAtMost(set.name + ": facets of 100, 99th percentile ms", Percentile(times, 99), 5);
    report.CostAtMost(set.name + ": facets of 10,000, median ms",
                      Percentile(FacetTimes(engine, set.cases, 10'000, 20), 50), 50);
  }
}

}  // namespace coterie
