#include <algorithm>
#include <functional>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "tests/bench/engine.h"
#include "tests/bench/heavy_tailed.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
#include "tests/support/plain_groups.h"

namespace coterie {
namespace {

using Request = v1::FindInterestGroupsRequest;
using Response = v1::FindInterestGroupsResponse;
using Query = std::vector<uint32_t>;  // Tags.

constexpr std::array kMethods = {v1::GROUP_METHOD_BEST, v1::GROUP_METHOD_SEED_ORDER};

// Means over queries, of each one's first group.
struct Measures {
  double edges = 0;
  double score = 0;
  double covered = 0;     // The share of queries with no tag missing.
  double share_read = 0;  // Of the entries in the lists.
  std::vector<double> milliseconds;
};

struct BesideOptima {
  std::vector<double> scores;
  std::vector<double> optima;
  std::vector<double> milliseconds;
};

class GroupsBench {
 public:
  explicit GroupsBench(const BuiltIndex& index)
      : engine_(index), tags_(*OrThrow(engine_.snapshot().tag_index())) {
    const auto holders = [&](uint32_t tag) { return tags_.lists.directory().size(TagId{tag}, 0); };
    by_use_ = Iota(engine_.snapshot().manifest().tags());
    std::erase_if(by_use_, [&](uint32_t tag) { return holders(tag) == 0; });
    std::ranges::stable_sort(by_use_, std::greater(), holders);
  }

  // Each of `size` tags, drawn evenly from the `pool` that have the most users.
  std::vector<Query> Draw(size_t count, size_t size, size_t pool) {
    Query tags(by_use_.begin(), by_use_.begin() + std::min(pool, by_use_.size()));
    std::vector<Query> queries(count);
    for (Query& query : queries) {
      random_.Shuffle(tags);
      query.assign(tags.begin(), tags.begin() + size);
    }
    return queries;
  }

  Measures Run(const std::vector<Query>& queries, Request request) const {
    Measures measures;
    const double share = 1.0 / static_cast<double>(queries.size());
    for (const Query& query : queries) {
      request.clear_tags();
      for (const uint32_t tag : query)
        request.add_tags()->assign(engine_.snapshot().catalog(Kind::kTags).name(tag));
      measures.milliseconds.push_back(engine_.Ask<Response>(request, [&](const Response& response) {
        measures.share_read += share * static_cast<double>(response.list_entries_read()) /
                               static_cast<double>(response.list_entries());
        if (response.groups().empty()) return;
        measures.edges += share * response.groups(0).edges_size();
        measures.score += share * response.groups(0).score();
        measures.covered += response.groups(0).missing_tags().empty() ? share : 0;
      }));
    }
    return measures;
  }

  // The mean score of the best trees whose three paths are at most `max_hops` long.
  double MeanOptimum(const std::vector<Query>& queries, double alpha, uint32_t max_hops) const {
    std::vector<double> scores;
    for (const Query& query : queries) {
      std::vector<Reach> reaches;
      for (const uint32_t tag : query)
        reaches.push_back(PlainReach(undirected_, Frequencies(TagId{tag}), max_hops));
      scores.push_back(BestOfThreeTags(reaches, alpha).score);
    }
    return Mean(scores);
  }

  // The tags that at least so many users hold.
  size_t TagsOfAtLeast(uint32_t users) const {
    return std::ranges::count_if(by_use_, [&](uint32_t tag) {
      return tags_.lists.directory().size(TagId{tag}, 0) >= users;
    });
  }

