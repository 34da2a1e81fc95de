#include <set>

#include "common/base/folding.h"
#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/dictionary.h"
#include "common/layout/names.h"
#include "server/query/lookup/name_matches.h"
#include "server/query/token.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

Catalog CatalogOf(const std::vector<std::string>& names) {
  Dictionary ids;
  StringList list;
  for (const std::string& name : names) {
    ids.Add(std::to_string(ids.size()));
    list.Add(name);
  }
  return LayOutCatalog(Freeze(ids.strings()), Freeze(list));
}

// The last is the most popular.
std::vector<uint32_t> Find(const Catalog& catalog, const std::string& query, uint32_t typos = 0) {
  NameMatches matches({{&catalog, [&](uint32_t entity) { return catalog.size() - entity; }}}, query,
                      typos);
  std::vector<uint32_t> entities;
  for (uint32_t i = 0; i < matches.candidates(); ++i) {
    if (const std::optional<Match> match = matches[i]) entities.push_back(match->entity);
  }
  return entities;
}

TEST(NameMatches, FindWhatPeopleType) {
  const Catalog catalog =
      CatalogOf({"Matrix, The (1999)", "Matrix Reloaded, The (2003)", "Toy Story (1995)",
                 "Toy Story 2 (1999)", "Monsters, Inc. (2001)", "Spider-Man (2002)",
                 "WALL·E (2008)", "Star Wars: Episode V - The Empire Strikes Back (1980)",
                 "Ocean’s Eleven (2001)", "Брат (1997)", "宇多田ヒカル", "!!!"});
  EXPECT_THAT(Find(catalog, "The Matrix"), ElementsAre(0, 1));
  EXPECT_THAT(Find(catalog, "matr"), ElementsAre(1, 0));
  EXPECT_THAT(Find(catalog, "Toy Stroy"), ElementsAre());
  EXPECT_THAT(Find(catalog, "Tyo Stroy", 1), ::testing::UnorderedElementsAre(2, 3));
  EXPECT_THAT(Find(catalog, "бррат", 1), ElementsAre(9));
  for (const auto& [query, name] :
       std::vector<std::pair<std::string, uint32_t>>{{"Monsters Inc", 4},
                                                     {"spider man", 5},
                                                     {"spiderman", 5},
                                                     {"wall-e", 6},
                                                     {"star wars empire", 7},
                                                     {"oceans eleven", 8},
                                                     {"ヒカル", 10},
                                                     {"!!!", 11}})
    EXPECT_THAT(Find(catalog, query), ElementsAre(name)) << query;
}

TEST(NameMatches, PutIdsAndWholeNamesFirst) {
  const Catalog catalog = CatalogOf({"U2 and 3", "3 Doors", "3", "Other", ""});
  EXPECT_THAT(Find(catalog, "3"), ElementsAre(3, 2, 1, 0));
  EXPECT_THAT(Find(catalog, "4"), ElementsAre(4));
}

TEST(NameMatches, EqualAScanAndListEachEntityOnce) {
  Random random(1);
  const auto phrase = [&](uint32_t words) {
    std::vector<std::string> parts(words);
    for (std::string& part : parts) part = std::array{"a", "Ab", "äbc", "B", "ba"}[random.Below(5)];
    return Join(parts, " ");
  };
  std::vector<std::string> names(900);
  for (std::string& name : names) name = phrase(1 + random.Below(4));
  const Catalog catalog = CatalogOf(names);
  for (int trial = 0; trial < 40; ++trial) {
    const std::string query = phrase(1 + random.Below(2));
    std::multiset<uint32_t> expected;
    for (uint32_t i = 0; i < names.size(); ++i) {
      const std::string name = FoldForSearch(names[i]);
      const auto starts_a_word = [&](std::string wanted) {
        std::erase(wanted, ' ');
        return std::ranges::any_of(Split(name, ' '), [&](std::string_view word) {
          std::string rest(word.data(), name.data() + name.size());
          std::erase(rest, ' ');
          return rest.starts_with(FoldForSearch(wanted));
        });
      };
      if (starts_a_word(query) ||
          std::ranges::all_of(Split(query, ' '), [&](std::string_view word) {
            return starts_a_word(std::string(word));
          }))
        expected.insert(i);
    }
    const std::vector<uint32_t> found = Find(catalog, query);
    EXPECT_EQ(std::multiset(found.begin(), found.end()), expected) << query;
  }
}

