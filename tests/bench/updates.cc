// What an update costs beside a build, and how far many of them drift from one.

#include <map>
#include <sstream>

#include "common/base/random.h"
#include "tests/bench/measured_run.h"
#include "tests/bench/nested_blocks.h"
#include "tests/bench/served_quality.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// Tables whose rows come and go. Each step removes some at random, and adds as many.
class ChangingTables {
 public:
  // Each of `steps` changes this `share` of the rows.
  ChangingTables(double share, size_t steps) : share_(share), steps_(steps) {}

  // `columns` are each row's first; `change` is the JSON of a row, with {0}, {1} and {2} for them.
  void Add(const std::string& flag, TableRows rows, size_t columns, const std::string& change) {
    Random(1).Shuffle(rows);
    for (std::vector<std::string>& row : rows) row.resize(columns);
    const double moved = share_ / 2;
    const auto step = static_cast<size_t>(static_cast<double>(rows.size()) * moved /
                                          (1 + (moved * static_cast<double>(steps_))));
    tables_.push_back({flag, std::move(rows), change, step});
  }

  Arguments FlagsAfter(size_t steps) const {
    Arguments flags;
    for (const Table& table : tables_) {
      std::string text;
      for (const auto& row :
           std::span(table.rows)
               .subspan(steps * table.step, table.rows.size() - (steps_ * table.step)))
        text += Join(row, "\t") + '\n';
      flags = flags + Arguments{"--" + table.flag, folder_.Write(table.flag, text),
                                "--" + table.flag + "-header", "no"};
    }
    return flags;
  }

  // Logs the changes of a step, from 1.
  void Apply(size_t step, const std::string& index) const {
    std::string lines;
    for (const Table& table : tables_) {
      for (size_t i = (step - 1) * table.step; i < step * table.step; ++i) {
        lines += table.Change(i, R"(, "remove": true)");
        lines += table.Change(i + table.rows.size() - (steps_ * table.step), "");
      }
    }
    const TestServer server(index, {"--changes", "embedded"});
    RunOrThrow({"coterie", "--server", server.address(), "apply"}, lines);
  }

 private:
  struct Table {
    std::string flag;
    TableRows rows;
    std::string change;
    size_t step = 0;  // The rows that a step adds.

    std::string Change(size_t row, std::string_view more) const {
      return '{' + fmt::format(fmt::runtime(change), rows[row][0], rows[row][1], rows[row].back()) +
             std::string(more) + "}\n";
    }
  };

  double share_;
  size_t steps_;
  TempFolder folder_;
  std::vector<Table> tables_;
};

constexpr const char* kLinkChange = R"("link": {{"source": "{0}", "target": "{1}"}})";
constexpr const char* kInterestChange =
    R"("interest": {{"user_id": "{0}", "item_id": "{1}", "weight": {2}}})";

double UpdateOverBuild(const ChangingTables& tables, const Arguments& flags,
                       const std::string& name, TextTable& times) {
  const TempFolder folder;
  const double build = RunMeasured(Arguments{"coterie-index", "build", "--out", folder / "index"} +
                                   tables.FlagsAfter(0) + flags)
                           .seconds;
  tables.Apply(1, folder / "index");
  const double update =
      RunMeasured({"coterie-index", "update", "--index", folder / "index"}).seconds;
  times.AddRow({name, Fixed(build, 1), Fixed(update, 1)});
  return update / build;
}

using FiguresByName = std::map<std::string, double>;
constexpr size_t kUpdates = 30;

