// Whether FindSimilar gives what is alike, beside an untuned Recommend for someone who likes only
// that item.

#include <map>
#include <set>

#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// By item.
using Genres = std::map<std::string, std::set<std::string>>;

double GenreOverlap(const std::set<std::string>& a, const std::set<std::string>& b) {
  const auto both = static_cast<double>(
      std::ranges::count_if(a, [&](const std::string& genre) { return b.contains(genre); }));
  return both / std::max(1.0, static_cast<double>(a.size() + b.size()) - both);
}

// The index must not have been given the genres.
void CompareWithRecommend(const std::string& name, const Arguments& tables, Genres genres,
                          Report& report) {
  constexpr uint32_t kSubjects = 500;
  constexpr uint32_t kHead = 100;
  const Engine engine(BuiltIndex(tables + Arguments{"--stages", "tree,embedding"}));
  const Engine untuned(BuiltIndex(tables + Arguments{"--stages", "text", "--tune", "off"}));
  const Catalog& items = engine.snapshot().catalog(Kind::kItems);
  const OrderedGraph& graph = OrThrow(engine.snapshot().graph(Kind::kItems))->graph;
  std::array<std::vector<double>, 2> overlaps;
  std::array<std::vector<double>, 2> in_head;
  for (const Position position : graph.by_popularity.first(kSubjects)) {
    const std::string id(items.id(graph.order.vertex(position)));
    const auto add = [&](size_t method, const auto& results) {
      for (const auto& result : results) {
        overlaps[method].push_back(GenreOverlap(genres[id], genres[result.entity().id()]));
        in_head[method].push_back(graph.popularity_ranks[graph.order.position(
                                      items.Find(result.entity().id()).value_or(0))] < kHead
                                      ? 1
                                      : 0);
      }
    };
    v1::FindSimilarRequest similar;
    similar.set_id(id);
    engine.Ask<v1::FindSimilarResponse>(similar, [&](const auto& page) { add(0, page.results()); });
    v1::RecommendRequest recommend;
    recommend.mutable_interests()->add_entries()->set_id(id);
    untuned.Ask<v1::RecommendResponse>(recommend,
                                       [&](const auto& page) { add(1, page.recommendations()); });
  }
  TextTable table = NumberTable({"RPC", "JACCARD OF GENRES", "AMONG THE 100 MOST POPULAR"});
  for (const size_t method : {0, 1})
    table.AddRow({method == 0 ? "FindSimilar" : "Recommend", Fixed(Mean(overlaps[method])),
                  Fixed(Mean(in_head[method]))});
  Report::Print(name + ", from the interests alone: the top 10 for each of the 500 most popular",
                table);
  report.AtLeast(name + ": FindSimilar's genres / Recommend's",
                 Mean(overlaps[0]) / Mean(overlaps[1]), 1.1);
  report.AtMost(name + ": FindSimilar's popular items / Recommend's",
                Mean(in_head[0]) / Mean(in_head[1]), 0.6);
}

Genres GenresOf(const Arguments& tables) {
  Genres genres;
  for (const auto& row : BuiltIndex(tables + Arguments{"--stages", "text"}).Export("item-classes"))
    genres[row[0]].insert(row[1]);
  return genres;
}

}  // namespace

void BenchSimilar(Report& report) {
  CompareWithRecommend("MovieLens", {"--interests", DataPath("movielens/ratings.csv")},
                       GenresOf(MovieLensTables()), report);
  const Arguments plays = {"--interests", DataPath("lastfm/user_artists.dat")};
  CompareWithRecommend(
      "Last.fm", plays,
      GenresOf(plays + Arguments{"--item-classes", DataPath("lastfm/artist_classes.tsv")}), report);
}

}  // namespace coterie
