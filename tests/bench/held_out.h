#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "coterie/v1/overlap.pb.h"
#include "tests/bench/engine.h"

// Rows of public data that are hidden from an index, and how many of them Recommend finds.
namespace coterie {

using TableRows = std::vector<std::vector<std::string>>;
using HeldOut = std::map<std::string, std::set<std::string>>;  // From users to items.

// Those of a file with tabs, without its header.
TableRows RowsOf(const std::string& file);

// A user, an item, a weight and a time, by ascending time. `set` is beauty, grocery, movielens or
// yelp-visits.
TableRows TimedRowsOf(const std::string& set);
std::string TimedTable(const TableRows& rows);

// Takes each user's last row out of `rows`.
HeldOut HoldOutLast(TableRows& rows);

// Means over users.
struct Found {
  double recall = 0;
  double ndcg = 0;
  std::vector<double> milliseconds;
};

// Sends `request` for each user.
using Recommender = std::function<double(const v1::RecommendRequest&, v1::RecommendResponse&)>;
Found FindHeldOut(const Recommender& recommend, const HeldOut& held_out,
                  v1::RecommendRequest request);
Recommender RecommenderOf(const Engine& engine);

}  // namespace coterie
