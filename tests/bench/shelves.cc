// Whether facets could stand on MovieLens's home page: true titles, and the same page from visit to
// visit.

#include <filesystem>
#include <map>
#include <memory>
#include <set>

#include "common/base/sequences.h"
#include "common/text/titles.h"
#include "tests/bench/cases.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

using ShelfPage = v1::FindFacetsResponse;
using ShelfPages = std::map<std::string, ShelfPage>;  // By user.
using ByFilm = std::map<std::string, std::set<std::string>>;

struct Films {
  ByFilm genres;
  ByFilm labels;                         // Genres and tags, by their keys.
  std::map<std::string, Ids> histories;  // By user.
  std::map<std::string, int> likes;      // By user.
  std::map<std::string, Ids> of_genres;  // The most rated first.
};

Films FilmsOf(const BuiltIndex& index) {
  Films films;
  std::map<std::string, int> ratings;
  for (const auto& row : TimedRowsOf("movielens")) {
    films.histories[row[0]].push_back(row[1]);
    ++ratings[row[1]];
    films.likes[row[0]] += std::stod(row[2]) >= 3 ? 1 : 0;
  }
  std::erase_if(films.histories, [&](const auto& user) { return films.likes[user.first] == 0; });
  for (const auto& row : index.Export("item-classes")) {
    films.genres[row[0]].insert(row[1]);
    films.labels[row[0]].insert(LabelKey(row[1]));
    films.of_genres[row[1]].push_back(row[0]);
  }
  for (const auto& row : index.Export("taggings")) films.labels[row[1]].insert(LabelKey(row[2]));
  for (auto& [genre, ids] : films.of_genres)
    std::ranges::stable_sort(ids, std::greater(),
                             [&](const std::string& id) { return ratings[id]; });
  return films;
}

// One server, with a copy of the index and its own log.
class Site {
 public:
  explicit Site(const BuiltIndex& index) {
    std::filesystem::copy(index.path(), folder_ / "index",
                          std::filesystem::copy_options::recursive);
    server_ = std::make_unique<TestServer>(folder_ / "index", Arguments{"--changes", "embedded"});
  }

  ShelfPage Visit(v1::Need need, const std::string& layout, int suggestions = 0) const {
    v1::FindFacetsRequest request;
    *request.mutable_need() = std::move(need);
    request.set_previous_layout(layout);
    request.set_max_suggestions(suggestions);
    return OrThrow(server_->client().FindFacets(request));
  }

  // Each of the users comes again.
  ShelfPages Revisit(ShelfPages pages, bool with_layouts = true) const {
    for (auto& [user, page] : pages) {
      v1::Need need;
      need.set_user_id(user);
      page = Visit(need, with_layouts ? page.layout() : "", 3);
    }
    return pages;
  }

  void Like(const std::map<std::string, Ids>& likes) const {
    v1::ApplyChangesRequest request;
    for (const auto& [user, films] : likes) {
      for (const std::string& film : films) {
        v1::Change::Interest& interest = *request.add_changes()->mutable_interest();
        interest.set_user_id(user);
        interest.set_item_id(film);
        interest.set_weight(4);
      }
    }
    OrThrow(server_->client().ApplyChanges(request));
  }

  void AddAnEmptyItemAndUpdate() {
    OrThrow(server_->client().ApplyChanges(
        Parse<v1::ApplyChangesRequest>(R"({"changes": [{"item": {"id": "empty"}}]})")));
    server_.reset();
    RunOrThrow({"coterie-index", "update", "--index", folder_ / "index"});
    server_ = std::make_unique<TestServer>(folder_ / "index");
  }

 private:
  TempFolder folder_;
  std::unique_ptr<TestServer> server_;
};

// In their ids, titles or order.
double ShareChanged(const ShelfPages& before, const ShelfPages& after) {
  const auto heading = [](const v1::Facet& facet) { return facet.id() + facet.title(); };
  std::vector<double> changed;
  for (const auto& [user, page] : before)
    changed.push_back(
        std::ranges::equal(page.facets(), after.at(user).facets(), {}, heading, heading) ? 0 : 1);
  return Mean(changed);
}

