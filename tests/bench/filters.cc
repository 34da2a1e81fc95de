// What a filter costs Recommend, FindSimilar and facets, in time and in the results.

#include <fstream>
#include <set>

#include "common/base/sequences.h"
#include "tests/bench/engine.h"
#include "tests/bench/heavy_tailed.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr uint32_t kShopItems = 1'000'000;
constexpr uint32_t kShopUsers = 200'000;

// With these, every step reads all that there is.
constexpr Budget kUnbounded = {.vectors = 100'000'000, .walk_links = 1'000'000};

// Items lie in nested blocks of 32, 1,024 and 32,768. A user has about 35 of them, around three
// places, and five more see to it that no item is without one. The attributes are drawn at random.
Arguments WriteShop(const TempFolder& folder) {
  Random random(1);
  std::vector<uint32_t> ids = Iota(kShopItems);
  random.Shuffle(ids);
  std::ofstream interests(folder / "interests");
  for (uint32_t user = 0; user < kShopUsers; ++user) {
    for (uint32_t item = 5 * user; item < 5 * (user + 1); ++item)
      interests << 'u' << user << "\ti" << ids[item] << '\n';
    const std::array places = {5 * user, random.Below(kShopItems), random.Below(kShopItems)};
    for (uint32_t left = std::min(1000U, Pareto(30, random)); left > 0; --left) {
      const uint32_t block = std::array{32U, 32U, 1024U, 1024U, 32'768U}[random.Below(5)];
      const uint32_t item = (places[random.Below(3)] / block * block) + Zipf(block, 0.7, random);
      interests << 'u' << user << "\ti" << ids[item % kShopItems] << '\n';
    }
  }
  std::ofstream items(folder / "items");
  items << "id\tyear\tbrand\tin_stock\tregions\tprice\n";
  for (uint32_t item = 0; item < kShopItems; ++item) {
    items << fmt::format("i{}\t{}\tb{}\t{}\t{}\t{:.2f}\n", item, 1926 + random.Below(100),
                         random.Below(100), random.Chance(0.5),
                         std::array{"DE", "DE|FR", "US", "JP|US|DE"}[random.Below(4)],
                         100 * random.Fraction());
  }
  return {"--interests",    folder / "interests", "--items",
          folder / "items", "--items-attributes", "year,brand,in_stock,regions,price",
          "--stages",       "tree,embedding"};
}

// The ids of each list in an answer, and the milliseconds that it took.
struct Lists {
  std::vector<std::set<std::string>> ids;
  double milliseconds = 0;
};

Lists AskFor(const Engine& engine, std::string_view method, uint32_t draw,
             const std::string& filter) {
  const auto any = [&](Kind kind) {
    const Catalog& catalog = engine.snapshot().catalog(kind);
    return std::string(catalog.id(Random(draw).Below(catalog.size())));
  };
  Lists lists;
  const auto add = [&](const auto& results) {
    lists.ids.emplace_back();
    for (const auto& result : results) lists.ids.back().insert(result.entity().id());
  };
  const auto ask = [&]<typename Response>(auto request,
                                          const std::function<void(const Response&)>& inspect) {
    request.set_filter(filter);
    lists.milliseconds = engine.Ask<Response>(request, inspect);
  };
  if (method == "Recommend") {
    v1::RecommendRequest request;
    request.set_user_id(any(Kind::kUsers));
    ask(request,
        std::function([&](const v1::RecommendResponse& page) { add(page.recommendations()); }));
  } else if (method == "FindSimilar") {
    v1::FindSimilarRequest request;
    request.set_id(any(Kind::kItems));
    ask(request, std::function([&](const v1::FindSimilarResponse& page) { add(page.results()); }));
  } else {
    const std::string user = any(Kind::kUsers);
    // One who has only dislikes has no facets.
    if ((*OrThrow(engine.snapshot()
                      .interests()))[engine.snapshot().catalog(Kind::kUsers).Find(user).value_or(0)]
            .empty())
      return lists;
    v1::FindFacetsRequest request;
    request.mutable_need()->set_user_id(user);
    ask(request, std::function([&](const v1::FindFacetsResponse& page) {
          for (const v1::Facet& facet : page.facets()) add(facet.suggestions());
        }));
  }
  return lists;
}

constexpr std::array kFilteredMethods = {"Recommend", "FindSimilar", "FindFacets"};

// The share of the results without any budget that are among the usual ones.
double Agreement(const Engine& engine, const Engine& unbounded, std::string_view method,
                 const std::string& filter, uint32_t draws) {
  double same = 0;
  double all = 0;
  for (uint32_t draw = 0; draw < draws; ++draw) {
    const Lists usual = AskFor(engine, method, draw, filter);
    const Lists whole = AskFor(unbounded, method, draw, filter);
    for (size_t i = 0; i < whole.ids.size(); ++i) {
      for (const std::string& id : whole.ids[i]) same += usual.ids.at(i).contains(id) ? 1 : 0;
      all += static_cast<double>(whole.ids[i].size());
    }
  }
  return same / all;
}

}  // namespace

