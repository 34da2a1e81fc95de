// Tables as shops, trackers and catalogues export them.

#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"

#include "tests/offline/reading.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

TEST(QuotedLineBreaks, ChangeNothingThatIsDetected) {
  std::string long_text = "so\n\n# and, so; on";
  for (int line = 0; line < 150; ++line) long_text += "\nINSERT INTO it (a, b, c)";
  for (const std::string& text : {std::string("plain"), std::string("two\nlines"), long_text}) {
    EXPECT_EQ(ItemsOf(fmt::format("id,shop,genres\na,\"{}\",\"['x', 'y']\"\nb,,[]\n", text)),
              "a|||x|y, b");
    const std::string reviews =
        fmt::format("item,stars,text,user\na,1,\"{0}\",p\nb,5,\"{0}\",p\nb,2,no,q\n", text);
    EXPECT_THAT(NoticesOf(InputTable::kInterests, reviews),
                HasSubstr("\"stars\" looks like a weight"));
    EXPECT_EQ(InterestsOf(reviews, {.columns = "4,1,2"}), "p>a 1, p>b 5, q>b 2");
    EXPECT_EQ(InterestsOf(fmt::format("p;a;4;\"{0}\"\nq;b;5;\"{0}\"\n", text)), "p>a 4, q>b 5");
  }
  EXPECT_EQ(InterestsOf("\"Seen\non\",user,item\nweb,p,a\n"), "p>a 1");
}

// The classes of items a, b and c, which have these `cells` under `heading`.
std::string ClassesIn(const std::string& heading, const std::vector<std::string>& cells,
                      TableFile file = {}) {
  std::string table = "id\ttitle\t" + heading + '\n';
  char id = 'a';
  for (const std::string& cell : cells) table += fmt::format("{}\tT\t{}\n", id++, cell);
  const TempFolder folder;
  file.paths = {folder.Write("items", table)};
  const Ingested ingested = Ingest({.files = {{InputTable::kItems, file}}}).value();
  const Classes& classes = ingested.dataset.classes;
  std::string text;
  for (uint32_t item = 0; item < cells.size(); ++item) {
    std::vector<std::string> names;
    for (const Arc& arc : classes.of_items[item]) names.emplace_back(classes.names[arc.target]);
    text += '[' + Join(names, "/") + ']';
  }
  const auto& notices = ingested.tables[0].input.notices();
  return text + Join({notices.begin(), notices.end()}, "\n");
}

TEST(ListsInACell, AreSplitHoweverTheyAreWritten) {
  const std::vector<std::vector<std::string>> columns = {
      {"Noir, Sci Fi", "Sci Fi, Epic", "Epic", ""},
      {"Noir;Sci Fi", "Sci Fi;Epic", "Epic", ""},
      {"Noir|40;Sci Fi|1,200", "Sci Fi|3;Epic|2", "Epic|9", ""},
      {"Noir:40|Sci Fi:12", "Sci Fi:3|Epic:2", "Epic:9", ""},
      {"Noir (40), Sci Fi (12)", "Sci Fi (3), Epic (2)", "Epic (9)", ""},
      {"Noir 40, Sci Fi 12", "Sci Fi 3, Epic 2", "Epic 9", ""},
      {"[Noir, Sci Fi]", "[Sci Fi, Epic]", "[Epic]", ""},
      {"['Noir' 'Sci Fi']", "['Sci Fi' 'Epic']", "['Epic']", "[]"},
      {"{'Noir', 'Sci Fi'}", "{'Sci Fi', 'Epic'}", "{'Epic'}", ""},
      {"{'Noir': 40, 'Sci Fi': 12}", R"({"Sci Fi": 3, "Epic": 2})", "{'m1': 'Epic'}", "{}"},
      {"[('Noir', 40), ('Sci Fi', 12)]", "[['Sci Fi', 'Epic']]", "[['Epic', 9]]", ""},
      {"[{'id': 1, 'name': 'Noir'}, {'id': 2, 'name': 'Sci Fi'}]",
       R"([{"name": "Sci Fi"}, {"name": "Epic"}])", "[{'name': 'Epic'}]", "[]"},
      {R"(c("Noir", "Sci Fi"))", R"(c("Sci Fi", "Epic"))", "Epic", ""}};
  for (const std::vector<std::string>& cells : columns) {
    for (const char* heading : {"genre", "genres"})
      EXPECT_EQ(ClassesIn(heading, cells), "[Noir/Sci Fi][Sci Fi/Epic][Epic][]") << cells[0];
  }
  EXPECT_EQ(ItemsOf(R"({"id": "a", "genres": "x, y"})"), "a|||x|y");
  EXPECT_EQ(RowsOf(InputTable::kItemClasses, "movie,genre\na,x|y\nb,y\nc,z|x\n"),
            "a|x, a|y, b|y, c|z, c|x");
  EXPECT_EQ(RowsOf(InputTable::kTaggings, "user,item,tags\np,a,x; y\np,b,\n"), "p|a|x, p|a|y");
}