// Compares after the last update, and after the tenth, which is the furthest from a full one.
void CompareWithFresh(const std::string& name, const ChangingTables& tables, const Arguments& flags,
                      const std::function<FiguresByName(const BuiltIndex&)>& measure,
                      Report& report) {
  const BuiltIndex index(tables.FlagsAfter(0) + flags);
  TextTable table = NumberTable({"FIGURE", "UPDATES", "UPDATED", "FRESH"});
  for (size_t step = 1; step <= kUpdates; ++step) {
    tables.Apply(step, index.path());
    RunOrThrow({"coterie-index", "update", "--index", index.path()});
    if (step != 10 && step != kUpdates) continue;
    if (index.Manifest().rows_changed().empty())
      throw std::runtime_error("that update was a full one");
    const FiguresByName updated = measure(index);
    for (const auto& [figure, fresh] : measure(BuiltIndex(tables.FlagsAfter(step) + flags))) {
      table.AddRow({figure, std::to_string(step), Fixed(updated.at(figure), 4), Fixed(fresh, 4)});
      const std::string what = fmt::format("{}, {} after {} updates / fresh", name, figure, step);
      if (figure == "codelength") report.AtMost(what, updated.at(figure) / fresh, 1.01);
      if (figure != "codelength") report.AtLeast(what, updated.at(figure) / fresh, 0.97);
    }
  }
  Report::Print(name + ", with 1% of the rows changed before each update", table);
}

FiguresByName CodelengthOf(const BuiltIndex& index) {
  return {{"codelength", StatOf(index.Manifest(), "tree", "codelength")}};
}

}  // namespace

void BenchUpdateSpeed(Report& report) {
  TextTable times = NumberTable({"", "BUILD", "UPDATE"});
  std::ostringstream links;
  WriteNestedBlocks(1'000'000, 10'000'000, links);
  ChangingTables large(0.001, 1);
  large.Add("links", SplitRows(std::move(links).str()), 2, kLinkChange);
  report.CostAtMost("Ten million edges: update / build",
                    UpdateOverBuild(large, {"--undirected", "--stages", "tree,embedding"},
                                    "Ten million edges", times),
                    0.15);

  ChangingTables all(0.001, 1);
  all.Add("links", RowsOf("lastfm/user_friends.dat"), 2, kLinkChange);
  all.Add("interests", RowsOf("lastfm/user_artists.dat"), 3, kInterestChange);
  all.Add("taggings", RowsOf("lastfm/user_taggedartists.dat"), 3,
          R"("tagging": {{"user_id": "{0}", "item_id": "{1}", "tag": "{2}"}})");
  report.CostAtMost(
      "Last.fm, all stages: update / build",
      UpdateOverBuild(all, {"--items", DataPath("lastfm/artists.dat")}, "Last.fm", times), 0.3);
  Report::Print("Seconds, with 0.1% of the rows changed", times);
}

void BenchUpdateQuality(Report& report) {
  const Arguments stages = {"--stages", "tree,embedding"};
  TableRows interests = RowsOf("lastfm/user_artists.dat");
  HeldOut held_out;
  Random random(1);
  std::erase_if(interests, [&](const auto& row) {
    return random.Chance(0.2) && held_out[row[0]].insert(row[1]).second;
  });
  const std::vector<Case> cases = PersonalCases()[1].cases;
  const auto facets_of = [&](const BuiltIndex& index, bool has_interests) {
    const TestServer server(index.path());
    FiguresByName figures =
        has_interests ? HeldOutRecalls(server.client(), held_out) : CodelengthOf(index);
    figures["facets' ARI"] = MeanFacetsAri(server.client(), cases);
    return figures;
  };
  const Arguments artists =
      stages + Arguments{"--items", DataPath("lastfm/artists.dat"), "--tune", "off"};

  ChangingTables likes(0.01, kUpdates);
  likes.Add("interests", interests, 3, kInterestChange);
  CompareWithFresh(
      "Last.fm's interests", likes, artists,
      [&](const BuiltIndex& index) { return facets_of(index, true); }, report);
  ChangingTables links(0.01, kUpdates);
  links.Add("item-links", RowsOf("lastfm/artist_links.tsv"), 3,
            R"("item_link": {{"source": "{0}", "target": "{1}", "weight": {2}}})");
  CompareWithFresh(
      "Last.fm's links", links, artists,
      [&](const BuiltIndex& index) { return facets_of(index, false); }, report);

  ChangingTables dblp(0.01, kUpdates);
  dblp.Add("links", SplitRows(RunOrThrow({"gzip", "-dc", DataPath("graphs/dblp.csv.gz")})), 2,
           kLinkChange);
  CompareWithFresh("DBLP", dblp, {"--undirected", "--stages", "tree"}, CodelengthOf, report);
}

}  // namespace coterie
