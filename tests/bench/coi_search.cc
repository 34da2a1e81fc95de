// The paper's evaluation of the search: how much of a hidden half of each user's items it finds.

#include <functional>
#include <map>
#include <set>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/layout/coi_layout.h"
#include "offline/coi/fast_greedy.h"
#include "server/query/coi/walk.h"
#include "tests/bench/engine.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

constexpr uint32_t kHops = 10;

// What one hop put before a user.
struct Step {
  std::span<const Arc> items;
  uint32_t labels = 0;
};
using Searcher = std::function<std::vector<Step>(Vertex user)>;

// Means over users, after each hop.
struct Curve {
  std::array<double, kHops> recall{};
  std::array<double, kHops> precision{};  // Hidden items found, over the labels and items read.
  std::array<double, kHops> labels{};
};

class HiddenHalf {
 public:
  HiddenHalf()
      : index_(LastFmCoiTables(HideHalf())),
        engine_(index_),
        harmonized_(*OrThrow(engine_.snapshot().coi_index())),
        plain_(WithPlainLevel(harmonized_)) {
    const Snapshot& snapshot = engine_.snapshot();
    for (const auto& [user, item] : hidden_rows_) {
      // An item that nobody shows and no table names cannot be found, but still counts as missed.
      hidden_[snapshot.catalog(Kind::kUsers).ids.Find(user).value_or(0)].push_back(
          snapshot.catalog(Kind::kItems).ids.Find(item).value_or(kNone));
    }
    for (uint32_t item = 0; item < snapshot.manifest().items(); ++item)
      popular_.push_back({item, 0});
    for (const Arc& item : harmonized_.profiles.items.entries) ++popular_[item.target].weight;
    std::ranges::sort(popular_, Heavier);
  }

  Curve Evaluate(const Searcher& search) const {
    Curve curve;
    const auto users = static_cast<double>(hidden_.size());
    for (const auto& [user, hidden] : hidden_) {
      std::set<uint32_t> missing(hidden.begin(), hidden.end());
      std::vector<Step> steps = search(user);
      steps.resize(kHops);
      double found = 0;
      double labels = 0;
      double items = 0;
      for (uint32_t hop = 0; hop < kHops; ++hop) {
        for (const Arc& item : steps[hop].items)
          found += static_cast<double>(missing.erase(item.target));
        labels += steps[hop].labels;
        items += static_cast<double>(steps[hop].items.size());
        curve.recall[hop] += found / static_cast<double>(hidden.size()) / users;
        curve.precision[hop] += found / std::max(1.0, labels + items) / users;
        curve.labels[hop] += labels / users;
      }
    }
    return curve;
  }

  Searcher Walking(WalkOptions options, bool is_steered, bool is_plain = false) const {
    return [=, this](Vertex user) {
      const CoiIndex& index = is_plain ? plain_ : harmonized_;
      InterestSet targets{.items = is_steered ? hidden_.at(user) : std::vector<uint32_t>()};
      std::erase(targets.items, kNone);
      std::vector<Step> steps;
      Workspace workspace;
      for (const Hop& hop :
           OrThrow(Walk(index, user, index.profiles[user], targets, options, workspace)))
        steps.push_back({index.profiles.items[hop.user], hop.labels_checked});
      return steps;
    };
  }

  // The hidden items that the users on the way have, over those among as many of the most popular
  // items. Only items that are new to the seeker count.
  double OverMostPopular(const Searcher& search) const {
    double by_search = 0;
    double by_popularity = 0;
    for (const auto& [user, hidden] : hidden_) {
      std::set<uint32_t> own;
      for (const Arc& item : harmonized_.profiles.items[user]) own.insert(item.target);
      std::set<uint32_t> met = own;
      for (const Step& step : search(user)) {
        for (const Arc& item : step.items) met.insert(item.target);
      }
      for (size_t i = 0; own.size() < met.size(); ++i) own.insert(popular_[i].target);
      for (const uint32_t item : hidden) {
        by_search += met.contains(item) ? 1 : 0;
        by_popularity += own.contains(item) ? 1 : 0;
      }
    }
    return by_search / by_popularity;
  }

  // To any neighbor, and to a new one where there is one.
  std::vector<Step> WalkAtRandom(Vertex user) const {
    const CoiIndex& data = harmonized_;
    Random random(user);
    std::set<Vertex> visited = {user};
    std::vector<Step> steps;
    while (steps.size() < kHops && !data.similarity[user].empty()) {
      std::vector<Arc> next(data.similarity[user].begin(), data.similarity[user].end());
      random.Shuffle(next);
      user = std::ranges::min(next, {}, [&](const Arc& arc) {
               return visited.contains(arc.target);
             }).target;
      visited.insert(user);
      steps.push_back({data.profiles.items[user]});
    }
    return steps;
  }

