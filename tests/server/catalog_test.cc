#include <set>

#include "common/base/folding.h"
#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/dictionary.h"
#include "common/layout/names.h"
#include "server/query/lookup/name_matches.h"
#include "server/query/lookup/near_names.h"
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

std::vector<uint32_t> Find(const Catalog& catalog, const std::string& query) {
  ByKind<const Catalog*> catalogs;
  catalogs[Kind::kItems] = &catalog;
  const NameMatches matches(catalogs, query);
  std::vector<uint32_t> entities;
  for (uint32_t i = 0; i < matches.candidates(); ++i) {
    if (const std::optional<Match> match = matches[i]) entities.push_back(match->entity);
  }
  return entities;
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
  std::vector<std::string> names(200);
  for (std::string& name : names) name = phrase(1 + random.Below(4));
  const Catalog catalog = CatalogOf(names);
  for (int trial = 0; trial < 40; ++trial) {
    const std::string query = phrase(1 + random.Below(2));
    std::multiset<uint32_t> expected;
    for (uint32_t i = 0; i < names.size(); ++i) {
      if ((" " + FoldForSearch(names[i])).find(" " + FoldForSearch(query)) != std::string::npos)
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

TEST(NamesWithin, EqualsAScanOfAllNames) {
  Random random(1);
  const auto word = [&] {
    std::string text(random.Below(8), ' ');
    for (char& c : text) c = "abcd\xFF"[random.Below(5)];
    return text;
  };
  std::vector<std::string> names(1500);
  std::ranges::generate(names, word);
  std::ranges::sort(names);
  StringList sorted;
  for (const std::string& name : names) sorted.Add(name);
  size_t total = 0;
  for (uint32_t trial = 0; trial < 120; ++trial) {
    const std::string wanted = word();
    std::set<NearName> expected;
    for (uint32_t place = 0; place < names.size(); ++place) {
      if (const uint32_t typos = PlainTypos(wanted, names[place]); typos <= trial % 3)
        expected.insert({typos, place});
    }
    std::vector<NearName> found = NamesWithin(Borrow(sorted), wanted, trial % 3);
    std::ranges::sort(found);
    EXPECT_TRUE(std::ranges::equal(found, expected)) << trial;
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
  EXPECT_THAT(SuggestNames(finder, "jaz", 5), ElementsAre("jazz fusion", "jazzy", "jazz"));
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