TEST(ListsInACell, AreLeftWholeWithANoticeWhereACommaMayBePartOfAName) {
  const std::vector<std::string> cells = {"Health, Mind", "Health", "Art, Design"};
  EXPECT_EQ(ClassesIn("genre", cells),
            "[Health, Mind][Health][Art, Design]2 rows with a comma read as part of one name; if "
            "it separates names, give --items-list-separator comma");
  EXPECT_EQ(ClassesIn("genre", cells, {.list_separator = ","}),
            "[Health/Mind][Health][Art/Design]");
  EXPECT_EQ(ClassesIn("genres", {"a, b|c", "b, a"}, {.list_separator = ""}), "[a, b|c][b, a]");
  EXPECT_EQ(ClassesIn("genres", {"a, b|c", "b, a"}), "[a, b/c][b, a]");
  EXPECT_EQ(ClassesIn("genres", {"Top 40|Year 2", "Age 3|Age 4"}), "[Top 40/Year 2][Age 3/Age 4]");
  // Ids are opaque, and an export has a row for each class.
  EXPECT_EQ(InterestsOf("user\titem\np\ta,b\nq\tb,a\n"), "p>a,b 1, q>b,a 1");
  EXPECT_EQ(RowsOf(InputTable::kItemClasses, "item\tclass\na\tx,y\nb\ty,x\n"), "a|x,y, b|y,x");
}

TEST(UnnamedColumns, AtTheEndAreIgnored) {
  const std::string table = "user-id,game,value,\n1,Up,27,1\n1,Jam,8,\n2,Up,3,\n";
  EXPECT_EQ(InterestsOf(table), "1>Up 1, 1>Jam 1, 2>Up 1");
  EXPECT_EQ(InterestsOf(table, {.columns = "1,2,3"}), "1>Up 27, 1>Jam 8, 2>Up 3");
  EXPECT_EQ(InterestsOf("user\titem\t\n1\ta\tx\n2\tb\ty\n"), "1>a 1, 2>b 1");
  EXPECT_THAT(InterestsOf("user,item,\np,a,x,y\n"), HasSubstr("4 fields where 3 are expected"));
}

TEST(Thousands, AreToldFromDecimalsByTheOtherWeights) {
  const auto weights = [](const std::vector<std::string>& cells, char separator) {
    std::string table;
    for (const std::string& cell : cells)
      table += fmt::format("p{0}a{0}\"{1}\"\n", separator, cell);
    return absl::StrReplaceAll(InterestsOf(table), {{"p>a ", ""}});
  };
  for (const char separator : {';', '\t', ','}) {
    EXPECT_EQ(weights({"1.200", "4,5", "1,250"}, separator), "1200, 4.5, 1.25");
    EXPECT_EQ(weights({"1,200", "4.5", "1.250"}, separator), "1200, 4.5, 1.25");
    EXPECT_EQ(weights({"1.200,5", "1.000.000", "2\u00A0500", "7"}, separator),
              "1200.5, 1000000, 2500, 7");
    EXPECT_EQ(weights({"1.200", "7"}, separator), "1.2, 7");
    EXPECT_THAT(weights({"1.200", "4,5", "4.5"}, separator), HasSubstr("line 1: the point"));
  }
  std::string late = "p;a;1.200\n";
  for (int row = 0; row < 2000; ++row) late += "p;a;7\n";
  EXPECT_THAT(InterestsOf(late + "p;a;4,5\n"), HasSubstr("line 2002: the weight \"4,5\" has a"));
  EXPECT_THAT(NoticesOf(InputTable::kInterests, "p;a;45\np;b;1.200\n"),
              HasSubstr("if the point marks thousands"));
}

