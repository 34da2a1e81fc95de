#include <map>
#include <set>

#include "fmt/core.h"

#include "common/base/random.h"
#include "tests/bench/cases.h"
#include "tests/bench/held_out.h"
#include "tests/bench/report.h"
#include "tests/bench/served_quality.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
// The answers of an index of 90% of the rows, with the rest as live changes, beside a full build's.

namespace coterie {
namespace {

// Both ways to have the same rows. A twentieth of the users come late with all their rows, and so
// do as many other rows.
class TwoWays {
 public:
  // `columns` are each row's first; `change` is the JSON of a row, with {0}, {1} and {2} for them.
  void Add(const std::string& flag, const TableRows& rows, size_t columns,
           const std::string& change) {
    const auto is_late = [](const std::string& user) {
      return Random(std::stoul(user), 7).Chance(0.05);
    };
    std::string all;
    std::string early;
    for (std::vector<std::string> row : rows) {
      row.resize(columns);
      const std::string line = Join(row, "\t") + '\n';
      all += line;
      const bool has_late_user =
          flag != "item-links" && (is_late(row[0]) || (flag == "links" && is_late(row[1])));
      if (!has_late_user && !random_.Chance(flag == "item-links" ? 0.1 : 0.053)) {
        early += line;
        continue;
      }
      row.resize(3);
      late_.push_back(fmt::format(fmt::runtime(change), row[0], row[1],
                                  flag == "taggings" ? JsonString(row[2]) : row[2]));
    }
    full_ = full_ + Arguments{"--" + flag, folder_.Write("all-" + flag, all),
                              "--" + flag + "-header", "no"};
    partial_ = partial_ + Arguments{"--" + flag, folder_.Write("early-" + flag, early),
                                    "--" + flag + "-header", "no"};
  }

  // `measure` gives each figure of one server.
  void Compare(const std::string& name,
               const std::function<std::map<std::string, double>(const Client&)>& measure,
               Report& report) {
    const Arguments stages = {"--stages", "embedding,tags"};
    const BuiltIndex full(full_ + stages);
    const BuiltIndex partial(partial_ + stages);
    const TestServer live(partial.path(), {"--changes", "embedded"});
    random_.Shuffle(late_);
    RunOrThrow({"coterie", "--server", live.address(), "apply"}, Join(late_, "\n"));
    const std::map<std::string, double> with_changes = measure(live.client());
    TextTable table = NumberTable({"FIGURE", "FULL BUILD", "WITH CHANGES"});
    for (const auto& [figure, value] : measure(TestServer(full.path()).client())) {
      table.AddRow({figure, Fixed(value, 4), Fixed(with_changes.at(figure), 4)});
      report.AtLeast(fmt::format("{}, {}: with changes / built", name, figure),
                     with_changes.at(figure) / value, 0.97);
    }
    Report::Print(fmt::format("{}, with {} as changes", name, Counted(late_.size(), "row")), table);
  }

 private:
  TempFolder folder_;
  Random random_{1};
  Arguments full_;
  Arguments partial_;
  std::vector<std::string> late_;
};

// Of the best group, for tags that are drawn as they are used.
double MeanGroupScore(const Client& client, const TableRows& taggings, int tags) {
  Random random(2);
  std::vector<double> scores(300);
  for (double& score : scores) {
    v1::FindInterestGroupsRequest request;
    while (request.tags_size() < tags) request.add_tags(taggings[random.Below(taggings.size())][2]);
    score = OrThrow(client.FindInterestGroups(request)).groups(0).score();
  }
  return Mean(scores);
}

void CompareOnLastFm(Report& report) {
  TableRows interests = RowsOf("lastfm/user_artists.dat");
  HeldOut held_out;
  Random random(3);
  std::erase_if(interests, [&](const auto& row) {
    return random.Chance(0.2) && held_out[row[0]].insert(row[1]).second;
  });
  const TableRows taggings = RowsOf("lastfm/user_taggedartists.dat");
  const std::vector<Case> cases = PersonalCases()[1].cases;
  TwoWays ways;
  ways.Add("interests", interests, 3,
           R"({{"interest": {{"user_id": "{0}", "item_id": "{1}", "weight": {2}}}}})");
  ways.Add("taggings", taggings, 3,
           R"({{"tagging": {{"user_id": "{0}", "item_id": "{1}", "tag": {2}}}}})");
  ways.Add("links", RowsOf("lastfm/user_friends.dat"), 2,
           R"({{"link": {{"source": "{0}", "target": "{1}"}}}})");
  ways.Add("item-links", RowsOf("lastfm/artist_links.tsv"), 3,
           R"({{"item_link": {{"source": "{0}", "target": "{1}", "weight": {2}}}}})");
  const auto measure = [&](const Client& client) {
    std::map<std::string, double> figures = HeldOutRecalls(client, held_out);
    figures["facets' ARI"] = MeanFacetsAri(client, cases);
    for (const int tags : {3, 21})
      figures[fmt::format("group score, {} tags", tags)] = MeanGroupScore(client, taggings, tags);
    return figures;
  };
  ways.Compare("Last.fm", measure, report);
}

void CompareOnGowalla(Report& report) {
  constexpr unsigned kOneUserIn = 3;
  HeldOut held_out;
  for (const auto& row : RowsOf("gowalla/test.tsv.gz")) {
    if (std::stoul(row[0]) % kOneUserIn == 0) held_out[row[0]].insert(row[1]);
  }
  TwoWays ways;
  ways.Add("interests", RowsOf("gowalla/train.tsv.gz"), 2,
           R"({{"interest": {{"user_id": "{0}", "item_id": "{1}"}}}})");
  ways.Compare(
      "Gowalla", [&](const Client& client) { return HeldOutRecalls(client, held_out); }, report);
}

}  // namespace

void BenchChangesQuality(Report& report) {
  CompareOnLastFm(report);
  CompareOnGowalla(report);
}

}  // namespace coterie