double CountBadTitles(const ShelfPages& pages, Films& films) {
  double bad = 0;
  for (const auto& [user, page] : pages) {
    std::set<std::string> titles;
    for (const v1::Facet& facet : page.facets()) {
      const auto carries = [&](const v1::Entity& member) {
        return std::ranges::all_of(Split(facet.title(), ','), [&](std::string_view label) {
          return films.labels[member.id()].contains(LabelKey(label));
        });
      };
      const std::string names = facet.members(0).name() +
                                (facet.members_size() > 1 ? ", " + facet.members(1).name() : "");
      const bool is_true =
          facet.title() == names || facet.title() == facet.members(0).name() ||
          2 * std::ranges::count_if(facet.members(), carries) >= facet.members_size();
      bad += is_true && titles.insert(facet.title()).second ? 0 : 1;
    }
  }
  return bad;
}

// Each user who lacks a genre likes ten of its best known films, in `visits` visits. A shelf for it
// has half of those, and half of its members are of the genre.
double ShareWithAShelfForANewGenre(const BuiltIndex& index, ShelfPages pages, Films& films,
                                   size_t visits) {
  constexpr size_t kLikes = 10;
  std::map<std::string, std::string> new_genres;
  for (const auto& [user, history] : films.histories) {
    Ids lacking;
    for (const auto& [genre, ids] : films.of_genres) {
      const auto has_it = [&, &name = genre](const std::string& film) {
        return films.genres[film].contains(name);
      };
      if (!genre.starts_with('(') && std::ranges::none_of(history, has_it))
        lacking.push_back(genre);
    }
    if (!lacking.empty()) new_genres[user] = lacking[history.size() % lacking.size()];
  }
  std::erase_if(pages, [&](const auto& page) { return !new_genres.contains(page.first); });
  const Site site(index);
  for (size_t first = 0; first < kLikes; first += kLikes / visits) {
    std::map<std::string, Ids> likes;
    for (const auto& [user, genre] : new_genres)
      std::ranges::copy(std::span(films.of_genres[genre]).subspan(first, kLikes / visits),
                        std::back_inserter(likes[user]));
    site.Like(likes);
    pages = site.Revisit(std::move(pages));
  }
  std::vector<double> has_shelf;
  for (const auto& [user, genre] : new_genres) {
    const auto is_for_it = [&, &name = genre](const v1::Facet& facet) {
      const auto count = std::ranges::count_if(facet.members(), [&](const v1::Entity& film) {
        return films.genres[film.id()].contains(name);
      });
      return std::cmp_greater_equal(2 * count, kLikes) && 2 * count >= facet.members_size();
    };
    has_shelf.push_back(std::ranges::any_of(pages[user].facets(), is_for_it) ? 1 : 0);
  }
  return Mean(has_shelf);
}

void ReportHowPagesRead(const BuiltIndex& index, Films& films, Report& report) {
  const Engine engine(index);
  std::vector<double> against;
  std::vector<double> single;
  std::vector<double> huge;
  std::vector<double> one_sided;
  const auto read_shelf = [&](const v1::Facet& facet) {
    single.push_back(facet.members_size() == 1 ? 1 : 0);
    huge.push_back(facet.members_size() > 150 ? 1 : 0);
    std::set<std::string> titled;
    for (const std::string_view label : Split(facet.title(), ',')) titled.insert(LabelKey(label));
    const auto is_titled = [&](const std::string& genre) {
      return titled.contains(LabelKey(genre));
    };
    if (std::ranges::none_of(films.of_genres, is_titled,
                             &decltype(films.of_genres)::value_type::first))
      return;
    for (const v1::FacetSuggestion& one : facet.suggestions())
      against.push_back(std::ranges::none_of(films.genres[one.entity().id()], is_titled) ? 1 : 0);
  };
  for (const auto& [user, history] : films.histories) {
    v1::FindFacetsRequest shelves;
    shelves.mutable_need()->set_user_id(user);
    engine.Ask<ShelfPage>(
        shelves, [&](const ShelfPage& page) { std::ranges::for_each(page.facets(), read_shelf); });
    if (films.likes[user] < 20) continue;
    v1::RecommendRequest request;
    request.set_user_id(user);
    v1::RecommendResponse response;
    RecommenderOf(engine)(request, response);
    std::map<std::string, int> supplied;
    int most = 0;
    for (const v1::Recommendation& one : response.recommendations())
      most = std::max(most, ++supplied[one.because().id()]);
    one_sided.push_back(most > 5 ? 1 : 0);
  }
  report.AtMost("Suggestions that lack every genre of their title", Mean(against), 0.03);
  report.AtMost("Shelves of one", Mean(single), 0.05);
  report.AtMost("Shelves of over 150", Mean(huge), 0.01);
  report.AtMost("Pages where one item is the reason for over half of the first ten",
                Mean(one_sided), 0.05);
}