// Of the first row, or else the refusal.
std::string TimeIn(const std::vector<std::string>& cells, std::optional<DateStyle> dates = {}) {
  const TempFolder folder;
  std::string table = "user\titem\ttime\n";
  for (const std::string& cell : cells) table += fmt::format("p\ta\t{}\n", cell);
  std::vector<Micros> times;
  const auto visit = [&](const Row& row) { times.push_back(row.time); };
  const absl::Status status =
      ReadTable(InputTable::kInterests, {.paths = {folder.Write("t", table)}, .dates = dates},
                visit)
          .status();
  return status.ok() ? FormatTime(times[0]) : std::string(Message(status));
}

TEST(Dates, AreReadWhereTheyCanMeanOnlyOneDay) {
  for (const char* cell : {"1 Mar 2027, 21:15", "01-Mar-2027 21:15:00", "March 1, 2027 9:15 PM",
                           "01.03.2027 21:15", "1 March 2027 23:15 +02:00"})
    EXPECT_EQ(TimeIn({cell}), "2027-03-01T21:15:00Z") << cell;
  EXPECT_EQ(TimeIn({"3/1/2027 12:05 am", "3/14/2027"}), "2027-03-01T00:05:00Z");
  EXPECT_EQ(TimeIn({"3/1/2027 12:05 PM", "14/3/2027"}), "2027-01-03T12:05:00Z");
  EXPECT_EQ(TimeIn({"20270301", "20270314"}), "2027-03-01T00:00:00Z");
  EXPECT_EQ(TimeIn({"20270301091500"}), "2027-03-01T09:15:00Z");
  EXPECT_EQ(TimeIn({"202703010915"}), "2027-03-01T09:15:00Z");
}

TEST(Dates, ThatCanMeanTwoDaysTakeTheFlag) {
  for (const char* cell : {"3/1/2027", "03/01/27 0:00"}) {
    EXPECT_THAT(TimeIn({cell}), HasSubstr("--interests-dates dmy or mdy"));
    EXPECT_EQ(TimeIn({cell}, DateStyle::kMonthFirst), "2027-03-01T00:00:00Z");
    EXPECT_EQ(TimeIn({cell}, DateStyle::kDayFirst), "2027-01-03T00:00:00Z");
  }
  EXPECT_THAT(TimeIn({"46082.38", "46083.77"}), HasSubstr("a spreadsheet's days"));
  EXPECT_EQ(TimeIn({"43200"}, DateStyle::kPlain), "1970-01-01T12:00:00Z");
}

TEST(Dates, AreNeverDroppedOrFarAhead) {
  EXPECT_THAT(TimeIn({"3/14/2027", "14/3/2027"}), HasSubstr("line 3: the time \"14/3/2027\""));
  EXPECT_THAT(TimeIn({"1700000000", "yesterday"}), HasSubstr("line 3: the time \"yesterday\""));
  EXPECT_THAT(TimeIn({"1700000000", "20260301091500"}), HasSubstr("far in the future"));
  const Micros next_year = absl::ToUnixMicros(absl::Now() + absl::Hours(24 * 400));
  EXPECT_EQ(TimeIn({FormatTime(next_year), "NA", ""}), FormatTime(next_year));
}

TEST(NestedKeys, ServeWhereThePlainOnesDoNot) {
  for (const std::string row :
       {R"({"user": {"id": "p", "name": "P"}, "item": {"id": "a"}, "rating": 2})",
        R"({"id": "e", "payload": {"item_id": "a", "rating": 2, "user_id": "p"}})",
        R"({"hit": {"_source": {"user": {"id": "p"}, "product_id": "a", "score": 2}}})",
        R"({"user_id": {"$oid": "p"}, "item_id": "a", "plays": {"$numberInt": "2"}})",
        R"({"customer_id": "p", "lines": [{"product_id": "a", "count": 2}]})",
        R"({"user_id": "p", "product_id": "a", "count": 2, "artist": {"id": "b"}})"}) {
    EXPECT_EQ(InterestsOf(row + '\n' + row), "p>a 2, p>a 2") << row;
  }
  const std::string odd = R"({"who": {"key": "p"}, "what": [{"key": "a"}, {"key": "b"}]})";
  EXPECT_EQ(InterestsOf(odd + '\n' + odd, {.columns = "who.key,what.key"}),
            "p>a 1, p>b 1, p>a 1, p>b 1");
  const std::string film =
      R"({"id": "a", "by": {"name": "B"}, "genres": [{"id": 1, "name": "x"}, {"name": "y"}]})";
  EXPECT_EQ(ItemsOf(film), "a|||x|y");
  EXPECT_EQ(ItemsOf(film, {.columns = "id,by.name,,genres.name"}), "a|B||x|y");
}

}  // namespace
}  // namespace coterie
