// A file is read by what it declares, or is refused.

#include "offline/ingest/plan/sample.h"
#include "tests/offline/reading.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

using ::testing::AllOf;

std::string EventsOf(const std::string& content, TableFile file = {}) {
  file.rules.event_types = EventTypes::Parse("view=1,buy=5").value();
  return RowsOf(InputTable::kEvents, content, file);
}

// The time and the id of each event.
std::string ExtrasOf(const std::string& content, const std::string& columns = "") {
  const TempFolder folder;
  TableFile file{.paths = {folder.Write("events", content)}, .columns = columns};
  file.rules.event_types = EventTypes::Parse("view=1").value();
  std::vector<std::string> extras;
  const auto visit = [&](const Row& row) {
    extras.push_back(fmt::format("{}/{}", row.extras[kTimeExtra], row.extras[kOtherExtra]));
  };
  const absl::Status status = ReadTable(InputTable::kEvents, file, visit).status();
  return status.ok() ? Join(extras, ", ") : std::string(Message(status));
}

std::string TimesOver(const std::string& text, size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

TEST(Refusals, ListTheColumnsAndGuessNoAnswer) {
  const std::string table = "Bill,Code,Quantity,CustomerID\n1,A,2,p\n1,B,1,p\n2,B,4,q\n3,C,1,r\n";
  EXPECT_EQ(InterestsOf(table), R"(error: its names do not say which column is the item
Its columns, with their first values:
   1  Bill: "1", "1", "2"
   2  Code: "A", "B", "B"
   3  Quantity: "2", "1", "4"
   4  CustomerID: "p", "p", "q"
For JSON in a cell, lists of events and baskets, the manual has recipes that reshape rows, in docs/recipes.md
To say whether it has a header: --interests-header yes|no
To say which column is which, fill in names or numbers: --interests-columns USER,ITEM,[WEIGHT],[TIME],[FEEDBACK])");
  EXPECT_EQ(InterestsOf(table, {.columns = "CustomerID,Code,3"}), "p>A 2, p>B 1, q>B 4, r>C 1");
}

TEST(Refusals, AreTheSameWhereverTheColumnsAreInDoubt) {
  for (const auto& [content, cause] : std::vector<std::pair<std::string, std::string>>{
           {"user_id,rating,timestamp\np,4,1700000000\n", "which column is the item"},
           {"user,session,thing\np,s,t\nq,s,t\n", "could be a header or data"},
           {"user_id,shop_id,thing\np,s,t\n", "which column is the item"},
           {"user_id,artist_id,track_id\np,a,t\n", R"("artist_id" or "track_id")"},
           {"user_id,album_id,video_id\np,a,t\n", "which column is the item"},
           {"artist_name,item\nA,B\n", "which column is the user"},
           {R"({"artistName": "A", "trackName": "B", "msPlayed": 7})", "which column is the user"},
           {"user,item,seen_at,paid_at\np,a,1700000000,1700000001\n", "the time could be"},
           {"payer,ware\n1,Up\n1,Jam\n2,Up\n", "could be a header or data"},
           {"0,1,2\n10,20,5\n", "could be a header or data"},
           {"p,view,17\nq,buy,18\n", "column 2 looks like types of event"},
           {"03/14/2027,a\n03/15/2027,b\n", "column 1 looks like times"},
           {"p,a,1700000000,4\nq,b,1700000001,5\n", "so it is not the weight"},
           {"p,\"{\"\"a\"\": 1}\"\n", "column 2 looks like JSON"},
           {"lyon,in,france\nrome,in,italy\n", "line 1: the weight \"france\""},
           {"user_id,item_id\n,a\np,b\n", "line 2: the user is missing"}}) {
    EXPECT_THAT(InterestsOf(content),
                AllOf(HasSubstr(cause), HasSubstr("--interests-columns USER,ITEM"),
                      Not(HasSubstr("skip")), Not(HasSubstr("ignore-weights"))))
        << content;
  }
  EXPECT_THAT(EventsOf("USER_ID,ITEM_ID,TIMESTAMP\np,a,1\n"), HasSubstr("given as --interests"));
  EXPECT_THAT(ItemsOf("Handle,Title,Vendor,Option\nmug,Mug,Kiln,Title\n"), HasSubstr("the id"));
  EXPECT_THAT(ItemsOf("slug,title\nmug,Mug\ntray,title\n"), HasSubstr("a header or data"));
  EXPECT_THAT(ItemsOf("artist_id,track_id,title\na,1,A\na,2,B\n"), HasSubstr("the id could be"));
}

TEST(Refusals, SpareAColumnThatIsNamedOrChosen) {
  EXPECT_EQ(InterestsOf("user,item\np,2027-03-01\n"), "p>2027-03-01 1");
  EXPECT_EQ(InterestsOf("p,2027-03-01\n", {.columns = "1,2"}), "p>2027-03-01 1");
  EXPECT_EQ(InterestsOf("p,2027-03-01-kites\n"), "p>2027-03-01-kites 1");
  EXPECT_EQ(InterestsOf("user,item\nNULL,a\n"), "NULL>a 1");
}

TEST(Refusals, OfShapesPointToTheRecipes) {
  const std::string nested =
      R"({"who": "p", "all": [{"at": "a", "how": "view"}, {"at": "b", "how": "buy"}]})";
  for (const std::string& refusal :
       {InterestsOf("figs,rye,tea\nmilk,figs\ntea\nrye,milk,tea,jam\n"),
        InterestsOf(R"({"user": "p", "items": ["a", "b"], "rating": [1, 5]})"),
        EventsOf(nested, {.columns = "who,all.at,all.how", .skip_bad_rows = true}),
        EventsOf("who,event,more\np,view,\"{\"\"at\"\": 1}\"\n", {.columns = "1,more.at,2"})}) {
    EXPECT_THAT(refusal, AllOf(HasSubstr("docs/recipes.md"), Not(HasSubstr("adjacency"))));
  }
}

TEST(Refusals, NameTheFlagForIdsThatMayBeLists) {
  for (const char* table : {"user\titems\np\tN1 N2\nq\tN2 N3\n", "p\tN1 N2\nq\tN2 N3 N4\n",
                            "user,items\np,figs tea\nq,tea figs\nr,tea\n"}) {
    EXPECT_THAT(InterestsOf(table), HasSubstr("--interests-list-separator space")) << table;
  }
  EXPECT_THAT(LinksOf("1\t2,3,4\n2\t3,5\n"), HasSubstr("--links-list-separator comma"));
  EXPECT_EQ(InterestsOf("user,items\np,N1 N2\n", {.list_separator = " "}), "p>N1 1, p>N2 1");
  EXPECT_EQ(InterestsOf("user,items\np,N1 N2\n", {.list_separator = ""}), "p>N1 N2 1");
  EXPECT_EQ(InterestsOf("p\tIron Kite\nq\tRed Iron Kite\n"), "p>Iron Kite 1, q>Red Iron Kite 1");
}

TEST(Refusals, MeetADislikeFlagThatHasNoWeights) {
  const std::string table = "user,item,label\np,a,2\n";
  EXPECT_THAT(InterestsOf(table, {.rules = {.dislike_below = 3}}),
              HasSubstr("no weights to judge"));
  EXPECT_EQ(InterestsOf(table, {.columns = "1,2,3", .rules = {.dislike_below = 3}}), "p>a 2");
}

TEST(Rows, ThatHaveTheHeadersFieldsAreData) {
  EXPECT_EQ(InterestsOf("bill,user,item,note\n#1,p,a,x\n#1,p,b,\n# 2,q,a,\n#3,r,a\n# the end\n"),
            "p>a 1, p>b 1, q>a 1, r>a 1");
}

TEST(Rows, AreDataThoughAValueCouldBeAName) {
  EXPECT_EQ(RowsOf(InputTable::kItemClasses, "m1,Action\nm2,Noir\n"), "m1|Action, m2|Noir");
  EXPECT_EQ(RowsOf(InputTable::kTaxonomy, "action,movie\nnoir,movie\n"),
            "action|movie, noir|movie");
}

TEST(Quotes, AreOfRfc4180WhereverTheyObeyIt) {
  EXPECT_EQ(ItemsOf("id,name,text\n"
                    R"("c","C:\",", and more")"),
            R"(c|C:\|, and more)");
  const std::string escaped = R"("a","say \"hi\"","C:\\")"
                              "\n";
  EXPECT_EQ(ItemsOf("id,name,text\n" + escaped + R"("b","D:\\")"), R"(a|say "hi"|C:\, b|D:\)");
  EXPECT_THAT(ItemsOf("id,name,text\n" + TimesOver("b,B,\n", kSampleRows) + escaped),
              ::testing::EndsWith(R"(a|say "hi"|C:\)"));
}