  // For each query that one group can cover: the first group's score, or 0 if that misses a tag,
  // and the exact optimum.
  BesideOptima CompareAtAnyDistance(const std::vector<Query>& queries, bool has_required) {
    // Joining each tag's best holder takes no more on Last.fm, and more cannot then do better.
    constexpr uint32_t kEdgesForEachTerminal = 4;
    BesideOptima comparison;
    for (const Query& query : queries) {
      Request request;
      std::vector<Reach> reaches;
      for (const uint32_t tag : query) {
        request.add_tags()->assign(engine_.snapshot().catalog(Kind::kTags).name(tag));
        reaches.push_back(PlainReach(undirected_, Frequencies(TagId{tag}), 0));
      }
      std::vector<Vertex> required;
      if (has_required)
        request.add_required_ids()->assign(
            engine_.snapshot()
                .catalog(Kind::kUsers)
                .id(required.emplace_back(random_.Below(undirected_.size()))));
      const auto optimum =
          BestAtAnyDistance(undirected_, reaches, required, 0.5,
                            kEdgesForEachTerminal * (Size32(query) + Size32(required) - 1));
      if (!optimum) continue;
      comparison.optima.push_back(*optimum);
      comparison.milliseconds.push_back(
          engine_.Ask<Response>(request, [&](const Response& response) {
            comparison.scores.push_back(
                response.groups(0).missing_tags().empty() ? response.groups(0).score() : 0);
          }));
    }
    return comparison;
  }

  // For each query, the first group's score, or 0 if it covers fewer tags than the optimum does.
  // That is from the exact search with no budget, which the tests compare with all connected sets.
  BesideOptima CompareWithinASize(const std::vector<Query>& queries, int max_members,
                                  const Engine& exact) const {
    BesideOptima comparison;
    for (const Query& query : queries) {
      Request request;
      request.set_max_members(max_members);
      for (const uint32_t tag : query)
        request.add_tags()->assign(engine_.snapshot().catalog(Kind::kTags).name(tag));
      v1::InterestGroup best;
      exact.Ask<Response>(request, [&](const Response& response) { best = response.groups(0); });
      comparison.optima.push_back(best.score());
      comparison.milliseconds.push_back(
          engine_.Ask<Response>(request, [&](const Response& response) {
            const v1::InterestGroup& first = response.groups(0);
            comparison.scores.push_back(first.covers_size() < best.covers_size() ? 0
                                                                                 : first.score());
          }));
    }
    return comparison;
  }

 private:
  std::vector<uint32_t> Frequencies(TagId tag) const {
    std::vector<uint32_t> by_user(tags_.follows.size());
    for (const TagEntry& entry : ReadWholeList(tags_.lists, tag, 0))
      by_user[entry.user] = entry.frequency;
    return by_user;
  }