// By the whole table of the optimal string alignment distance.
uint32_t PlainTypos(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, Iota(b.size() + 1));
  for (uint32_t i = 1; i <= a.size(); ++i) {
    table[i][0] = i;
    for (uint32_t j = 1; j <= b.size(); ++j) {
      table[i][j] = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                              table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        table[i][j] = std::min(table[i][j], table[i - 2][j - 2] + 1);
    }
  }
  return table[a.size()][b.size()];
}

// Those of the whole of `name`, or of its start up to the end of a word.
uint32_t PlainTyposAtStart(std::string_view wanted, std::string_view name) {
  std::string letters;
  uint32_t fewest = kNone;
  for (const std::string_view word : Split(name, '-')) {
    letters += word;
    fewest = std::min(fewest, letters.starts_with(wanted) ? 0 : PlainTypos(wanted, letters));
  }
  return fewest;
}

TEST(WordPattern, EqualsAScanOfAllNames) {
  Random random(1);
  const auto text = [&](uint32_t size, std::string_view characters) {
    std::string made(size, ' ');
    for (char& c : made) c = characters[random.Below(characters.size())];
    return made;
  };
  std::vector<std::string> names(3000);
  for (std::string& name : names) name = text(1 + random.Below(9), "abz1-");
  std::ranges::sort(names);
  size_t total = 0;
  for (uint32_t trial = 0; trial < 120; ++trial) {
    const std::string wanted = text(5 + random.Below(3), "abz1");
    const WordPattern pattern(wanted, trial % 3);
    std::vector<uint32_t> expected;
    for (uint32_t place = 0; place < names.size(); ++place) {
      const uint32_t typos = PlainTyposAtStart(wanted, names[place]);
      if (typos <= trial % 3) expected.push_back(place);
      ASSERT_EQ(pattern.TyposAtStart(names[place]).value_or(kNone),
                typos <= trial % 3 ? typos : kNone)
          << wanted << ' ' << names[place];
    }
    std::vector<uint32_t> found;
    for (auto [begin, end] : pattern.FindAmong(
             Size32(names), [&](uint32_t place) { return std::string_view(names[place]); })) {
      while (begin < end) found.push_back(begin++);
    }
    EXPECT_EQ(found, expected) << wanted;
    total += found.size();
  }
  EXPECT_GT(total, 1000);
}

TEST(SuggestNames, PutsTheClosestFirstAndThenTheLikeliest) {
  StringList names;
  for (const char* name : {"Jazz Fusion", "jazzy", "Jaws", "jazz", "rock"}) names.Add(name);
  const NameFinder finder = LayOutNameFinder(Borrow(names), Iota(5));
  EXPECT_EQ(finder.Find(" JAZZ  fusion"), 0);
  EXPECT_EQ(finder.Find("jaz"), std::nullopt);
  EXPECT_THAT(SuggestNames(finder, "jaz", 5), ElementsAre("jazz", "jazz fusion", "jazzy"));
  EXPECT_THAT(SuggestNames(finder, "jazzz", 2), ElementsAre("jazzy", "jazz"));
}

TEST(Token, RoundTripsOnItsOwnIndexOnly) {
  const std::vector<uint32_t> numbers = {0, 300, kNone};
  const std::string token = EncodeToken(TokenType::kPersonalized, {3, 99}, numbers);
  const auto decode = [&](IndexStamp stamp) {
    return DecodeToken(TokenType::kPersonalized, stamp, "id", token);
  };
  EXPECT_EQ(decode({3, 99}).value(), numbers);
  EXPECT_TRUE(Fails(decode({4, 99}), Code::kFailedPrecondition, "another index version"));
  EXPECT_TRUE(Fails(decode({3, 98}), Code::kFailedPrecondition, "another build"));
  EXPECT_TRUE(Fails(DecodePageToken({3, 99}, "", token), Code::kInvalidArgument, "page_token"));
}

TEST(Token, RefusesTyposAndTruncation) {
  const std::string token = EncodePageToken({1, 7}, "list", {1000});
  EXPECT_EQ(DecodePageToken({1, 7}, "list", token)->offset, 1000);
  EXPECT_TRUE(
      Fails(DecodePageToken({1, 7}, "other", token), Code::kInvalidArgument, "another request"));
  for (size_t i = 1; i + 1 < token.size(); ++i) {
    std::string typo = token;
    typo[i] = typo[i] == 'x' ? 'y' : 'x';
    EXPECT_TRUE(Fails(DecodePageToken({1, 7}, "list", typo), Code::kInvalidArgument,
                      "not one that Coterie gave"));
    EXPECT_TRUE(Fails(DecodePageToken({1, 7}, "list", token.substr(0, i)), Code::kInvalidArgument,
                      "not one that Coterie gave"));
  }
}

}  // namespace
}  // namespace coterie