TEST(Extras, GoByNameByPositionOrByTheFlag) {
  const std::string table = "event_id,user_id,event,item_id,time\ne,p,view,a,7\n";
  EXPECT_EQ(ExtrasOf(table), "7/e");
  EXPECT_EQ(ExtrasOf(table, "2,4,3"), "7/e");
  EXPECT_EQ(ExtrasOf(table, "2,4,3,time,"), "7/");
  EXPECT_EQ(ExtrasOf(table, "2,4,3,,"), "/");
  EXPECT_EQ(ExtrasOf("p,a,view,1700000000,e\n"), "1700000000/e");
  EXPECT_EQ(ExtrasOf("user,item,event,seen_at,play_time\np,a,view,1700000000,30\n"), "1700000000/");
  EXPECT_EQ(ExtrasOf(R"({"event": "view", "p": {"$by": "p", "on": "a", "$os": "x", "$key": "k"}})",
                     "p.$by,p.on,event,,p.$key"),
            "/k");
}

TEST(Segment, IsReadWhateverItsFirstRowsAre) {
  const std::string page = R"({"anonymousId": "x", "type": "page"})"
                           "\n";
  const std::string view = R"("type": "track", "event": "view", "properties": {"sku": "a"}})"
                           "\n";
  EXPECT_EQ(EventsOf(TimesOver(page, kSampleRows + 1) + R"({"anonymousId": "x", )" + view +
                     R"({"anonymousId": "y", "userId": "p", )" + view),
            "x|a|view, p|a|view");
  const TempFolder parts;
  parts.Write("part-0", page);
  parts.Write("part-1", R"({"userId": "p", )" + view);
  EXPECT_EQ(RowsAt(InputTable::kEvents,
                   {.paths = {parts / ""}, .rules = {EventTypes::Parse("view=1").value()}}),
            "p|a|view");
  EXPECT_THAT(EventsOf(TimesOver(page, kSampleRows + 1)), HasSubstr("no row has an item"));
  EXPECT_EQ(EventsOf(R"(id,anonymous_id,user_id,event,products
m,x,,buy,"[{""product_id"": ""a"", ""sku"": ""s""}, {""name"": ""B"", ""sku"": ""b""}]")"),
            "x|a|buy, x|b|buy");
  EXPECT_EQ(EventsOf(R"({"userId": "p", "event": "buy", "properties": {"products": )"
                     R"([{"product_id": "a", "sku": "s"}, {"sku": "b"}]}})"),
            "p|a|buy, p|b|buy");
}

}  // namespace
}  // namespace coterie
