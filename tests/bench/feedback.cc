// What time, dislikes and content bring to Recommend. No flag is set for any one data set.

#include "common/base/random.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

v1::RecommendRequest PageOf(int limit) {
  v1::RecommendRequest request;
  request.set_limit(limit);
  return request;
}

Arguments WithRows(const TempFolder& folder, const TableRows& rows) {
  return {"--interests", folder.Write("interests", TimedTable(rows)), "--stages", "text"};
}

std::string ChoiceOf(const BuiltIndex& index) {
  const v1::Manifest manifest = index.Manifest();
  const auto& trials = manifest.tuning().trials();
  const auto chosen = std::ranges::find_if(trials, &v1::Manifest::Tuning::Trial::is_chosen);
  return chosen != trials.end() ? chosen->name() : "plain";
}

// For the users who have about so many.
std::vector<double> TimesFor100Interests(const Engine& engine) {
  const Interests& known = *OrThrow(engine.snapshot().known_items());
  std::vector<double> times;
  for (uint32_t user = 0; user < known.size(); ++user) {
    if (known[user].size() < 90 || known[user].size() > 110) continue;
    v1::RecommendRequest request = PageOf(10);
    request.mutable_user_id()->assign(engine.snapshot().catalog(Kind::kUsers).id(user));
    times.push_back(engine.Ask<v1::RecommendResponse>(request));
  }
  return times;
}

void ReportTimes(const std::string& set, const Engine& engine, Report& report) {
  const std::vector<double> times = TimesFor100Interests(engine);
  report.CostAtMost(set + ": Recommend for 100 interests, median ms", Percentile(times, 50), 0.3);
  report.CostAtMost(set + ": Recommend for 100 interests, 99th percentile ms",
                    Percentile(times, 99), 2);
}

// Every item whose id divides by ten loses its rows, and those alone are ranked.
void BenchNewItems(Report& report) {
  const auto is_new = [](const std::string& item) { return std::stoul(item) % 10 == 0; };
  TableRows rows = TimedRowsOf("beauty");
  std::set<std::string> all_items;
  HeldOut held_out;
  std::erase_if(rows, [&](const auto& row) {
    all_items.insert(row[1]);
    return is_new(row[1]) && held_out[row[0]].insert(row[1]).second;
  });
  std::string items = "id\tis_new\n";
  for (const std::string& item : all_items)
    items += fmt::format("{}\t{}\n", item, is_new(item) ? 1 : 0);
  const TempFolder folder;
  const BuiltIndex index(WithRows(folder, rows) +
                         Arguments{"--items", folder.Write("items", items), "--items-attributes",
                                   "is_new", "--item-classes",
                                   DataPath("beauty/item_classes.tsv.gz")});
  const Engine engine(index);
  std::erase_if(held_out, [&](const auto& entry) {
    return !engine.snapshot().catalog(Kind::kUsers).Find(entry.first);
  });
  v1::RecommendRequest request = PageOf(10);
  request.set_filter("is_new = 1");
  report.AtLeast("beauty: new items, recall at 10 among them",
                 FindHeldOut(RecommenderOf(engine), held_out, request).recall, 0.105);
}

// A fifth of each user's ratings are hidden. One below 3 is low, and one of 4 or more high.
void BenchDislikes(bool hides_latest, Report& report) {
  TableRows rows = TimedRowsOf("movielens");
  std::map<std::string, int> all;
  for (const auto& row : rows) ++all[row[0]];
  std::map<std::string, int> left = all;
  std::map<std::string, std::map<std::string, double>> hidden;
  Random random(1);
  std::erase_if(rows, [&](const auto& row) {
    const bool hides = hides_latest ? 5 * left[row[0]]-- <= all[row[0]] : random.Chance(0.2);
    return hides && hidden[row[0]].emplace(row[1], std::stod(row[2])).second;
  });
  const TempFolder folder;
  TextTable table = NumberTable({"FLAGS", "LOW", "HIGH", "LOW FOR EACH HIGH"});
  std::vector<double> ratios;
  for (const Arguments& flags : {Arguments{"--tune", "off"},
                                 {"--tune", "off", "--interests-dislike-below", "3"},
                                 {"--interests-dislike-below", "3"}}) {
    const BuiltIndex index(WithRows(folder, rows) + flags);
    const Engine engine(index);
    double low = 0;
    double high = 0;
    for (const auto& [user, ratings] : hidden) {
      v1::RecommendRequest request = PageOf(20);
      request.set_user_id(user);
      v1::RecommendResponse response;
      RecommenderOf(engine)(request, response);
      for (const v1::Recommendation& result : response.recommendations()) {
        const auto rating = ratings.find(result.entity().id());
        low += rating != ratings.end() && rating->second < 3 ? 1 : 0;
        high += rating != ratings.end() && rating->second >= 4 ? 1 : 0;
      }
    }
    table.AddRow(
        {Join(flags, " "), Fixed(low, 0), Fixed(high, 0), Fixed(ratios.emplace_back(low / high))});
  }
  const std::string name = hides_latest ? "movielens, the latest hidden" : "movielens, any hidden";
  Report::Print(name + ": ratings in the top 20", table);
  report.AtMost(name + ": low for each high, with dislikes / without", ratios.back() / ratios[0],
                0.8);
}

