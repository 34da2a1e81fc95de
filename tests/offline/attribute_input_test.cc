#include "fmt/ranges.h"

#include "offline/ingest/plan/attribute_columns.h"
#include "tests/offline/reading.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

absl::StatusOr<Ingested> IngestItems(const std::string& content, const std::string& flag) {
  const TempFolder folder;
  TableFile file{.paths = {folder.Write("items", content)}};
  if (!flag.empty()) {
    ASSIGN_OR_RETURN(file.attributes, ParseAttributeChoices(flag));
  }
  return Ingest({.files = {{InputTable::kItems, file}}});
}

// As in "year: 1995 'old' - [a/b]", with a dash for an item that has no value.
std::string AttributesOf(const std::string& content, const std::string& flag) {
  const absl::StatusOr<Ingested> ingested = IngestItems(content, flag);
  if (!ingested.ok()) return std::string(Message(ingested.status()));
  const Entities& items = ingested->dataset.entities[Kind::kItems];
  std::vector<std::string> columns;
  for (const auto& [name, values] : items.attributes) {
    std::vector<std::string> cells(items.size(), "-");
    values.ForEach([&](uint32_t item, const AttributeValue& value) {
      if (value.index() == 0) cells[item] = fmt::to_string(std::get<0>(value));
      if (value.index() == 1) cells[item] = "'" + std::get<1>(value) + "'";
      if (value.index() == 2) cells[item] = "[" + Join(std::get<2>(value), "/") + "]";
    });
    columns.push_back(name + ": " + Join(cells, " "));
  }
  return Join(columns, "; ");
}

std::string ColumnOfCells(const std::vector<std::string>& cells) {
  std::string content = "id\tname\tas\n";
  for (size_t i = 0; i < cells.size(); ++i) content += fmt::format("i{}\tN\t{}\n", i, cells[i]);
  return AttributesOf(content, "as").substr(std::string_view("as: ").size());
}

TEST(AttributeInput, DecidesTheTypeByTheWholeColumn) {
  EXPECT_EQ(ColumnOfCells({"1995", "", "-2.50", "NULL", "\\N", "NA", "1e3", "-0"}),
            "1995 - -2.5 - - - 1000 0");
  EXPECT_EQ(ColumnOfCells({"10115", "01067"}), "'10115' '01067'");
  EXPECT_EQ(ColumnOfCells({"1", "12345678901234567891"}), "'1' '12345678901234567891'");
  EXPECT_EQ(ColumnOfCells({"1,5", "inf"}), "'1,5' 'inf'");
  EXPECT_EQ(ColumnOfCells({"DE", "NA", "7", "null"}), "'DE' 'NA' '7' -");
  EXPECT_EQ(ColumnOfCells({"True", "FALSE", "NA"}), "'true' 'false' -");
  EXPECT_EQ(ColumnOfCells({"FR | DE|FR", "US", "|", "7"}), "[FR/DE] [US] - [7]");
  EXPECT_EQ(ColumnOfCells({"['a|b', 'c']", "[]", "[1]", "{x,y}"}), "[a|b/c] - [1] [x/y]");
  EXPECT_EQ(ColumnOfCells({"[untitled]", "x"}), "'[untitled]' 'x'");
  EXPECT_EQ(ColumnOfCells({"1", "2", "3", "4", "5", "6", "7", "8", "9", "soon"}),
            "1 2 3 4 5 6 7 8 9 'soon'");
  EXPECT_EQ(AttributesOf("id;name;price\na;A;1,5\nb;B;2\na;A;3\n", "price"), "price: 1.5 2");
}

TEST(AttributeInput, TellsThousandsFromDecimals) {
  EXPECT_EQ(ColumnOfCells({"12.5", "1,299.99", "1,200", "1.250"}), "12.5 1299.99 1200 1.25");
  EXPECT_EQ(ColumnOfCells({"555 123 456", "555 987 654"}), "'555 123 456' '555 987 654'");
  EXPECT_EQ(AttributesOf("id;name;p\na;A;12,5\nb;B;1.200\nc;C;1\u00A0299,99\n", "p"),
            "p: 12.5 1200 1299.99");
  EXPECT_THAT(IngestItems("id,name,price\na,A,$12.50\n", "price").value().tables[0].input.layout(),
              HasSubstr("price (1 text)"));
}

