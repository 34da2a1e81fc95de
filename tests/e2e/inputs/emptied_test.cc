#include <tuple>

#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

// A table, as a file and as the changes that make its rows.
struct SmallTable {
  std::string name;
  std::string file;
  std::string changes;
};

// Entities come last, so that their removal follows that of their rows.
const std::vector<SmallTable> kSmallTables = {
    {"links", "source,target\nu,v\nw,v\n",
     R"({"link": {"source": "u", "target": "v"}}, {"link": {"source": "w", "target": "v"}})"},
    {"item-links", "source,target\nx,y\n", R"({"item_link": {"source": "x", "target": "y"}})"},
    {"interests", "user,item\nu,x\nu,y\n",
     R"({"interest": {"user_id": "u", "item_id": "x"}},
        {"interest": {"user_id": "u", "item_id": "y"}})"},
    {"taggings", "user,item,tag\nv,x,t\nv,y,t\n",
     R"({"tagging": {"user_id": "v", "item_id": "x", "tag": "t"}},
        {"tagging": {"user_id": "v", "item_id": "y", "tag": "t"}})"},
    {"users", "id,name\nu,U\nv,V\nw,W\n",
     R"({"user": {"id": "u", "name": "U"}}, {"user": {"id": "v", "name": "V"}},
        {"user": {"id": "w", "name": "W"}})"},
    {"items", "id,name,genres\nx,X,c\ny,Y,c\n",
     R"({"item": {"id": "x", "name": "X", "classes": ["c"]}},
        {"item": {"id": "y", "name": "Y", "classes": ["c"]}})"}};

// Sets of those tables, with a bit for each.
constexpr int kLinksBit = 1 << 0;
constexpr int kItemLinksBit = 1 << 1;
constexpr int kInterestsBit = 1 << 2;
constexpr int kTaggingsBit = 1 << 3;
constexpr int kUsersBit = 1 << 4;
constexpr int kItemsBit = 1 << 5;
constexpr int kAllSmallTables = (1 << 6) - 1;

// The tables that lose all their rows with the entities among `tables`.
int EmptiedWithEntities(int tables) {
  return ((tables & kUsersBit) != 0 ? kLinksBit | kInterestsBit | kTaggingsBit : 0) |
         ((tables & kItemsBit) != 0 ? kItemLinksBit | kInterestsBit | kTaggingsBit : 0);
}

v1::ApplyChangesRequest RowsOfTables(int tables, bool removes) {
  v1::ApplyChangesRequest request;
  // The items first, as only their own change brings them back.
  for (size_t table = kSmallTables.size(); table-- > 0;) {
    if ((tables >> table & 1) != 0) request.MergeFrom(ChangesOf(kSmallTables[table].changes));
  }
  for (v1::Change& change : *request.mutable_changes()) change.set_remove(removes);
  return request;
}

BuiltIndex BuildSmall(int tables, const Arguments& flags) {
  TableTexts files;
  for (size_t table = 0; table < kSmallTables.size(); ++table) {
    if ((tables >> table & 1) != 0) files[kSmallTables[table].name] = kSmallTables[table].file;
  }
  return BuildFrom(files, flags);
}

std::vector<std::string> GraphSources(const BuiltIndex& index) {
  std::vector<std::string> sources;
  const v1::Manifest manifest = index.Manifest();
  for (const auto& graph : manifest.graphs()) sources.push_back(graph.source());
  return sources;
}

// The tables to build from, and the flags.
class Emptying : public ::testing::TestWithParam<std::tuple<int, Arguments>> {};

TEST_P(Emptying, AnyTablesLeavesAnIndexThatUpdatesAndFillsAgain) {
  const auto& [given, flags] = GetParam();
  const BuiltIndex index = BuildSmall(given, flags);
  const TestServer server(index.path(), {"--changes", "embedded"});
  const auto update = [&](const v1::ApplyChangesRequest& changes) {
    OrThrow(server.client().ApplyChanges(changes));
    RunOrThrow({"coterie-index", "update", "--index", index.path()});
  };
  // Links among items are kept even beside a graph that comes from the interests.
  const int filled = given | kItemLinksBit;
  update(RowsOfTables(filled, /*removes=*/false));
  const std::vector<std::string> sources = GraphSources(index);
  const auto interests = index.Export("interests");
  for (int emptied = 1; emptied <= kAllSmallTables && !HasFailure(); ++emptied) {
    if ((emptied & (~filled | EmptiedWithEntities(emptied))) != 0) continue;
    SCOPED_TRACE(emptied);
    update(RowsOfTables(emptied, /*removes=*/true));
    update(RowsOfTables(filled, /*removes=*/false));
    EXPECT_EQ(GraphSources(index), sources);
    EXPECT_THAT(index.Export("interests"), ::testing::UnorderedElementsAreArray(interests));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Small, Emptying,
    ::testing::Values(std::tuple(kAllSmallTables, Arguments()),
                      std::tuple(kAllSmallTables & ~kItemLinksBit, Arguments()),
                      std::tuple(kAllSmallTables & ~kItemLinksBit & ~kInterestsBit,
                                 Arguments{"--walks", "1", "--flow", "directed"})));

TEST(EmptiedTables, ExportAndBuildAgain) {
  for (size_t table = 0; table <= kSmallTables.size(); ++table) {
    SCOPED_TRACE(table);
    const BuiltIndex index = BuildSmall(kAllSmallTables, {});
    ApplyAndUpdate(index, RowsOfTables(table < kSmallTables.size() ? 1 << table : kAllSmallTables,
                                       /*removes=*/true));
    ExpectExportsBuildTheSame(index);
  }
}

TEST(EmptiedTables, OfInterestsAreNotReplacedByLaterTaggings) {
  const BuiltIndex index = BuildSmall(kAllSmallTables, {});
  ApplyAndUpdate(index, RowsOfTables(kAllSmallTables, /*removes=*/true));
  ApplyAndUpdate(index, RowsOfTables(kAllSmallTables & ~kInterestsBit, /*removes=*/false));
  EXPECT_THAT(index.Export("interests"), IsEmpty());
}

}  // namespace
}  // namespace coterie
