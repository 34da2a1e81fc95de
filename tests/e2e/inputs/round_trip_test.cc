#include "nlohmann/json.hpp"

#include "common/base/attribute_value.h"
#include "common/base/sequences.h"
#include "common/messages/changes.h"
#include "tests/e2e/inputs/awkward_strings.h"
#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

bool HasAttributes(const std::string& table) { return table == "users" || table == "items"; }

// Random rows over a few awkward words, so that ids, tags and classes meet.
class AwkwardRows {
 public:
  explicit AwkwardRows(int seed) : random_(seed) {
    for (uint32_t count = 2 + random_.Below(60); count > 0; --count)
      words_.push_back(AwkwardString(random_));
  }

  // As JSON Lines, which can carry any string.
  TableTexts Files() {
    TableTexts files;
    for (const std::string table : kInputNames) {
      if (table != "users" && random_.Chance(0.25)) continue;
      for (uint32_t rows = 1 + random_.Below(30); rows > 0; --rows)
        files[table] += FileRow(table).dump() + "\n";
    }
    return files;
  }

  v1::ApplyChangesRequest Changes() {
    const std::vector<std::pair<std::string, std::string>> rows = {
        {"user", "users"},           {"item", "items"},         {"link", "links"},
        {"item_link", "item-links"}, {"interest", "interests"}, {"tagging", "taggings"}};
    v1::ApplyChangesRequest request;
    for (uint32_t count = 1 + random_.Below(150); count > 0; --count) {
      const auto& [field, table] = rows[random_.Below(rows.size())];
      nlohmann::json change = {
          {field, Row(table)}, {"remove", random_.Chance(0.1)}, {"merge", random_.Chance(0.5)}};
      if (HasAttributes(table)) change[field]["attributes"] = LiveAttributes();
      *request.add_changes() = Parse<v1::Change>(change.dump());
    }
    return request;
  }

 private:
  std::string Word() { return words_[random_.Below(words_.size())]; }

  nlohmann::json Row(const std::string& table) {
    const double weight = std::array{1.0, 0.1, kMinWeight, kMaxWeight, 1.8e9}[random_.Below(5)];
    if (table.ends_with("links"))
      return {{"source", Word()}, {"target", Word()}, {"weight", weight}};
    if (table == "interests") return {{"user_id", Word()}, {"item_id", Word()}, {"weight", weight}};
    if (table == "taggings") return {{"user_id", Word()}, {"item_id", Word()}, {"tag", Word()}};
    if (table == "item-classes") return {{"item", Word()}, {"class", Word()}};
    // No word is a class with a parent, so there is no cycle.
    if (table == "taxonomy") return {{"class", Child()}, {"parent", Word()}};
    nlohmann::json row = {{"id", Word()},
                          {"name", random_.Chance(0.5) ? Word() : AwkwardText(random_)},
                          {"text", AwkwardText(random_)}};
    if (table == "items") row["classes"] = nlohmann::json::array({Word(), Word()});
    return row;
  }

  // A number, a text, a list, or any of those.
  nlohmann::json Value(uint32_t type) {
    if (type > 2) type = random_.Below(3);
    if (random_.Chance(0.2)) return nullptr;
    if (type == 0) return std::array{0.1, -7.0, 1e22, 9007199254740991.0, 1e-300}[random_.Below(5)];
    return type == 1 ? nlohmann::json(Word()) : nlohmann::json::array({Word(), Word()});
  }

  nlohmann::json FileRow(const std::string& table) {
    nlohmann::json row = Row(table);
    for (uint32_t type = 0; type < 4 && HasAttributes(table); ++type)
      row[fmt::format("a{}", type)] = Value(type);
    return row;
  }

  // Their names are awkward too.
  nlohmann::json LiveAttributes() {
    nlohmann::json attributes = nlohmann::json::object();
    for (uint32_t count = random_.Below(4); count > 0; --count) {
      const std::string name = Word();
      if (CheckAttributeName(name).ok()) attributes[name] = Value(Size32(name) % 3);
    }
    return attributes;
  }

  std::string Child() {
    const std::string word = Word();
    return word.size() < kMaxIdBytes / 2 ? word + " child" : "child";
  }

  Random random_;
  std::vector<std::string> words_;
};

class RoundTrips : public ::testing::TestWithParam<int> {};

