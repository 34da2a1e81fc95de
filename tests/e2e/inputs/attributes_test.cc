#include <filesystem>

#include "common/messages/changes.h"
#include "tests/e2e/inputs/fixtures.h"
#include "tests/support/change_model.h"

namespace coterie {
namespace {

TEST(LiveAttributes, AreMergedOrReplaced) {
  const BuiltIndex index = BuildFrom(
      {{"items", "id,name,text,genres,year,brand\na,A,one,pop,1,x\nb,B,two,pop,2,y\nc,C,,,3,z\n"}},
      {"--items-attributes", "year,brand"});
  ApplyAndUpdate(index, ChangesOf(R"(
      {"item": {"id": "a", "attributes": {"brand": null, "new": true, "no": null}}, "merge": true},
      {"item": {"id": "a", "text": "first"}, "merge": true},
      {"item": {"id": "b", "attributes": {"sizes": ["S"]}}, "merge": true},
      {"item": {"id": "b", "attributes": {"year": "4"}}},
      {"item": {"id": "c"}, "remove": true},
      {"item": {"id": "c", "classes": ["ska"], "attributes": {"sizes": [" M", 42]}}, "merge": true}
  )"));
  EXPECT_EQ(ExportText(index, "items"),
            "id\tname\ttext\tbrand:text\tnew:text\tsizes:list\tyear:number\n"
            "a\tA\tfirst\t\ttrue\t\t1\n"
            "b\t\t\t\t\t\t4\n"
            "c\t\t\t\t\tM|42\t\n");
  EXPECT_EQ(ExportText(index, "item-classes"), "item\tclass\na\tpop\nc\tska\n");
  RunOrThrow({"coterie-index", "verify", "--index", index.path()});
}

TEST(LiveAttributes, FitThePlainModelThroughUpdates) {
  const BuiltIndex index(SampleTables() + Arguments{"--stages", "text"});
  ChangeModel model(index, /*is_undirected=*/false);
  Random random(1);
  for (int round = 0; round < 3; ++round) {
    ApplyAndUpdate(index, model.Change(1500, random));
    const ChangeModel exported(index, /*is_undirected=*/false);
    for (const std::string table : {"users", "items"}) {
      ASSERT_EQ(exported.tables().at(table), model.tables().at(table));
      int with_attributes = 0;
      for (const auto& [key, unused] : model.tables().at(table)) {
        EXPECT_TRUE(exported.AttributesOf(table, key[0]) == model.AttributesOf(table, key[0]));
        EXPECT_EQ(exported.ClassesOf(key[0]), model.ClassesOf(key[0]));
        with_attributes += model.AttributesOf(table, key[0]).empty() ? 0 : 1;
      }
      EXPECT_GT(with_attributes, 10);
    }
  }
}

TEST(LiveAttributes, ComeToAnIndexOfAnOlderFormat) {
  const TempFolder folder;
  const std::string index = folder / "index";
  std::filesystem::copy(SourcePath("tests/released/format-2"), index,
                        std::filesystem::copy_options::recursive);
  const TestServer server(index, {"--changes", "embedded"});
  OrThrow(server.client().ApplyChanges(
      ChangesOf(R"({"item": {"id": "a1", "attributes": {"year": 1959}}, "merge": true})")));
  EXPECT_THAT(server.Cli({"call", "Lookup"}, R"({"query": "Charlie Parker"})").out,
              HasSubstr(R"("a1")"));
  RunOrThrow({"coterie-index", "update", "--index", index});
  EXPECT_THAT(RunOrThrow({"coterie-index", "export", "--index", index, "--table", "items"}),
              ::testing::ContainsRegex("year:number\na1\tCharlie Parker\t[^\t]*\t1959\n"));
}

TEST(LiveAttributes, HaveLimits) {
  const auto check = [](const std::string& attributes) {
    return CheckChange(
        Parse<v1::Change>(R"({"user": {"id": "u", "attributes": {)" + attributes + "}}}"));
  };
  const std::string half(kMaxAttributeBytes / 2, 'x');
  ASSERT_OK(check(fmt::format(R"("a": "{0}{0}", "b": ["{0}", "{1}"])", half, half.substr(1))));
  std::string many = R"("last": 1)";
  for (size_t i = 0; i < kMaxAttributesAtOnce; ++i) many += fmt::format(R"(, "a{}": 1)", i);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {many, "give at most 100"},
      {fmt::format(R"("a": ["{0}", "{0}"])", half), "16 KiB"},
      {fmt::format(R"("{}": 1)", std::string(kMaxAttributeNameBytes + 1, 'x')), "give 1 to 64"},
      {R"("": 1)", "give 1 to 64"},
      {R"("Class": 1)", "built-in"},
      {R"("a\tb": 1)", "control character"},
      {R"("a": {"b": 1})", "nested"},
      {R"("a": [[1]])", "nested"},
      {R"("a": "\u0000")", "zero byte"}};
  for (const auto& [attributes, message] : cases)
    EXPECT_TRUE(Fails(check(attributes), Code::kInvalidArgument, message));
}

TEST(LiveAttributes, NestedTooDeeplyAreRefusedByAServerThatGoesOn) {
  constexpr int kLevels = 300;  // Past what Protocol Buffers parse.
  const BuiltIndex index = BuildFrom({{"links", "source,target\na,b\n"}});
  const TestServer server(index.path(), {"--changes", "embedded"});
  v1::ApplyChangesRequest request = ChangesOf(R"({"user": {"id": "a"}})");
  google::protobuf::Value* value =
      &(*request.mutable_changes(0)->mutable_user()->mutable_attributes()->mutable_fields())["a"];
  for (int level = 0; level < kLevels; ++level) value = value->mutable_list_value()->add_values();
  EXPECT_TRUE(Fails(server.client().ApplyChanges(request), Code::kInvalidArgument, ""));
  ASSERT_OK(server.client().GetIndexInfo());
}

}  // namespace
}  // namespace coterie