Homes HomesOn(const ShelfPage& page) {
  Homes homes;
  for (const v1::Facet& facet : page.facets()) {
    for (const v1::Entity& member : facet.members()) homes[member.id()] = facet.id();
  }
  return homes;
}

// For each fifth user's first hundred films. The truth is each film's rarest genre.
void ReportReplay(const Site& site, Films& films, Report& report) {
  std::vector<double> replayed;
  std::vector<double> fresh;
  std::vector<double> agreement;
  std::vector<double> changes;
  for (const auto& [user, history] : films.histories) {
    if (std::stoul(user) % 5 != 0) continue;
    Case one;
    ShelfPage page;
    std::map<std::string, Ids> groups;
    for (const std::string& film : Prefix(std::span(history), 100)) {
      one.need.push_back(film);
      const ShelfPage before = std::exchange(page, site.Visit(NeedOf(one.need), page.layout()));
      if (one.need.size() > 20) changes.push_back(ShareChanged({{user, before}}, {{user, page}}));
      groups[std::ranges::min(films.genres[film], {}, [&](const std::string& genre) {
        return films.of_genres[genre].size();
      })].push_back(film);
    }
    for (const auto& [genre, ids] : groups) one.groups.push_back(ids);
    const ShelfPage anew = site.Visit(NeedOf(one.need), "");
    replayed.push_back(ScoreCase(one, HomesOn(page)).adjusted_rand);
    fresh.push_back(ScoreCase(one, HomesOn(anew)).adjusted_rand);
    groups.clear();
    for (const auto& [film, facet] : HomesOn(anew)) groups[facet].push_back(film);
    one.groups.clear();
    for (const auto& [facet, ids] : groups) one.groups.push_back(ids);
    if (groups.size() > 1) agreement.push_back(ScoreCase(one, HomesOn(page)).adjusted_rand);
  }
  report.AtLeast("ARI by genre after a replay / a fresh answer's", Mean(replayed) / Mean(fresh),
                 0.95);
  // These two guard against getting worse. A real history often turns to a new taste.
  report.AtLeast("ARI between those two", Mean(agreement), 0.35);
  report.AtMost("Likes past the twentieth of a replay that change the page", Mean(changes), 0.35);
}

}  // namespace

void BenchShelves(Report& report) {
  const BuiltIndex index(MovieLensTables() + Arguments{"--stages", "tree,embedding"});
  Films films = FilmsOf(index);
  ReportHowPagesRead(index, films, report);
  ShelfPages first;
  for (const auto& [user, history] : films.histories) first[user];
  const Site site(index);
  first = site.Revisit(first);
  ReportReplay(site, films, report);
  report.AtMost("Pages that change with nothing new", ShareChanged(first, site.Revisit(first)),
                0.005);

  std::map<std::string, Ids> likes;
  for (const auto& [user, page] : first) {
    const v1::Facet& facet = page.facets(std::stoi(user) % page.facets_size());
    if (!facet.suggestions().empty()) likes[user] = {facet.suggestions(0).entity().id()};
  }
  site.Like(likes);
  const ShelfPages second = site.Revisit(first);
  report.AtMost("Pages that change after liking a suggestion", ShareChanged(first, second), 0.05);
  report.AtMost("Titles that are untrue or repeated",
                CountBadTitles(first, films) + CountBadTitles(second, films), 0);

  Site updated(index);
  updated.AddAnEmptyItemAndUpdate();
  report.AtMost("Pages that change after an update", ShareChanged(first, updated.Revisit(first)),
                0.01);
  report.AtMost("The same, without previous_layout",
                ShareChanged(first, updated.Revisit(first, /*with_layouts=*/false)), 0.01);
  for (const size_t visits : {1, 10})
    report.AtLeast("A shelf for a new genre, in " + Counted(visits, "visit"),
                   ShareWithAShelfForANewGenre(index, first, films, visits), 0.9);
}

}  // namespace coterie
