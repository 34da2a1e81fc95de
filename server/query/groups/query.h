#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "common/base/ids.h"
#include "common/base/status.h"
#include "common/graph/graph.h"
#include "common/index/tag_lists.h"
#include "server/query/visibility/visibility.h"

namespace coterie {

inline constexpr size_t kMaxQueryTags = 64;
inline constexpr size_t kMaxRequired = 8;

// Some of a query's tags: bit i stands for the tag at place i.
using TagSet = uint64_t;

constexpr TagSet TagAt(size_t place) { return TagSet{1} << place; }

struct GroupQuery {
  std::vector<TagId> tags;  // Distinct, and each used by someone.
  double alpha = 0.5;
  uint32_t max_hops = 2;
  uint32_t min_frequency = 1;
  uint32_t max_members = kNone;
  bool is_any_distance = false;          // Whether `max_hops` is only for finding seeds.
  std::vector<Vertex> required;          // Distinct.
  const Visibility* people = &kShowAll;  // Who may be a member. It shows the required.
};

// The index, as a search for groups sees it.
struct GroupIndex {
  const TagListSource& lists;
  const TagNetwork& network;
};

// The head of each of a query's tags.
using Heads = std::vector<std::string>;

inline absl::StatusOr<Heads> ReadHeads(const TagListSource& lists, const GroupQuery& query) {
  Heads heads;
  for (const TagId tag : query.tags) {
    ASSIGN_OR_RETURN(heads.emplace_back(), lists.ReadHead(tag));
  }
  return heads;
}

// ln(1 + frequency) / ln(1 + max_frequency): above 0, and up to 1.
inline double Relevance(uint32_t frequency, uint32_t max_frequency) {
  // A search takes thousands of these, nearly all of small numbers.
  static const std::vector<double> kLogs = [] {
    std::vector<double> logs(1024);
    for (uint32_t i = 0; i < logs.size(); ++i) logs[i] = std::log1p(i);
    return logs;
  }();
  const auto log = [](uint32_t i) { return i < kLogs.size() ? kLogs[i] : std::log1p(i); };
  return log(frequency) / log(max_frequency);
}

// What a tag is worth to a seed who finds it `hops` links away (equation 2).
inline double ValueAt(uint32_t hops, double relevance, double alpha) {
  return (alpha * relevance) + ((1 - alpha) / (hops + 1));
}

}  // namespace coterie