TEST_P(RoundTrips, GiveTheSameExportsForAwkwardStrings) {
  AwkwardRows rows(GetParam());
  const TableTexts files = rows.Files();
  Arguments flags = GetParam() % 3 == 0 ? Arguments{"--undirected"} : Arguments();
  for (const auto& [table, text] : files) {
    flags = flags + Arguments{"--" + table + "-format", "json-lines"};
    if (HasAttributes(table))
      flags = flags + Arguments{"--" + table + "-attributes", "a0,a1,a2,a3"};
  }
  const BuiltIndex index = BuildFrom(files, flags);
  ExpectExportsBuildTheSame(index);
  ApplyAndUpdate(index, rows.Changes());
  ExpectExportsBuildTheSame(index);
}

INSTANTIATE_TEST_SUITE_P(Seeded, RoundTrips, ::testing::Range(0, 12));

TEST(InputExports, HoldLiveClassesAndTheTaxonomyAndTheTags) {
  const BuiltIndex index(SampleTables());
  ApplyAndUpdate(index, ChangesOf(R"({"item": {"id": "z9", "classes": ["polka", "a|b"]}})"));
  EXPECT_THAT(ExportText(index, "item-classes"), ::testing::EndsWith("z9\ta|b\nz9\tpolka\n"));
  for (const char* table : {"tags", "taxonomy"})
    EXPECT_EQ(index.Export(table).size() + 1, SplitRows(ReadText(SamplePath(table))).size());
  ExpectExportsBuildTheSame(index);
}

TEST(InputExports, QuoteOnlyTheRowsThatNeedIt) {
  const BuiltIndex index = BuildFrom({{"users", R"({"id": "a", "name": "5\" [x]", "text": "#1"}
{"id": "#b", "name": "B"}
{"id": "c", "name": "x\\\"\r\ny"})"}});
  EXPECT_EQ(ExportText(index, "users"),
            "id\tname\ttext\na\t5\" [x]\t#1\n\"#b\"\t\"B\"\t\"\"\n"
            "\"c\"\t\"x\\\"\"\r\ny\"\t\"\"\n");
}

TEST(InputExports, KeepATagWhoseNameIsTheIdOfAnother) {
  const BuiltIndex index = BuildFrom(
      {{"tags", "id,name\n1,80\n80,jazz\n"}, {"taggings", "user,item,tag\nu,x,1\nu,y,80\n"}});
  EXPECT_EQ(ExportText(index, "taggings"), "user\titem\ttag\n\"u\"\t\"x\"\t\"80\"\nu\ty\tjazz\n");
  ExpectExportsBuildTheSame(index);
}

TEST(InputExports, SayThatLinksAreUndirected) {
  const BuiltIndex index = BuildFrom({{"links", "source,target\na,b\n"}}, {"--undirected"});
  EXPECT_EQ(ExportText(index, "links"), "source\ttarget\tweight\ttype\na\tb\t1\tundirected\n");
  ExpectExportsBuildTheSame(index);
}

TEST(InputExports, CarryTheLongestChange) {
  constexpr size_t kRoomForTheRest = 16;
  const BuiltIndex index = BuildFrom({{"links", "source,target\na,b\n"}});
  v1::ApplyChangesRequest request = ChangesOf(R"({"user": {"id": "a"}})");
  // Each is doubled in the export.
  request.mutable_changes(0)->mutable_user()->set_text(
      std::string(kMaxChangeBytes - kRoomForTheRest, '"'));
  ApplyAndUpdate(index, request);
  ExpectExportsBuildTheSame(index);
}

TEST(InputExports, CarryWhatOlderReleasesTook) {
  using std::string_literals::operator""s;
  const std::string users =
      "id\tname\ttext\n\"a\0b\"\t\"\"\t\""s + std::string(3 << 20, '.') + "\"\nc\t\t\n";
  const std::string items = "id,name,genres\nx,X," + std::string(2 * kMaxIdBytes, 'g') + "\n";
  const BuiltIndex index = BuildFrom({{"users", users}, {"items", items}});
  EXPECT_TRUE(ExportText(index, "users") == users);
  ExpectExportsBuildTheSame(index);
}

TEST(InputExports, OfEmptyTablesChangeNothingInABuild) {
  const BuiltIndex index({"--interests", SamplePath("interests")});
  const v1::Manifest again = BuildFrom(ExportInputs(index)).Manifest();
  ASSERT_EQ(again.graphs_size(), 1);
  EXPECT_EQ(again.graphs(0).source(), "interests");
  EXPECT_EQ(again.graphs(0).edges(), index.Manifest().graphs(0).edges());
}

}  // namespace
}  // namespace coterie
