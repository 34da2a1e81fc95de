// Whether Lookup finds the films that people type, and how fast among many names.

#include <map>
#include <regex>

#include "common/base/random.h"
#include "coterie/v1/lookup.pb.h"
#include "tests/bench/held_out.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

std::string WithATypo(std::string text, Random& random) {
  const size_t place = random.Below(text.size());
  const auto letter = static_cast<char>('a' + random.Below(26));
  const uint32_t kind = random.Below(4);
  if (kind == 0) text[place] = letter;
  if (kind == 1) text.insert(place, 1, letter);
  if (kind == 2 && text.size() > 1) text.erase(place, 1);
  if (kind == 3 && place > 0) std::swap(text[place - 1], text[place]);
  return text;
}

// Returns the share of `films` that are among the first three, and adds to `times`.
double ShareFound(const Engine& engine, const TableRows& films, std::vector<double>& times) {
  const std::regex extras(R"((, (The|A|An))? \(.*|^(The|A|An) )");
  Random random(1);
  std::vector<double> found;
  for (const auto& film : films) {
    const std::string title = std::regex_replace(film[1], extras, "");
    v1::LookupRequest request;
    request.set_query(IsAscii(title) ? WithATypo(title, random) : title);
    request.set_allow_typos(true);
    request.set_page_size(3);
    try {
      times.push_back(engine.Ask<v1::LookupResponse>(request, [&](const auto& response) {
        found.push_back(std::ranges::count(response.entities(), film[0], &v1::Entity::id) > 0);
      }));
    } catch (const std::runtime_error& /*not_found*/) {
      found.push_back(0);
    }
  }
  return Mean(found);
}

}  // namespace

void BenchTyping(Report& report) {
  constexpr size_t kNames = 300'000;
  const BuiltIndex index(MovieLensTables() + Arguments{"--stages", "text", "--tune", "off"});
  std::map<std::string, int> ratings;
  for (const auto& row : index.Export("interests")) ++ratings[row[1]];
  TableRows films = index.Export("items");
  std::ranges::stable_sort(films, std::greater(),
                           [&](const auto& film) { return ratings[film[0]]; });

  // The further names are made of the titles' words, as often as those are used.
  std::vector<std::string> words;
  std::string table = "id\tname\n";
  for (const auto& film : films) {
    table += fmt::format("{}\t{}\n", film[0], film[1]);
    for (const std::string_view word :
         Split(std::string_view(film[1]).substr(0, film[1].find(" (")), ' ')) {
      if (word.find('"') == std::string_view::npos) words.emplace_back(word);
    }
  }
  Random random(1);
  for (size_t made = films.size(); made < kNames; ++made) {
    table += fmt::format("made{}\t", made);
    for (uint32_t left = 1 + random.Below(5); left > 0; --left)
      table += words[random.Below(words.size())] + ' ';
    table += fmt::format("({})\n", 1920 + random.Below(100));
  }
  const TempFolder folder;
  const BuiltIndex large({"--interests", DataPath("movielens/ratings.csv"), "--items",
                          folder.Write("items.tsv", table), "--stages", "text", "--tune", "off"});
  films.resize(500);
  TextTable figures = NumberTable({"NAMES", "IN THE FIRST THREE", "MEDIAN MS", "P99", "WORST"});
  for (const auto& [name, built] : {std::pair{"MovieLens's", &index}, {"300,000", &large}}) {
    std::vector<double> times;
    const double found = ShareFound(Engine(*built), films, times);
    figures.AddRow({name, Fixed(found), Fixed(Percentile(times, 50)), Fixed(Percentile(times, 99)),
                    Fixed(Percentile(times, 100))});
    report.AtLeast(fmt::format("Among {} names: in the first three", name), found, 0.95);
    report.CostAtMost(fmt::format("Among {} names: median ms", name), Percentile(times, 50), 1);
  }
  Report::Print("Lookup of 500 popular films, with a typo, no article and no year", figures);
}

}  // namespace coterie