// The last tenth of the rows go to a server that has an index of the others.
void BenchLastTenthLive(const std::string& set, double floor, Report& report) {
  TableRows rows = TimedRowsOf(set);
  const HeldOut last = HoldOutLast(rows);
  const TempFolder folder;
  const BuiltIndex full(WithRows(folder, rows));
  std::string changes;
  for (const auto& row : std::span(rows).last(rows.size() / 10)) {
    changes +=
        fmt::format(
            R"({{"interest": {{"user_id": "{}", "item_id": "{}", "weight": {}, "time": "{}"}}}})",
            row[0], row[1], row[2], FormatTime(std::stoll(row[3]) * kMicrosPerSecond)) +
        '\n';
  }
  rows.resize(rows.size() - (rows.size() / 10));
  const BuiltIndex partial(WithRows(folder, rows));
  const TestServer live(partial.path(), {"--changes", "embedded"});
  RunOrThrow({"coterie", "--server", live.address(), "apply"}, changes);
  const Recommender over_grpc = [&](const v1::RecommendRequest& request,
                                    v1::RecommendResponse& response) {
    return Milliseconds([&] { response = OrThrow(live.client().Recommend(request)); });
  };
  const Found with_changes = FindHeldOut(over_grpc, last, PageOf(10));
  const Found built = FindHeldOut(RecommenderOf(Engine(full)), last, PageOf(10));
  report.AtLeast(set + ": hit rate with the last tenth live / built",
                 with_changes.recall / built.recall, floor);
  report.AtLeast(set + ": NDCG with the last tenth live / built", with_changes.ndcg / built.ndcg,
                 floor);
}

}  // namespace

// Each user's last item is hidden.
void BenchNextItems(Report& report) {
  struct Set {
    std::string name;
    double hit_rate;
    double ndcg;
  };
  TextTable table({{"SET"}, {"CHOICE"}, {"HIT RATE"}, {"NDCG"}, {"WITH --tune off"}, {"NDCG"}});
  for (const Set& set :
       {Set{"beauty", 0.097, 0.062}, {"movielens", 0.120, 0.066}, {"yelp-visits", 0.035, 0.018}}) {
    TableRows rows = TimedRowsOf(set.name);
    const HeldOut last = HoldOutLast(rows);
    const TempFolder folder;
    const Arguments flags = WithRows(folder, rows);
    const BuiltIndex index(flags);
    const Engine engine(index);
    const Found found = FindHeldOut(RecommenderOf(engine), last, PageOf(10));
    const BuiltIndex untuned(flags + Arguments{"--tune", "off"});
    const Found plain = FindHeldOut(RecommenderOf(Engine(untuned)), last, PageOf(10));
    table.AddRow({set.name, ChoiceOf(index), Fixed(found.recall, 4), Fixed(found.ndcg, 4),
                  Fixed(plain.recall, 4), Fixed(plain.ndcg, 4)});
    report.AtLeast(set.name + ": next item, hit rate at 10", found.recall, set.hit_rate);
    report.AtLeast(set.name + ": next item, NDCG at 10", found.ndcg, set.ndcg);
    ReportTimes(set.name, engine, report);
  }
  Report::Print("The next item", table);
}

void BenchTimeless(Report& report) {
  TextTable table({{"SET"}, {"CHOICE"}, {"RECALL"}, {"NDCG"}});
  for (const auto& [set, floor] :
       {std::pair<std::string, double>{"gowalla", 0.186}, {"yelp2018", 0.069}}) {
    const BuiltIndex index({"--interests", DataPath(set + "/train.tsv.gz"), "--stages", "text"});
    const Engine engine(index);
    HeldOut held_out;
    for (const auto& row : RowsOf(set + "/test.tsv.gz")) held_out[row[0]].insert(row[1]);
    const Found found = FindHeldOut(RecommenderOf(engine), held_out, PageOf(20));
    table.AddRow({set, ChoiceOf(index), Fixed(found.recall, 4), Fixed(found.ndcg, 4)});
    report.AtLeast(set + ": recall at 20", found.recall, floor);
    ReportTimes(set, engine, report);
  }
  Report::Print("Without time, at 20", table);
}

void BenchFeedback(Report& report) {
  BenchNewItems(report);
  for (const bool hides_latest : {false, true}) BenchDislikes(hides_latest, report);
}

void BenchFeedbackLive(Report& report) {
  for (const auto& [set, floor] :
       {std::pair{"beauty", 0.97}, {"movielens", 0.97}, {"yelp-visits", 0.95}})
    BenchLastTenthLive(set, floor, report);
}

void BenchTuning(Report& report) {
  const TempFolder folder;
  const std::map<std::string, Arguments> sets = {
      {"beauty",
       {"--interests", DataPath("beauty/interests.tsv.gz"), "--item-classes",
        DataPath("beauty/item_classes.tsv.gz")}},
      {"movielens", MovieLensTables()},
      {"yelp2018", {"--interests", DataPath("yelp2018/train.tsv.gz")}}};
  TextTable table = NumberTable({"SET", "SECONDS", "WITH --tune off"});
  for (const auto& [set, tables] : sets) {
    const auto seconds = [](const Arguments& flags) {
      return Milliseconds([&] { const BuiltIndex index(flags); }) / 1000;
    };
    const double tuned = seconds(tables);
    const double plain = seconds(tables + Arguments{"--tune", "off"});
    table.AddRow({set, Fixed(tuned, 1), Fixed(plain, 1)});
    report.CostAtMost(set + ": a build's time, tuned / not", tuned / plain, 1.25);
  }
  Report::Print("What tuning costs", table);
}

}  // namespace coterie
