// Recommend as a shop would try it: by the calendar, and within a visit.

#include "nlohmann/json.hpp"

#include "common/base/sequences.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr int64_t kSecondsOfAMonth = int64_t{30} * 86'400;
constexpr int kFirstTen = 10;

struct Hits {
  double users = 0;
  double own = 0;
  double bestsellers = 0;
};

// Everything from `date` on is hidden, and known users' likes of the next 30 days are to be found.
void TryDate(const TableRows& rows, int64_t date, Hits& hits) {
  TableRows before;
  HeldOut known;
  HeldOut next;
  std::map<std::string, int> sales;
  for (const auto& row : rows) {
    const int64_t time = std::stoll(row[3]);
    if (time < date) {
      before.push_back(row);
      known[row[0]].insert(row[1]);
      sales[row[1]] += time >= date - kSecondsOfAMonth ? 1 : 0;
    } else if (time < date + kSecondsOfAMonth && known.contains(row[0])) {
      next[row[0]].insert(row[1]);
    }
  }
  std::vector<std::string> bestsellers;
  bestsellers.reserve(sales.size());
  for (const auto& [item, count] : sales) bestsellers.push_back(item);
  std::ranges::stable_sort(bestsellers, std::greater(),
                           [&](const std::string& item) { return sales[item]; });
  const TempFolder folder;
  const BuiltIndex index(
      {"--interests", folder.Write("interests", TimedTable(before)), "--stages", "text"});
  const Engine engine(index);
  for (const auto& [user, wanted] : next) {
    v1::RecommendRequest request;
    request.set_user_id(user);
    v1::RecommendResponse response;
    RecommenderOf(engine)(request, response);
    bool is_hit = false;
    for (const v1::Recommendation& result : response.recommendations())
      is_hit |= wanted.contains(result.entity().id());
    bool is_bestseller = false;
    for (int place = 0, offered = 0; offered < kFirstTen; ++place) {
      if (known[user].contains(bestsellers[place])) continue;
      ++offered;
      is_bestseller |= wanted.contains(bestsellers[place]);
    }
    hits = {hits.users + 1, hits.own + (is_hit ? 1 : 0),
            hits.bestsellers + (is_bestseller ? 1 : 0)};
  }
}

void BenchCalendar(Report& report) {
  const TableRows rows = TimedRowsOf("grocery");
  Hits hits;
  for (const size_t percent : {85, 90, 95})
    TryDate(rows, std::stoll(rows[rows.size() * percent / 100][3]), hits);
  TextTable table = NumberTable({"USERS", "HIT RATE AT 10", "THE LAST 30 DAYS' BESTSELLERS"});
  table.AddRow(
      {Fixed(hits.users, 0), Fixed(hits.own / hits.users), Fixed(hits.bestsellers / hits.users)});
  Report::Print("grocery, over three dates", table);
  report.AtLeast("grocery: hit rate by the calendar / the bestsellers'",
                 hits.own / hits.bestsellers, 1.2);
}

void BenchVisits(Report& report) {
  const BuiltIndex index({"--events", DataPath("diginetica/events.tsv.gz"), "--event-types",
                          "view=1", "--stages", "text"});
  const Engine engine(index);
  std::vector<double> hits;
  std::vector<double> reciprocal_ranks;
  for (const auto& line :
       SplitRows(RunOrThrow({"gzip", "-dc", DataPath("diginetica/next_cases.jsonl.gz")}))) {
    const nlohmann::json visit = nlohmann::json::parse(line[0]);
    v1::RecommendRequest request;
    request.set_limit(20);
    request.set_include_own(true);
    request.set_fall_back(true);
    for (const nlohmann::json& view : visit["views"]) {
      v1::WeightedVertex& entry = *request.mutable_interests()->add_entries();
      entry.set_id(view.get<std::string>());
      entry.mutable_time()->set_seconds(request.interests().entries_size());
    }
    v1::RecommendResponse response;
    RecommenderOf(engine)(request, response);
    double reciprocal = 0;
    for (int place = 0; place < response.recommendations_size(); ++place) {
      if (response.recommendations(place).entity().id() == visit["next"].get<std::string>())
        reciprocal = 1.0 / (place + 1);
    }
    hits.push_back(reciprocal > 0 ? 1 : 0);
    reciprocal_ranks.push_back(reciprocal);
  }
  report.AtLeast("diginetica with include_own: hit rate at 20", Mean(hits), 0.525);
  report.AtLeast("diginetica with include_own: MRR at 20", Mean(reciprocal_ranks), 0.185);
}

}  // namespace

void BenchShops(Report& report) {
  BenchCalendar(report);
  BenchVisits(report);
}

}  // namespace coterie
