// Times, dislikes, events and vectors, from files to exports.

#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

// As in "p1 m1 4 like 2023-11-14T22:13:20Z", between commas.
std::string InterestsIn(const TableTexts& tables, const Arguments& flags = {},
                        bool with_times = false) {
  std::vector<std::string> rows;
  for (const auto& row :
       BuildFrom(tables, flags + Arguments{"--stages", "text"}).Export("interests"))
    rows.push_back(fmt::format("{} {} {} {}", row[0], row[1], row[2], row.at(4)) +
                   (with_times ? " " + row[3] : ""));
  return Join(rows, ", ");
}

Outcome TryToBuild(const std::string& flag, const std::string& text, const Arguments& flags = {}) {
  const TempFolder folder;
  return RunProcess(Arguments{"coterie-index", "build", "--out", folder / "index", "--stages",
                              "text", "--" + flag, folder.Write("table", text)} +
                    flags);
}

TEST(Ratings, AreMergedAndJudgedAsTheFlagsSay) {
  const std::string table =
      "user_id,item_id,rating,timestamp\np,a,2,1700900000\np,b,5,1700000100\np,a,4,1700000000\n";
  const TableTexts tables = {{"interests", table}};
  const Arguments all_likes = {"--interests-dislike-below", "0"};
  EXPECT_EQ(InterestsIn(tables, all_likes), "p a 6 like, p b 5 like");
  EXPECT_EQ(InterestsIn(tables, all_likes + Arguments{"--interests-repeats", "last"}),
            "p a 2 like, p b 5 like");
  EXPECT_EQ(InterestsIn(tables, {"--interests-repeats", "max"}), "p a 4 like, p b 5 like");
  EXPECT_EQ(InterestsIn(tables, {"--interests-dislike-below", "3"}), "p a 0 dislike, p b 5 like");
  EXPECT_THAT(TryToBuild("interests", table).err, HasSubstr("--interests-repeats"));
  ExpectExportsBuildTheSame(BuildFrom(tables, {"--interests-dislike-below", "3"}));
}

TEST(Ratings, UnderTheMiddleOfASmallScaleAreDislikesByDefault) {
  const auto table = [](const std::string& column, int low, int high) {
    return fmt::format("user,item,{},timestamp\np,a,{},1700000000\np,b,{},1700000001\n", column,
                       low, high);
  };
  const auto read = [&](const std::string& column, int low, int high) {
    return InterestsIn({{"interests", table(column, low, high)}});
  };
  EXPECT_EQ(read("rating", 2, 5), "p a 0 dislike, p b 5 like");
  EXPECT_EQ(read("Rating", 3, 5), "p a 3 like, p b 5 like");
  EXPECT_EQ(read("rating", 5, 10), "p a 0 dislike, p b 10 like");
  EXPECT_EQ(read("rating", 1, 1), "p a 1 like, p b 1 like");
  EXPECT_EQ(read("rating", 2, 300), "p a 2 like, p b 300 like");
  EXPECT_EQ(read("plays", 2, 5), "p a 2 like, p b 5 like");
  EXPECT_THAT(TryToBuild("interests", table("rating", 2, 5)).err,
              HasSubstr("1 rating below 3 taken as dislikes"));

  const BuiltIndex index = BuildFrom({{"interests", table("rating", 2, 5)}});
  ApplyAndUpdate(index,
                 ChangesOf(R"({"interest": {"user_id": "q", "item_id": "b", "weight": 1.5}})"));
  EXPECT_THAT(ExportText(index, "interests"), ::testing::ContainsRegex("q\tb\t0\t.*dislike"));
}

TEST(Events, GivenAsInterestsGetANoteAndOfAnUnknownTypeAnError) {
  const std::string table =
      "USER_ID,ITEM_ID,EVENT_TYPE,TIMESTAMP\np,a,buy,1700000000\np,b,down,1700000100\n";
  EXPECT_THAT(TryToBuild("interests", table).err, HasSubstr("--events, with --event-types"));
  const Outcome refused = TryToBuild("events", table, {"--event-types", "buy=1,view=1"});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr(R"("down" is unknown, and the known ones are "buy", "view")"));
}

TEST(Events, ThatShareAnIdAreOneOnlyIfTheirUserAndItemAreTheSame) {
  const std::string table =
      "event_id,user_id,item_id,event,time\n"
      "o1,p,a,buy,1700000000\no1,p,b,buy,1700000000\no1,q,a,buy,1700000000\no1,p,a,buy,"
      "1700000000\n";
  EXPECT_EQ(InterestsIn({{"events", table}}, {"--event-types", "buy=5"}),
            "p a 5 like, p b 5 like, q a 5 like");
}