  // As many items at each hop as a user shows.
  std::vector<Step> ReadMostPopular() const {
    const Rows<Arc>& shown = harmonized_.profiles.items;
    const size_t page = (shown.entries.size() + shown.size() - 1) / shown.size();
    std::vector<Step> steps;
    while (steps.size() < kHops)
      steps.push_back({std::span(popular_).subspan(steps.size() * page, page)});
    return steps;
  }

 private:
  // Returns the path of the half that stays.
  std::string HideHalf() {
    auto rows = SplitRows(ReadText(DataPath("lastfm/user_artists.dat")));
    rows.erase(rows.begin());
    Random(1).Shuffle(rows);
    std::map<std::string, int> counts;
    std::string shown;
    for (const auto& row : rows) {
      if (counts[row[0]]++ % 2 == 0) {
        shown += Join(row, "\t") + '\n';
      } else {
        hidden_rows_.emplace_back(row[0], row[1]);
      }
    }
    return folder_.Write("shown", shown);
  }

  static CoiIndex WithPlainLevel(const CoiIndex& index) {
    const Graph similarity = ToGraph(index.similarity);
    return LayOutCois({index.model, index.profiles, similarity, {FastGreedy(similarity, 1)}});
  }

  TempFolder folder_;
  std::vector<std::pair<std::string, std::string>> hidden_rows_;
  BuiltIndex index_;
  Engine engine_;
  const CoiIndex& harmonized_;
  CoiIndex plain_;
  std::map<Vertex, std::vector<uint32_t>> hidden_;
  std::vector<Arc> popular_;
};

void AddCells(const Curve& curve, uint32_t hop, std::vector<std::string>& cells) {
  cells.insert(cells.end(), {Fixed(curve.recall[hop - 1]), Fixed(curve.precision[hop - 1], 4),
                             Fixed(curve.labels[hop - 1], 0)});
}

WalkOptions Published(bool by_class, uint32_t labels = 6) {
  return {.max_labels = labels, .by_class = by_class, .looks_past_labels = false};
}

}  // namespace

void BenchCoiPrediction(Report& report) {
  const HiddenHalf half;
  TextTable table = NumberTable({"SEARCH", "RATIO"});
  for (const bool by_class : {true, false})
    table.AddRow({by_class ? "Published, by class" : "Published, by item",
                  Fixed(half.OverMostPopular(half.Walking(Published(by_class), false)))});
  Report::Print("Last.fm, nothing wanted: hidden items found, over those of as many popular items",
                table);
  report.AtLeast("The same for the default search", half.OverMostPopular(half.Walking({}, false)),
                 1.35);
}

void BenchCoiSearch(Report& /*report*/) {
  const HiddenHalf half;
  TextTable methods = NumberTable(
      {"SEARCH", "1 HOP: RECALL", "PRECISION", "LABELS", "10 HOPS: RECALL", "PRECISION", "LABELS"});
  const auto add_method = [&](const std::string& name, const Searcher& search) {
    const Curve curve = half.Evaluate(search);
    std::vector<std::string> cells = {name};
    for (const uint32_t hop : {1U, kHops}) AddCells(curve, hop, cells);
    methods.AddRow(cells);
    return curve;
  };
  const Curve by_class = add_method("Steered, by class", half.Walking(Published(true), true));
  const Curve by_item = add_method("Steered, by item", half.Walking(Published(false), true));
  add_method("Steered, by class, plain fast greedy", half.Walking(Published(true), true, true));
  add_method("Steered, by item, plain fast greedy", half.Walking(Published(false), true, true));
  add_method("Steered, by class, as served", half.Walking({.by_class = true}, true));
  add_method("Steered, by item, as served", half.Walking({.by_class = false}, true));
  add_method("Nothing wanted", half.Walking(Published(false), false));
  add_method("Nothing wanted, as served", half.Walking({}, false));
  add_method("Random walk", [&](Vertex user) { return half.WalkAtRandom(user); });
  add_method("Most popular", [&](Vertex) { return half.ReadMostPopular(); });
  Report::Print("Last.fm, half hidden: means over users. A steered search wants the hidden half",
                methods);

  TextTable hops = NumberTable(
      {"HOP", "BY CLASS: RECALL", "PRECISION", "LABELS", "BY ITEM: RECALL", "PRECISION", "LABELS"});
  TextTable labels = NumberTable(
      {"D", "BY CLASS: RECALL", "PRECISION", "LABELS", "BY ITEM: RECALL", "PRECISION", "LABELS"});
  for (uint32_t i = 1; i <= 10; ++i) {
    std::vector<std::string> cells = {std::to_string(i)};
    for (const Curve* curve : {&by_class, &by_item}) AddCells(*curve, i, cells);
    hops.AddRow(cells);
    cells.resize(1);
    for (const bool classes : {true, false})
      AddCells(half.Evaluate(half.Walking(Published(classes, i), true)), kHops, cells);
    labels.AddRow(cells);
  }
  Report::Print("The steered search, hop by hop", hops);
  Report::Print("The steered search after 10 hops, by the labels in each list", labels);
}

}  // namespace coterie