TEST(AttributeInput, SplitsAtCommasOnlyWhereTheNamesRecurApart) {
  EXPECT_EQ(ColumnOfCells({"DE, FR", "US, DE", "FR"}), "[DE/FR] [US/DE] [FR]");
  EXPECT_EQ(ColumnOfCells({"a|4;b|2", "b|9"}), "[a/b] [b]");
  EXPECT_EQ(ColumnOfCells({"w:4|h:2", "w:1|h:2"}), "[w:4/h:2] [w:1/h:2]");
  EXPECT_EQ(ColumnOfCells({"Salem, OR", "Bend, OR", "Salem, MA"}),
            "'Salem, OR' 'Bend, OR' 'Salem, MA'");
  EXPECT_EQ(ColumnOfCells({"1,5", "5,1"}), "'1,5' '5,1'");
}

TEST(AttributeInput, KeepsTheTypesOfJsonLines) {
  EXPECT_EQ(AttributesOf(R"({"id": "a", "v": 1.5, "w": ["x|y", 2, null]}
{"id": "b", "v": "7", "w": {"deep": 1}}
{"id": "c", "v": true, "w": [[1]], "Late_Key": "p|q"}
{"id": "d", "v": null, "w": []})",
                         "v,w,latekey"),
            "latekey: - - [p/q] -; v: 1.5 '7' 'true' -; w: [x|y/2] - [1] -");
  EXPECT_EQ(AttributesOf("[\"a\", \"A\", \"\", \"\", 5]\n[\"b\", \"B\"]\n", "n=5"), "n: 5 -");
}

TEST(AttributeInput, KeepsIntegersThatADoubleCannotHoldAsTexts) {
  EXPECT_EQ(AttributesOf(R"({"id": "a", "v": 9007199254740993}
{"id": "b", "v": -9007199254740993}
{"id": "c", "v": 7})",
                         "v"),
            "v: '9007199254740993' '-9007199254740993' 7");
}

TEST(AttributeInput, FindsColumnsByNameOrNumber) {
  const std::string table = "id,title,Release Year,class\na,A,1995,first\n";
  EXPECT_EQ(AttributesOf(table, "release_year, seat=class,title,n=3"),
            "n: 1995; release_year: 1995; seat: 'first'; title: 'A'");
  EXPECT_EQ(AttributesOf(table, ""), "");
  EXPECT_THAT(AttributesOf(table, "year"),
              HasSubstr(R"(no column "year"; in --items-attributes, give one such as "Release Y)"));
  EXPECT_THAT(AttributesOf(R"({"id": "a", "brand": "x"})", "brnad"), HasSubstr(R"(as "brand")"));
  EXPECT_THAT(AttributesOf("1\tA\n2\tB\n", "year"), HasSubstr("as in year=3"));
  EXPECT_THAT(AttributesOf(table, "class"), HasSubstr("as in own_class=class"));
  EXPECT_THAT(AttributesOf(table, "title,title"), HasSubstr("twice"));
  EXPECT_THAT(AttributesOf("id,v\na," + std::string(kMaxAttributeBytes + 1, 'x'), "v"),
              HasSubstr("line 2: the attribute \"v\" is longer than the limit"));
}

TEST(AttributeInput, TakesWhatAnExportDeclares) {
  const std::string table = "id\tname\ttext\tgenres:list\tzip:text\na\tA\t\tx\t10115\n";
  EXPECT_EQ(AttributesOf(table, ""), "genres: [x]; zip: '10115'");
  EXPECT_EQ(AttributesOf(table, "zip"), "zip: '10115'");
}

TEST(AttributeInput, SaysWhatEachHolds) {
  const TableRecord record =
      IngestItems("id,name,year,tags,more\na,A,1995,x|y,z\n", "year,tags").value().tables[0];
  EXPECT_THAT(record.input.layout(),
              ::testing::EndsWith("ignored: more; attributes: year (1 number), tags (1 list)"));
  EXPECT_EQ(record.first_rows, "id \"a\", name \"A\", year \"1995\", tags \"x|y\"\n");
}

}  // namespace
}  // namespace coterie