std::string SnowplowRow(const std::map<int, std::string>& fields) {
  std::vector<std::string> row(131);
  for (const auto& [column, value] : fields) row[column] = value;
  return Join(row, "\t") + '\n';
}

// In each, p views a twice and buys it, and q, who has no account, views b.
TEST(Events, AreReadAsTrackersExportThem) {
  const auto snowplow = [](const char* id, const char* user, const char* visitor,
                           const char* action, const char* item) {
    return SnowplowRow({{0, "shop"},
                        {1, "web"},
                        {3, "2023-11-14 22:13:20.000"},
                        {5, *action != 0 ? "struct" : "page_view"},
                        {6, id},
                        {12, user},
                        {15, visitor},
                        {54, action},
                        {55, item}});
  };
  const std::map<std::string, std::string> exports = {
      {"Personalize",
       "USER_ID,ITEM_ID,TIMESTAMP,EVENT_TYPE,EVENT_VALUE\np,a,1700000000,view,\np,a,1700000000,"
       "view,\np,a,1700000000,transaction,9.5\nq,b,1700000000,view,\n"},
      {"RetailRocket",
       "timestamp,visitorid,event,itemid,transactionid\n1700000000000,p,view,a,\n1700000000000,p,"
       "view,a,\n1700000000000,p,transaction,a,17\n1700000000000,q,view,b,\n"},
      {"Segment",
       R"({"type":"identify","userId":"p","anonymousId":"x","traits":{"plan":"free"},"messageId":"m0","timestamp":"2023-11-14T22:13:20.000Z"}
{"type":"track","event":"Product Viewed","userId":"p","anonymousId":"x","properties":{"product_id":"a"},"messageId":"m1","timestamp":"2023-11-14T22:13:20.000Z"}
{"type":"track","event":"Product Viewed","userId":"p","anonymousId":"x","properties":{"product_id":"a"},"messageId":"m2","timestamp":"2023-11-14T22:13:20.000Z"}
{"type":"track","event":"Product Viewed","userId":"p","anonymousId":"x","properties":{"product_id":"a"},"messageId":"m2","timestamp":"2023-11-14T22:13:20.000Z"}
{"type":"track","event":"Order Completed","userId":"p","properties":{"order_id":"o1","products":[{"product_id":"a","price":3}]},"messageId":"m3","timestamp":"2023-11-14T22:13:20.000Z"}
{"type":"track","event":"Product Viewed","userId":null,"anonymousId":"q","properties":{"product_id":"b"},"messageId":"m4","timestamp":"2023-11-14T22:13:20.000Z"}
)"},
      {"Snowplow",
       snowplow("e0", "p", "x", "", "") + snowplow("e1", "p", "x", "view", "a") +
           snowplow("e2", "p", "x", "view", "a") + snowplow("e2", "p", "x", "view", "a") +
           snowplow("e3", "p", "x", "transaction", "a") + snowplow("e4", "", "q", "view", "b")}};
  for (const auto& [tracker, text] : exports) {
    EXPECT_EQ(
        InterestsIn({{"events", text}},
                    {"--event-types", "view=1,transaction=5,Product Viewed=1,Order Completed=5"},
                    /*with_times=*/true),
        "p a 7 like 2023-11-14T22:13:20Z, q b 1 like 2023-11-14T22:13:20Z")
        << tracker;
  }
}

TEST(ItemVectors, AreReadAsTextOrFromNumPyAndAreExported) {
  const TableTexts tables = {{"items", "id\tname\nb\tB\na a\tA\n"},
                             {"interests", "user\titem\np\tb\n"}};
  const auto exported = [&](const std::string& file) {
    TableTexts all = tables;
    all["item-vectors"] = file;
    return ExportText(BuildFrom(all, {"--stages", "text"}), "item-vectors");
  };
  const std::string text = "2 2\nb 1 0.5\na%20a -2 4\n";
  EXPECT_EQ(exported(text), text);
  std::string header = "{'descr': '<f4', 'fortran_order': False, 'shape': (2, 2), }";
  header.resize(117, ' ');
  const auto values = std::bit_cast<std::array<char, 16>>(std::array{1.0F, 0.5F, -2.0F, 4.0F});
  EXPECT_EQ(exported(std::string("\x93NUMPY\x01\x00\x76\x00", 10) + header + '\n' +
                     std::string(values.begin(), values.end())),
            text);
  EXPECT_THAT(
      TryToBuild("item-vectors", "a 1 2\nb 1\n", {"--interests", SamplePath("interests")}).err,
      HasSubstr("line 2: it has 1 numbers after the id, where 2"));
}

}  // namespace
}  // namespace coterie