  Engine engine_;
  const TagIndex& tags_;
  Graph undirected_ = ToGraph(tags_.undirected);
  std::vector<uint32_t> by_use_;
  Random random_{1};
};

Request With(v1::GroupMethod method, double alpha = 0.5, int min_frequency = 1) {
  Request request;
  request.set_method(method);
  request.set_alpha(alpha);
  request.set_min_tag_frequency(min_frequency);
  return request;
}

std::string Percent(double share) { return Fixed(100 * share, 1) + "%"; }

std::string PoolName(size_t pool) { return pool == kNone ? "all tags" : "top " + WithCommas(pool); }

void CompareWithOptimum(GroupsBench& bench, Report& report) {
  TextTable table = NumberTable({"TAGS FROM", "ALPHA", "OPTIMUM", "BEST", "SEED ORDER",
                                 "OPTIMUM, ANY HOPS", "BEST", "SEED ORDER"});
  for (const auto& [pool, alpha] : {std::pair{size_t{100}, 0.5},
                                    {500, 0.2},
                                    {500, 0.5},
                                    {500, 0.8},
                                    {2000, 0.5},
                                    {kNone, 0.5}}) {
    const std::vector<Query> queries = bench.Draw(200, 3, pool);
    const double best = bench.Run(queries, With(kMethods[0], alpha)).score;
    const double published = bench.Run(queries, With(kMethods[1], alpha)).score;
    const double near = bench.MeanOptimum(queries, alpha, 2);
    const double anywhere = bench.MeanOptimum(queries, alpha, 8);
    table.AddRow({PoolName(pool), Fixed(alpha, 1), Fixed(near), Percent(best / near),
                  Percent(published / near), Fixed(anywhere), Percent(best / anywhere),
                  Percent(published / anywhere)});
    if (alpha == 0.5)
      report.AtLeast("Groups: score / optimum, 3 of " + PoolName(pool), best / near, 0.98);
  }
  Report::Print(
      "Last.fm, three tags: mean score of the first group, as a share of the exact optimum", table);
}

void VarySettings(GroupsBench& bench) {
  const std::vector<Query> queries = bench.Draw(100, 21, 500);
  TextTable table = NumberTable(
      {"SETTING", "BEST: EDGES", "SCORE", "COVERED", "SEED ORDER: EDGES", "SCORE", "COVERED"});
  const auto add_row = [&](const std::string& setting, double alpha, int min_frequency) {
    std::vector<std::string> cells = {setting};
    for (const v1::GroupMethod method : kMethods) {
      const Measures measures = bench.Run(queries, With(method, alpha, min_frequency));
      cells.insert(cells.end(),
                   {Fixed(measures.edges, 1), Fixed(measures.score), Percent(measures.covered)});
    }
    table.AddRow(cells);
  };
  for (const double alpha : {0.0, 0.25, 0.5, 0.75, 1.0})
    add_row("alpha " + Fixed(alpha, 2), alpha, 1);
  for (const int frequency : {2, 3, 5, 10, 20})
    add_row("min frequency " + std::to_string(frequency), 0.5, frequency);
  Report::Print("Last.fm, 21 of the top 500 tags: means of the first group", table);
}

// Returns the times of the default method for 21 tags or fewer, the worst of them.
std::pair<double, double> VarySize(GroupsBench& bench, const std::string& title, size_t count,
                                   const std::vector<std::pair<size_t, size_t>>& sizes_and_pools) {
  TextTable table = NumberTable({"TAGS", "BEST: MEDIAN MS", "P99", "READ", "SCORE",
                                 "SEED ORDER: MEDIAN MS", "P99", "READ", "SCORE"});
  std::pair<double, double> worst;
  for (const auto& [size, pool] : sizes_and_pools) {
    std::vector<std::string> cells = {fmt::format("{} of {}", size, PoolName(pool))};
    for (const v1::GroupMethod method : kMethods) {
      const Measures measures = bench.Run(bench.Draw(count, size, pool), With(method));
      const double median = Percentile(measures.milliseconds, 50);
      const double tail = Percentile(measures.milliseconds, 99);
      cells.insert(cells.end(), {Fixed(median, 2), Fixed(tail, 2), Percent(measures.share_read),
                                 Fixed(measures.score)});
      if (size <= 21 && method == kMethods[0])
        worst = {std::max(worst.first, median), std::max(worst.second, tail)};
    }
    table.AddRow(cells);
  }
  Report::Print(title + ", top 5: time in the engine, and the share of list entries that NRA read",
                table);
  return worst;
}

void ReportLists(const std::string& name, const BuiltIndex& index, Report& report) {
  const v1::Manifest manifest = index.Manifest();
  uint64_t bytes = 0;
  for (const auto& table : manifest.tables())
    bytes += table.name() == "tags.lists" || table.name() == "tags.directory" ? table.bytes() : 0;
  const double entries = StatOf(manifest, "tags", "entries");
  TextTable table = NumberTable(
      {"USERS", "TAGS", "ENTRIES", "ON DISK", "STAGE SECONDS", "PEAK MEMORY OF THE BUILD"});
  table.AddRow({WithCommas(manifest.users()), WithCommas(manifest.tags()),
                WithCommas(static_cast<uint64_t>(entries)), ByteSize(bytes),
                Fixed(StageOf(manifest, "tags").seconds(), 2), ByteSize(index.build().peak_bytes)});
  Report::Print(name + ": the lists", table);
  report.AtMost(name + ": bytes for each list entry", static_cast<double>(bytes) / entries, 4);
}

}  // namespace

void BenchGroups(Report& report) {
  const BuiltIndex index(LastFmTables() + Arguments{"--stages", "tags"});
  ReportLists("Last.fm", index, report);
  GroupsBench bench(index);
  CompareWithOptimum(bench, report);
  VarySettings(bench);
}

void BenchTeams(Report& report) {
  const BuiltIndex index(LastFmTables() + Arguments{"--stages", "tags"});
  GroupsBench bench(index);
  TextTable table = NumberTable({"QUERY", "OF THE OPTIMUM", "WORST", "MEDIAN MS", "P99"});
  const auto add_row = [&](const std::string& name, const BesideOptima& comparison, double bar) {
    const auto& [scores, optima, times] = comparison;
    double worst = 1;
    for (size_t i = 0; i < scores.size(); ++i) worst = std::min(worst, scores[i] / optima[i]);
    table.AddRow({name, Fixed(100 * Mean(scores) / Mean(optima), 2) + "%", Percent(worst),
                  Fixed(Percentile(times, 50), 2), Fixed(Percentile(times, 99), 2)});
    report.AtLeast("Teams: score / optimum, " + name, Mean(scores) / Mean(optima), bar);
    report.CostAtMost("Teams: median ms, " + name, Percentile(times, 50), 3);
  };
  const auto draw = [&](size_t tags) {
    return bench.Draw(tags >= 7 ? 60 : 150, tags, bench.TagsOfAtLeast(5));
  };
  add_row("5 tags", bench.CompareAtAnyDistance(draw(5), false), 0.995);
  add_row("7 tags", bench.CompareAtAnyDistance(draw(7), false), 0.99);
  add_row("3 tags and a required member", bench.CompareAtAnyDistance(draw(3), true), 0.99);
  const Engine exact(index, {.exact_steps = UINT32_MAX});
  for (const auto& [tags, members] : {std::pair{3, 2}, {5, 3}, {7, 3}, {7, 5}, {9, 4}})
    add_row(fmt::format("{} tags in {} members", tags, members),
            bench.CompareWithinASize(draw(tags), members, exact), members < 5 ? 0.99 : 0.98);
  Report::Print("Last.fm, tags that five or more use: beside the exact optimum at any distance",
                table);
}

void BenchGroupsSpeed(Report& report) {
  const BuiltIndex index(LastFmTables() + Arguments{"--stages", "tags"});
  GroupsBench bench(index);
  const auto [median, tail] = VarySize(bench, "Last.fm", 500,
                                       {{6, 500},
                                        {9, 500},
                                        {12, 500},
                                        {15, 500},
                                        {18, 500},
                                        {21, 500},
                                        {24, 500},
                                        {27, 500},
                                        {21, 100},
                                        {21, kNone}});
  report.CostAtMost("Groups: 21 tags, median ms", median, 1);
  report.CostAtMost("Groups: 21 tags, p99 ms", tail, 5);
}

void BenchGroupsAtScale(Report& report) {
  const TempFolder folder;
  const BuiltIndex index(
      WriteHeavyTailedNetwork(folder, {.users = 200'000, .items = 100'000, .tags = 20'000}) +
      Arguments{"--stages", "tags", "--memory-limit", "4G"});
  ReportLists("Generated", index, report);
  report.CostAtMost("Generated: peak memory of the build, GiB",
                    static_cast<double>(index.build().peak_bytes) / 0x1p30, 4);
  GroupsBench bench(index);
  report.CostAtMost(
      "Groups among 200,000 users, the slowest median ms",
      VarySize(bench, "Generated", 100, {{3, 500}, {3, kNone}, {21, 500}, {21, kNone}}).first, 2);
}

}  // namespace coterie
