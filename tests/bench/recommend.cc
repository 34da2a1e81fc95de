// How many held-out items Recommend finds on Last.fm's taggings, beside two plain methods.

#include <functional>
#include <map>
#include <set>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/graph/nearest_neighbors.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using PlainRecommender = std::function<std::vector<uint32_t>(uint32_t user)>;

std::vector<uint32_t> BestUnknown(std::vector<Arc> scores, std::span<const Arc> known) {
  std::erase_if(scores, [&](const Arc& item) {
    return std::ranges::binary_search(known, item.target, {}, &Arc::target);
  });
  KeepFirst(scores, 10, Heavier);
  std::vector<uint32_t> items;
  for (const Arc& item : scores) items.push_back(item.target);
  return items;
}

// Recall at 10 for Recommend, most popular and item-kNN. It counts the held-out items that their
// user has not tagged otherwise, since no method may return those.
std::array<double, 3> Recalls(bool by_item) {
  const auto rows = SplitRows(ReadText(DataPath("lastfm/user_taggedartists.dat")));
  std::string kept;
  std::map<std::string, std::set<std::string>> held_out;
  for (size_t i = 1; i < rows.size(); ++i) {
    const auto& row = rows[i];
    if ((by_item ? Random(std::stoul(row[0]), std::stoul(row[1])) : Random(i)).Chance(0.2)) {
      held_out[row[0]].insert(row[1]);
    } else {
      kept += fmt::format("{}\t{}\t{}\n", row[0], row[1], row[2]);
    }
  }
  const TempFolder folder;
  const BuiltIndex index({"--taggings", folder.Write("taggings", kept), "--stages", "text"});
  const Engine engine(index);
  const Catalog& users = engine.snapshot().catalog(Kind::kUsers);
  const Catalog& items = engine.snapshot().catalog(Kind::kItems);
  Graph known = ToGraph(*OrThrow(engine.snapshot().known_items()));
  for (Arc& item : known.arcs) item.weight = 1;
  const Graph audiences = Transpose(known, items.size());
  const Graph similar =
      NearestNeighbors(audiences, users.size(), {.neighbors = 100, .shrinkage = 5});
  std::vector<Arc> popular;
  for (uint32_t item = 0; item < items.size(); ++item)
    popular.push_back({item, static_cast<float>(audiences[item].size())});

  const std::array<PlainRecommender, 3> methods = {
      [&](uint32_t user) {
        v1::RecommendRequest request;
        request.mutable_user_id()->assign(users.ids[user]);
        std::vector<uint32_t> found;
        engine.Ask<v1::RecommendResponse>(request, [&](const auto& response) {
          for (const auto& result : response.recommendations())
            found.push_back(items.ids.Find(result.entity().id()).value());
        });
        return found;
      },
      [&](uint32_t user) { return BestUnknown(popular, known[user]); },
      [&](uint32_t user) {
        SparseSums sums(items.size());
        for (const Arc& own : known[user]) {
          for (const Arc& other : similar[own.target]) sums.Add(other.target, other.weight);
        }
        std::vector<Arc> scores;
        sums.MoveTo(scores);
        return BestUnknown(scores, known[user]);
      }};
  std::array<std::vector<double>, 3> recalls;
  for (auto& [id, wanted] : held_out) {
    const std::optional<uint32_t> user = users.ids.Find(id);
    if (!user) continue;
    for (const Arc& item : known[*user]) wanted.erase(std::string(items.ids[item.target]));
    for (size_t method = 0; method < methods.size() && !wanted.empty(); ++method) {
      double hits = 0;
      for (const uint32_t item : methods[method](*user))
        hits += static_cast<double>(wanted.count(std::string(items.ids[item])));
      recalls[method].push_back(hits / static_cast<double>(wanted.size()));
    }
  }
  return {Mean(recalls[0]), Mean(recalls[1]), Mean(recalls[2])};
}

}  // namespace

void BenchRecommend(Report& report) {
  TextTable table = NumberTable({"HELD OUT", "RECOMMEND", "MOST POPULAR", "ITEM-KNN"});
  for (const bool by_item : {false, true}) {
    const std::string name = by_item ? "A fifth of each user's items" : "A fifth of the taggings";
    const std::array<double, 3> recalls = Recalls(by_item);
    table.AddRow({name, Fixed(recalls[0]), Fixed(recalls[1]), Fixed(recalls[2])});
    report.AtLeast(name + ": recall / most popular's", recalls[0] / recalls[1], 1);
    report.AtLeast(name + ": recall", recalls[0], by_item ? 0.113 : 0.091);
  }
  Report::Print("Last.fm: recall at 10, as the mean over users", table);
}

}  // namespace coterie