void BenchFilters(Report& report) {
  const BuiltIndex index(MovieLensTables() + Arguments{"--stages", "tree,embedding"});
  const Engine engine(index);
  const Engine unbounded(index, kUnbounded);
  TextTable table = NumberTable({"FILTER", "RECOMMEND", "SIMILAR", "FACETS"});
  double least = 1;
  for (const std::string filter :
       {"class:Drama", "class:Horror", "class:Documentary", "class:Western AND class:Comedy"}) {
    std::vector<std::string> cells = {filter};
    for (const char* method : kFilteredMethods) {
      const double agreement = Agreement(engine, unbounded, method, filter, 200);
      cells.push_back(Fixed(agreement));
      least = std::min(least, agreement);
    }
    table.AddRow(cells);
  }
  Report::Print("MovieLens: the share of a filtered top 10 that scoring everything gives too",
                table);
  report.AtLeast("Filters: the least such share on MovieLens", least, 0.95);
}

void BenchFiltersSpeed(Report& report) {
  const TempFolder folder;
  const BuiltIndex index(WriteShop(folder));
  const v1::Manifest manifest = index.Manifest();
  const auto attributes =
      std::ranges::find(manifest.tables(), "items.attributes", &v1::Manifest::Table::name);
  report.AtMost("Five attributes for a million items, MB",
                static_cast<double>(attributes->bytes()) / 1e6, 50);
  const Engine engine(index);
  const Engine unbounded(index, kUnbounded);
  TextTable table = NumberTable({"RPC", "PASS", "MEDIAN MS", "P99", "SAME AS SCORING ALL"});
  for (const std::string method : kFilteredMethods) {
    double plain = 0;
    for (const auto& [share, filter] : {std::pair<std::string, std::string>{"all", ""},
                                        {"50%", "in_stock = true"},
                                        {"1%", "brand = b7"},
                                        {"0.01%", "brand = b7 AND year = 1990"}}) {
      std::vector<double> times(2000);
      for (uint32_t draw = 0; draw < times.size(); ++draw)
        times[draw] = AskFor(engine, method, draw, filter).milliseconds;
      const double agreement = Agreement(engine, unbounded, method, filter, 100);
      table.AddRow({method, share, Fixed(Percentile(times, 50)), Fixed(Percentile(times, 99)),
                    Fixed(agreement)});
      if (filter.empty()) {
        plain = Percentile(times, 50);
        continue;
      }
      report.CostAtMost(fmt::format("{}, {} pass: median ms", method, share), Percentile(times, 50),
                        (2 * plain) + 0.5);
      report.CostAtMost(fmt::format("{}, {} pass: p99 ms", method, share), Percentile(times, 99),
                        10);
      report.AtLeast(fmt::format("{}, {} pass: same as scoring all", method, share), agreement,
                     0.95);
    }
  }
  Report::Print("A million items, in the engine", table);
}

}  // namespace coterie
