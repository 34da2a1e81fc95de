#include "tests/bench/held_out.h"

#include <algorithm>
#include <cmath>

#include "tests/support/datasets.h"

namespace coterie {

TableRows RowsOf(const std::string& file) {
  TableRows rows = SplitRows(RunOrThrow({"gzip", "-dcf", DataPath(file)}));
  rows.erase(rows.begin());
  return rows;
}

TableRows TimedRowsOf(const std::string& set) {
  TableRows rows;
  if (set == "movielens") {
    rows = SplitRows(ReadText(DataPath("movielens/ratings.csv")), ',');
    rows.erase(rows.begin());
  } else {
    rows = RowsOf(set + "/interests.tsv.gz");
    for (auto& row : rows) row.insert(row.begin() + 2, "1");
  }
  for (auto& row : rows) row[3] = std::string(Trim(row[3]));
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return std::stoll(row[3]); });
  return rows;
}

std::string TimedTable(const TableRows& rows) {
  std::string table = "user\titem\tweight\ttimestamp\n";
  for (const auto& row : rows) table += Join(row, "\t") + '\n';
  return table;
}

HeldOut HoldOutLast(TableRows& rows) {
  HeldOut last;
  std::ranges::reverse(rows);
  std::erase_if(rows,
                [&](const auto& row) { return last.try_emplace(row[0], std::set{row[1]}).second; });
  std::ranges::reverse(rows);
  return last;
}

Found FindHeldOut(const Recommender& recommend, const HeldOut& held_out,
                  v1::RecommendRequest request) {
  Found found;
  const auto users = static_cast<double>(held_out.size());
  for (const auto& [user, wanted] : held_out) {
    request.set_user_id(user);
    v1::RecommendResponse response;
    found.milliseconds.push_back(recommend(request, response));
    double ideal = 0;
    for (int place = 0; place < std::min(static_cast<int>(wanted.size()), request.limit()); ++place)
      ideal += 1 / std::log2(place + 2);
    for (int place = 0; place < response.recommendations_size(); ++place) {
      if (!wanted.contains(response.recommendations(place).entity().id())) continue;
      found.recall += 1 / static_cast<double>(wanted.size()) / users;
      found.ndcg += 1 / std::log2(place + 2) / ideal / users;
    }
  }
  return found;
}

Recommender RecommenderOf(const Engine& engine) {
  return [&engine](const v1::RecommendRequest& request, v1::RecommendResponse& response) {
    return engine.Ask<v1::RecommendResponse>(request,
                                             [&](const auto& answer) { response = answer; });
  };
}

}  // namespace coterie
