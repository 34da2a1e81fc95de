#include "offline/ingest/ingest.h"

#include "offline/ingest/table_reader.h"
#include "tests/support/checks.h"
#include "tests/support/process.h"
#include "tests/support/temp_folder.h"

namespace coterie {
namespace {

using TextRows = std::vector<std::string>;
using std::string_literals::operator""s;

// Each row as its values joined by bars, with the weight last in tables that have one.
absl::StatusOr<TextRows> Read(InputTable table, const std::string& content, TableFile file = {}) {
  const TempFolder folder;
  file.paths = {folder.Write("table", content)};
  TextRows rows;
  const auto visit = [&](const Row& row) {
    std::vector<std::string> values;
    for (const Role& role : SchemaOf(table).roles) {
      values.push_back(role.type == Role::kWeight ? fmt::format("{}", row.weight)
                                                  : std::string(row[values.size()]));
    }
    rows.push_back(Join(values, "|"));
  };
  RETURN_IF_ERROR(ReadTable(table, file, visit).status());
  return rows;
}

absl::StatusOr<TextRows> Links(const std::string& content, const TableFile& file = {}) {
  return Read(InputTable::kLinks, content, file);
}

std::string Convert(const std::string& text, const std::string& encoding) {
  return RunOrThrow({"iconv", "-f", "UTF-8", "-t", encoding}, text);
}

TEST(ReadTable, ReadsOneTableHoweverItIsSaved) {
  const std::string clean = "source\ttarget\tweight\nzoë\tbob\t1.5\nbob\tcy\t2\n";
  for (const std::string& content : {
           clean,
           "\uFEFF" + clean,
           Convert(clean, "UTF-16"),
           Convert("\uFEFF" + clean, "UTF-16BE"),
           Convert(clean, "UTF-32"),
           RunOrThrow({"gzip"}, clean),
           "zoë\tbob\t1.5\r\nbob\tcy\t2"s,
           "zoë,bob,1.5\rbob,cy,2\r"s,
           "  zoë   bob 1.5\nbob cy  2  \n"s,
           "From\tTo\tWeight\nzoë\tbob\t1,5\nbob\tcy\t2\n"s,
           "From;To;Weight\nzoë;bob;1,5\nbob;cy;2\n;;\n"s,
           "sep=|\nzoë|bob|+1.5\nbob|cy|2e0\n"s,
           "Weight,Day,Target ID,SOURCE\n1.5,3,\"bob\", zoë \n2,4,cy,bob\n"s,
           "Who follows whom\n\nsource,target,weight\nzoë,bob,1.5\n\nbob,cy,2\n"s,
           "# a comment\n% another\nzoë bob 1.5\n# in between\nbob cy 2\n"s,
           "source,target,weight\nzoë,bob,1.5\nsource,target,weight\nbob,cy,2\n"s,
       }) {
    const absl::StatusOr<TextRows> rows = Links(content);
    ASSERT_OK(rows) << Printable(content);
    EXPECT_THAT(*rows, ElementsAre("zoë|bob|1.5", "bob|cy|2")) << Printable(content);
  }
}

TEST(ReadTable, TakesAnyOtherEncodingOnlyByItsName) {
  for (const auto& [encoding, word] : {std::pair{"windows-1252", "zoë"},
                                       {"windows-1251", "Чайник"},
                                       {"shift_jis", "表示"},
                                       {"UTF-16LE", "zoë"}}) {
    const std::string saved =
        Convert(fmt::format("source,target\r\na,b\r\n{},b\r\n", word), encoding);
    EXPECT_TRUE(Fails(Links(saved), Code::kInvalidArgument, "--links-encoding")) << encoding;
    EXPECT_THAT(Links(saved, {.encoding = encoding}).value(), ElementsAre("a|b|1", word + "|b|1"s));
  }
  std::string late;
  for (int i = 0; i < 70'000; ++i) late += "ann,bob\n";
  EXPECT_TRUE(Fails(Links(late + "zo\xEB,bob\n", {.skip_bad_rows = true}), Code::kInvalidArgument,
                    "line 70001 is not valid UTF-8"));
  EXPECT_TRUE(Fails(Links("a,b\nb,zo\xC3"), Code::kInvalidArgument, "line 2 is not valid"));
  EXPECT_TRUE(Fails(Links("a,b\n", {.encoding = "klingon"}), Code::kInvalidArgument, "unknown"));
  // A byte-order mark wins.
  EXPECT_THAT(Links("\uFEFFzoë,b\n", {.encoding = "latin1"}).value(), ElementsAre("zoë|b|1"));
}

TEST(ReadTable, ReadsAcrossChunks) {
  std::string content;
  for (int i = 0; i < 60'000; ++i) content += fmt::format("𝄞{}\tx\r\n", i);
  for (const std::string& saved : {content, Convert(content, "UTF-16")}) {
    const TextRows rows = Links(saved).value();
    ASSERT_EQ(rows.size(), 60'000);
    for (int i = 0; i < 60'000; ++i) ASSERT_EQ(rows[i], fmt::format("𝄞{}|x|1", i));
  }
  EXPECT_TRUE(Fails(Links(content + "alone\r\n"), Code::kInvalidArgument,
                    "line 60001: the target is missing"));
}

TEST(ReadTable, NeverTakesAnUnknownColumnForAWeight) {
  EXPECT_THAT(Links("userID\tcontactID\tdate_day\n8\t9\t4\n").value(), ElementsAre("8|9|1"));
  EXPECT_THAT(
      Links("userID\tcontactID\tdate_day\n8\t9\t4\n", {.columns = "2,userid,date_day"}).value(),
      ElementsAre("9|8|4"));
  EXPECT_THAT(Links("a,b,c\n8,9,4\n", {.columns = "a,b"}).value(), ElementsAre("8|9|1"));
  EXPECT_TRUE(
      Fails(Links("a,b\n8,9\n", {.columns = "a,z"}), Code::kInvalidArgument, "no column \"z\""));
}

TEST(ReadTable, AsksWhereARowCouldBeAHeaderOrData) {
  const std::string content = "who,whom\n1,2\n2,3\n";
  EXPECT_TRUE(Fails(Links(content), Code::kInvalidArgument, "--links-header"));
  EXPECT_EQ(Links(content, {.has_header = true})->size(), 2);
  EXPECT_EQ(Links(content, {.has_header = false})->size(), 3);
  EXPECT_TRUE(Fails(Links("user,ann\nann,bob\n"), Code::kInvalidArgument, "--links-header"));
  EXPECT_EQ(Links("userId,palId\n1,2\n2,3\n")->size(), 2);
}

TEST(ReadTable, KeepsIdsAsTheyAre) {
  EXPECT_THAT(
      Links("007\t-1\n7\t123456789012345678901\n#tag\thttp://a.example/b?c=d,e#f\n").value(),
      ElementsAre("007|-1|1", "7|123456789012345678901|1", "#tag|http://a.example/b?c=d,e#f|1"));
}

TEST(ReadTable, TellsQuotingFromQuotesInNames) {
  EXPECT_THAT(
      Read(InputTable::kItems,
           "id,title,genres\n1,\"Up, \"\"again\"\"\nand on\",A|B\n2,\"Weird Al\" Yankovic,\n")
          .value(),
      ElementsAre("1|Up, \"again\"\nand on||A|B", "2|\"Weird Al\" Yankovic||"));
  EXPECT_THAT(Read(InputTable::kItems, "id\tname\n1\t\"Heroes\n2\t12\" Mix\n3\tx\n").value(),
              ElementsAre("1|\"Heroes||", "2|12\" Mix||", "3|x||"));
  EXPECT_TRUE(Fails(Read(InputTable::kItems, "id\tname\n1\t\"Heroes\n2\t12\"\n3\tx\n"),
                    Code::kInvalidArgument, "line 2: a quote here and one on line 3"));
  EXPECT_TRUE(Fails(Read(InputTable::kItems, "id,name\n1,\"Heroes\n2,\"b\"\n3,c\n"),
                    Code::kInvalidArgument, "line 2: a quote is never closed"));
}

TEST(ReadTable, NamesTheLineAndTheCauseOfABadRow) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a\tb\t1\nb\tc\tNaN\n", "line 2: the weight \"NaN\" is out of range"},
      {"a\tb\t1\nb\tc\tinf\n", "line 2: the weight \"inf\" is out of range"},
      {"a\tb\t1\nb\tc\t1e999\n", "line 2: the weight \"1e999\" is out of range"},
      {"a\tb\t-2\n", "line 1: the weight \"-2\" is out of range"},
      {"a\tb\t1\nb\tc\theavy\n", "line 2: the weight \"heavy\" is not a number"},
      {"source\ttarget\tweight\na\tb\t1,500\n",
       "line 2: the comma in the weight \"1,500\" could mark"},
      {"source,target,weight\na,b,1,5\n", "line 2: it has 4 fields where 3 are expected"},
      {"a\tb\n\n\tc\n", "line 3: the source is missing"},
      {"a\t" + std::string(1025, 'x'), "limit of 1 KiB"},
      {"a\tb\nc\t" + std::string(2 << 20, 'x'), "line 2 is longer than the limit of 1 MiB"},
      {"abcd\tb\nc\0\td\n"s, "line 2 has a zero byte"},
      {"", "the table is empty"},
      {"# nothing\n\n", "the table is empty"},
      {"source,target\n", "empty but for its header"},
  };
  for (const auto& [content, message] : cases)
    EXPECT_TRUE(Fails(Links(content), Code::kInvalidArgument, message));
  EXPECT_TRUE(Fails(Links(RunOrThrow({"gzip"}, "a\tb\nb\tc\n").substr(0, 24)), Code::kDataLoss,
                    "cut short"));
}

class IngestTest : public ::testing::Test {
 protected:
  absl::StatusOr<Ingested> From(const std::map<InputTable, std::string>& tables,
                                bool undirected = false) {
    IngestOptions options{.undirected = undirected};
    for (const auto& [table, content] : tables)
      options.files[table].paths = {folder_.Write(SchemaOf(table).flag, content)};
    return Ingest(options);
  }

  TempFolder folder_;
};

TEST_F(IngestTest, CountsWhatItMergesAndDrops) {
  const std::map<InputTable, std::string> tables = {
      {InputTable::kLinks, "a b 1\na b 2\nb a 2\nc c 1\nd e 0\n"},
      {InputTable::kUsers, "id\tname\nf\tEff\nf\tAgain\n"}};
  const Ingested directed = From(tables).value();
  EXPECT_EQ(directed.dataset.entities[Kind::kUsers].size(), 6);
  EXPECT_EQ(directed.dataset.entities[Kind::kUsers].names[0], "Eff");
  EXPECT_EQ(directed.dataset.links[Kind::kUsers]->Unpacked(),
            MakeGraph(6, std::vector<Edge>{{1, 2, 3}, {2, 1, 2}}));
  EXPECT_THAT(
      directed.tables[1].input.notices(),
      ElementsAre("1 self-loop dropped", "1 row of weight 0 dropped", HasSubstr("1 repeated row")));
  EXPECT_EQ(directed.tables[1].input.sha256(),
            RunOrThrow({"sha256sum", folder_ / "links"}).substr(0, 64));

  const Ingested undirected = From(tables, /*undirected=*/true).value();
  EXPECT_EQ(undirected.dataset.links[Kind::kUsers]->Unpacked(),
            MakeGraph(6, std::vector<Edge>{{1, 2, 3}, {2, 1, 3}}));
}

TEST_F(IngestTest, MergesTagsByNameAndLetsTaggingsStandInForInterests) {
  const Dataset dataset =
      From({{InputTable::kTags, "1\tHip-Hop\n2\thip-hop \n3\tjazz\n"},
            {InputTable::kTaggings, "u\tx\t1\nu\tx\t2\nu\tx\tJAZZ\nu\ty\tfunk\n"}})
          ->dataset;
  const Entities& tags = dataset.entities[Kind::kTags];
  ASSERT_EQ(tags.size(), 3);
  EXPECT_EQ(tags.names[0], "Hip-Hop");
  EXPECT_EQ(tags.ids[2], "funk");
  EXPECT_EQ(dataset.taggings.size(), 3);
  EXPECT_EQ(dataset.interests, MakeGraph(1, std::vector<Edge>{{0, 0, 2}, {0, 1, 1}}));
}

TEST_F(IngestTest, GathersClassesFromAllThreeTables) {
  const Classes classes = From({{InputTable::kItems, "movieId,title,genres\n1,Up,Comedy|Drama\n"},
                                {InputTable::kTaxonomy, "class,parent\nfilm,\ncomedy,film\n"},
                                {InputTable::kItemClasses, "1\tdrama\n2\tnoir\n"}})
                              ->dataset.classes;
  EXPECT_EQ(classes.names.size(), 4);
  EXPECT_EQ(classes.parents, MakeGraph(4, std::vector<Edge>{{0, 2}}));
  EXPECT_EQ(classes.of_items, MakeGraph(2, std::vector<Edge>{{0, 0}, {0, 1}, {1, 3}}));
}

TEST_F(IngestTest, GivesAClassThatIsAPathItsParent) {
  const Classes classes =
      From({{InputTable::kItems, "id,name,categories\n1,Cap,Wear > Hats > Wool\n2,Tee,wear\n"},
            {InputTable::kItemClasses, "3\tToys>Hats\n4\t<b>\n"}})
          ->dataset.classes;
  std::vector<std::string> parents;
  for (uint32_t child = 0; child < classes.names.size(); ++child) {
    for (const Arc& parent : classes.parents[child])
      parents.push_back(fmt::format("{}: {}", classes.names[child], classes.names[parent.target]));
  }
  EXPECT_THAT(parents, ElementsAre("Wear > Hats > Wool: Wear > Hats", "Wear > Hats: Wear",
                                   "Toys>Hats: Toys"));
  EXPECT_EQ(classes.names.size(), 6);
}

TEST_F(IngestTest, RefusesATaxonomyWithACycleOrTooManyLevels) {
  EXPECT_TRUE(Fails(From({{InputTable::kTaxonomy, "leaf,a\na,root\na,b\nb,c\nc,a\n"}}),
                    Code::kInvalidArgument, R"(cycle, "a" -> "b" -> "c" -> "a")"));
  std::string chain;
  for (int i = 1; i < 64; ++i) chain += fmt::format("c{},c{}\n", i, i - 1);
  ASSERT_OK(From({{InputTable::kTaxonomy, chain}}));
  EXPECT_TRUE(Fails(From({{InputTable::kTaxonomy, chain + "c64,c63\n"}}), Code::kInvalidArgument,
                    "limit of 64 levels"));
}

}  // namespace
}  // namespace coterie
