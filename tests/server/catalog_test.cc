#include <set>

#include "common/base/folding.h"
#include "common/base/random.h"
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
  return MakeCatalog(ids, list);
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
  const std::string token = EncodePageToken({1, 7}, "list", 1000);
  EXPECT_EQ(DecodePageToken({1, 7}, "list", token).value(), 1000);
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
