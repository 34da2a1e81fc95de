// Tables as databases, data frames and graph libraries export them.

#include "common/base/random.h"
#include "tests/offline/reading.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

using ::testing::AllOf;
using ::testing::Not;
using TextPairs = std::vector<std::pair<std::string, std::string>>;

TableFile WithHeader() { return {.has_header = true}; }

TEST(Exports, OfOneGraphReadAlike) {
  for (const char* content : {
           "ann::bob::2\nbob::cy::1\n",
           "ann|bob|2\nbob|cy|1\n",
           "ann | bob | 2\nbob | cy | 1\n",
           "ann\001bob\0012\nbob\001cy\0011\n",
           "source,target,weight\nann,bob,2\nbob,cy,\n",
           "\"from\" \"to\" \"weight\"\n\"1\" \"ann\" \"bob\" 2\n\"2\" \"bob\" \"cy\" 1\n",
           "from\tto\tweight\n1\tann\tbob\t2\n2\tbob\tcy\t1\n",
           "\"\",\"V1\",\"V2\",\"V3\"\n\"4\",\"ann\",\"bob\",2\n\"9\",\"bob\",\"cy\",1\n",
           ",0,1,2\n0,ann,bob,2\n1,bob,cy,1\n",
           "Unnamed: 0,who,whom,weight\n0,ann,bob,2\n1,bob,cy,1\n",
           ":START_ID(P),since:int,:END_ID(P),:TYPE,weight:float\nann,2001,bob,KNOWS,2\nbob,2002,"
           "cy,KNOWS,1\n",
           "id,to_user_id,from_user_id,weight\n1,bob,ann,2\n2,cy,bob,1\n",
           "# made today\n# weight\ttarget\tsource\n2\tbob\tann\n1\tcy\tbob\n",
           "# source target w\nann bob 2\nbob cy 1\n",
           "# source to target\nann bob 2\nbob cy 1\n",
           "ann bob {'kind': 'a, {b}', 'weight': np.float64(2.0)}\nbob cy {}\n",
           "ann,bob,{'at': datetime.date(2001, 1, 1), 'weight': 2}\nbob,cy,{}\n",
           " source | target | weight\n--------+--------+-------\n ann | bob | 2\n bob | cy | "
           "1\n(2 rows)\n",
           "*Vertices\n10 \"ann\"\n20 \"bob\"\n30 \"cy\"\n*Links\n10 20 2\n20 30\n",
           "*Vertices 3\n0 ann\n1 bob\n2 cy\n*Arcs\n1: 0 1 2\n2: 1 2 1\n",
           "Creator\t\"yFiles\"\nVersion\t\"2\"\ngraph\n[\n\tdirected\t1\n\tedge [ source ann "
           "target bob weight 2 ]\n"
           "edge [ source bob target cy ]\n]",
           "<graphml><key id='a' for='edge' attr.name='weight'/><key id='b' for='edge' "
           "attr.name='weight'/><graph>"
           "<edge source='ann' target='bob'><data key='a'>2</data></edge>"
           "<edge source='bob' target='cy'><data key='b'>1.0</data></edge></graph></graphml>",
           "<gexf><graph defaultedgetype='directed'><attributes class='edge'><attribute id='0' "
           "title='value'/></attributes>"
           "<node id='1' label='ann'/><node id='2' label='bob'/><node id='3' label='cy'/>"
           "<edge source='1' target='2'><attvalue for='0' value='2'/></edge><edge source='2' "
           "target='3'/></graph></gexf>",
       }) {
    EXPECT_EQ(LinksOf(content), "ann>bob 2, bob>cy 1") << content;
    EXPECT_EQ(LinksOf(content, {.ignore_weights = true}), "ann>bob 1, bob>cy 1") << content;
  }
  EXPECT_EQ(LinksOf("ann<SEP>bob<SEP>2\n", {.separator = "<SEP>"}), "ann>bob 2");
}

TEST(Exports, SayWhichWayTheirLinksGo) {
  EXPECT_EQ(LinksOf("% sym posweighted\n% 2 3 3\n1 2 4\n2 3 5\n"), "1-2 4, 2-3 5");
  EXPECT_EQ(LinksOf("% asym unweighted\n1 2\n"), "1>2 1");
  EXPECT_THAT(LinksOf("% bip unweighted\n1 1\n"), HasSubstr("give it as --interests"));
  EXPECT_EQ(InterestsOf("% bip unweighted\n1 1\n"), "1>1 1");
  EXPECT_EQ(LinksOf("Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Directed,3\n"),
            "a-b 2, b>c 3");
  EXPECT_EQ(LinksOf("<gexf><graph><edge source='a' target='b' weight='2'/><edge source='b' "
                    "target='c' type='directed'/></graph></gexf>"),
            "a-b 2, b>c 1");
  EXPECT_THAT(NoticesOf(InputTable::kLinks, "# Undirected graph: x\n1 2\n"),
              HasSubstr("--undirected"));
}

TEST(Exports, OfMatricesAndTwoModeNetworksAreRead) {
  EXPECT_EQ(InterestsOf("%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 5\n2 3 4\n"),
            "1>1 5, 2>3 4");
  EXPECT_EQ(LinksOf("%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 2\n2 1\n3 1\n"),
            "2-1 1, 3-1 1");
  EXPECT_EQ(LinksOf("%%MatrixMarket matrix coordinate integer general\n% 3 3 2\n2 1 7\n3 1 8\n"),
            "2>1 7, 3>1 8");
  EXPECT_EQ(
      LinksOf("%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 -7\n", {.columns = "1,2"}),
      "2>1 1");
  EXPECT_EQ(LinksOf("*Arcs\n1 2 -1\n", {.columns = "1,2"}), "1>2 1");
  EXPECT_EQ(LinksOf("*Vertices 3 1\n*Matrix\n0 4\n"), "1-3 4");
  EXPECT_EQ(InterestsOf("*Vertices 4 2\n1 u\n2 v\n3 u\n4 y\n*Edges\n1 3 2\n4 2\n"), "u>u 2, v>y 1");
  EXPECT_EQ(InterestsOf("*Vertices 3\n1 a\n2 a\n3 x\n*Bipartite 3\n3 1 2\n"),
            "1>3 2, (1 a), (2 a), (3 x)");
  EXPECT_THAT(InterestsOf("*Vertices 2\n*Edges\n1 2\n"), HasSubstr("not two-mode"));
  EXPECT_EQ(LinksOf("graph [ node [ id 1 label \"Bj&ouml;rk\" ] node [ id 2 label \"&euro;&x;\" ] "
                    "edge [ source 1 target 2 ] ]"),
            "Björk-€&x; 1");
}

TEST(Exports, OfListsMakeARowOfEachValue) {
  for (const char* content : {"{\"user\": \"u\", \"item\": \"a\", \"tags\": [\"jazz\", "
                              "\"a|b\"]}\n{\"user\": \"v\", \"item\": \"a\", \"tags\": []}\n",
                              "user,item,tags\nu,a,\"['jazz', 'a|b']\"\nv,a,[]\n"}) {
    EXPECT_EQ(RowsOf(InputTable::kTaggings, content), "u|a|jazz, u|a|a|b") << content;
  }
  EXPECT_EQ(
      RowsOf(InputTable::kTaggings, "user,item,tags\nu,a,\"{60's,\"\"a, b\"\",NULL}\"\nv,a,{}\n"),
      "u|a|60's, u|a|a, b");
  EXPECT_EQ(InterestsOf("user,item\nu,{6F96-19FF}\n"), "u>{6F96-19FF} 1");
  EXPECT_EQ(InterestsOf("{\"user\": 1, \"items\": [7, 8]}\n"), "1>7 1, 1>8 1");
  EXPECT_EQ(ItemsOf("id,title,genres\n1,Up,\"[\"\"A\"\", \"\"B\"\"]\"\n"), "1|Up||A|B");
  for (const char* content : {"1 2 3\n4\n2 3\n", "1: [2, 3]\n4: []\n2: [3]\n", "1\t2,3\n4\n2\t3\n",
                              "user,friends\n1,2,3\n4\n2,3\n"})
    EXPECT_EQ(LinksOf(content, {.format = "adjacency"}), "1>2 1, 1>3 1, 2>3 1") << content;
  EXPECT_EQ(LinksOf("Ann Lee: bob, cy\nbob:\n", {.format = "adjacency"}),
            "Ann Lee>bob 1, Ann Lee>cy 1");
}

TEST(Exports, OfEntitiesKeepTheirNames) {
  EXPECT_EQ(ItemsOf("1::Up, Again (2001)::A|B\n2::Big Fig::C\n", {.columns = "1,2,,3"}),
            "1|Up, Again (2001)||A|B, 2|Big Fig||C");
  EXPECT_EQ(ItemsOf("\"ISBN\";\"Book-Title\";\"Book-Author\"\n\"01\";\"A \\\"B\\\"; "
                    "C\";\"x\"\n\"02\";\"12\\\"\";\"y\"\n\"03\";\"C:\\\";\"z\"\n"),
            "01|A \"B\"; C, 02|12\", 03|C:\\");
  EXPECT_EQ(ItemsOf("track_id,artist_id,artist_name,track_name\nt1,a,Al,One\nt2,a,Al,Two\n"),
            "t1|One, t2|Two");
  EXPECT_EQ(ItemsOf("movieId:ID,:LABEL,title\nm,Movie,Up\n"), "m|Up");
  EXPECT_EQ(ItemsOf("code,title,year\nx,Up,2001\ny,Jam,2002\n", WithHeader()), "x|Up, y|Jam");
}

TEST(Exports, OfPostgreSqlHaveNullsAndEscapes) {
  const std::string copy = "a\t\"Up\"\tone\\ntwo\\tthree\nb\t\\N\tC:\\\\N\\\\n\n\\.\n";
  EXPECT_EQ(ItemsOf(copy), "a|\"Up\"|one\ntwo\tthree, b||C:\\N\\n");
  EXPECT_THAT(NoticesOf(InputTable::kItems, copy), HasSubstr("--items-format table keeps"));
  EXPECT_EQ(ItemsOf("a\t\\N\tx\\ny\n", {.format = "table"}), "a|\\N|x\\ny");
  EXPECT_EQ(InterestsOf("p\ta\t\\N\nq\ta\t2\n"), "p>a 1, q>a 2");
  EXPECT_THAT(InterestsOf("p\ta\n\\N\ta\n"), HasSubstr("line 2: the user is missing"));
  EXPECT_THAT(ItemsOf("COPY items (id, name) FROM stdin;\na\tUp\n\\.\n"), HasSubstr("SQL dump"));

  // With no null, the backslashes may be meant.
  const std::string path = "a\tC:\\new\n";
  EXPECT_EQ(ItemsOf(path), "a|C:\\new");
  EXPECT_EQ(ItemsOf(path, {.format = "postgres-text"}), "a|C:\new");
  EXPECT_EQ(NoticesOf(InputTable::kItems, "a\tAC\\DC\n"), "");
}

TEST(Exports, InABoxAreRead) {
  const std::string mysql = R"(mysql> SELECT * FROM films;
+----+-------+--------+
| id | title | genres |
+----+-------+--------+
|  1 | "Up   | A|B    |
|  2 | NULL  | C      |
|  3 |       | NULL   |
+----+-------+--------+
3 rows in set (0.00 sec)
)";
  EXPECT_EQ(ItemsOf(mysql), "1|\"Up||A|B, 2|||C, 3");
  const std::string spark =
      "+---+----+\n|who|whom|\n+---+----+\n|ann| bob|\n|bob|  cy|\n+---+----+\n";
  EXPECT_EQ(LinksOf(spark), "ann>bob 1, bob>cy 1");
  EXPECT_THAT(LinksOf(spark + "only showing top 2 rows\n"), HasSubstr("line 7: \"only showing"));
  EXPECT_EQ(LinksOf("+---+---+\n| a | b |\n+---+---+\n"), "a>b 1");
}

TEST(Columns, GoByPositionWhereNoOtherCanBeMeant) {
  const TextPairs cases = {
      {"userId,palId,timestamp\n1,2,3\n2,3,4\n", "1>2 1, 2>3 1"},
      {"userId,palId,comment\n1,2,a\n2,3,b\n", "1>2 1, 2>3 1"},
      {"0,1,2\n1,3,5\n", "0>1 2, 1>3 5"},
      {"1 2 3\n2 3 1\n3 1 2\n", "1>2 3, 2>3 1, 3>1 2"},
      {"1 2 3\n2 3\n3 1 2\n", "1>2 3, 2>3 1, 3>1 2"},
      {"1 2 3 1700000000\n2 3 4\n", "1>2 3, 2>3 4"},
      {"a b 1 a remark\nb c 2\n", "a>b 1, b>c 2"},
      {"std::map std::set\nstd::set std::less\n", "std::map>std::set 1, std::set>std::less 1"},
      {"auth|1,auth|2\nauth|2,auth|3\n", "auth|1>auth|2 1, auth|2>auth|3 1"},
      {"(0, 0)\t(0, 1)\n", "(0, 0)>(0, 1) 1"},
      {"{\"source\": 1, \"target\": 2, \"meta\": {\"a\": 1}}\n", "1>2 1"}};
  for (const auto& [content, rows] : cases) EXPECT_EQ(LinksOf(content), rows) << content;
  EXPECT_EQ(InterestsOf("review_id,user_id,business_id,date\nr,u,b,2027-03-01\n"), "u>b 1");
  EXPECT_EQ(RowsOf(InputTable::kUsers, "auth|1\nauth|2\n"), "auth|1, auth|2");
}

// The recognizers of shapes must not cry wolf.
TEST(WrongShapes, AreNotSeenInRandomEdgeLists) {
  Random random(17);
  for (int trial = 0; trial < 400; ++trial) {
    const uint64_t vertices = 5 + random.Below(trial % 2 == 0 ? 10 : 1000);
    const uint64_t width = 2 + random.Below(3);
    const char separator = " \t,"[random.Below(3)];
    std::string content;
    std::vector<std::string> rows;
    for (uint64_t row = 0, count = 8 + random.Below(40); row < count; ++row) {
      const std::array<uint64_t, 4> values = {1 + random.Below(vertices),
                                              1 + random.Below(vertices), 1 + random.Below(5),
                                              random.Below(31)};
      for (size_t i = 0; i < width; ++i)
        content += fmt::format("{}{}", values[i], i + 1 < width ? separator : '\n');
      rows.push_back(fmt::format("{}>{} {}", values[0], values[1], width > 2 ? values[2] : 1));
    }
    ASSERT_EQ(LinksOf(content), Join(rows, ", ")) << content;
  }
}

TEST(WrongShapes, AreRefusedByName) {
  using std::string_literals::operator""s;
  const TextPairs cases = {
      {"1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n", "--links-format adjacency"},
      {"1 2 3\n2 1 3\n3 1 2 \n4 5 6\n5 4 6\n6 4 5\n", "adjacency"},
      {"ann,bob,cy\nbob,cy\ncy\n", "adjacency"},
      {"1: 2 3\n2: 3\n", "adjacency"},
      {"1 3 9 13 23\n2 3 9 14 23\n1 4 9 15 23\n", "adjacency"},
      {"% a graph\n4 3\n2 3\n1 3\n1 2\n\n", "METIS"},
      {"3 2 1\n2 5 3 7\n1 5\n1 7\n", "METIS"},
      {"a 2\nb {}\nc {'weight': 2}\nb 0\n", "multi-line adjacency"},
      {"# a clique\n1 2 3 4\n2 3 4\n3 4\n4\n", "ragged"},
      {"0 1 1\n1 0 0\n1 0 0\n", "matrix"},
      {"0,2.5,7\n3,0,1\n4,9,0\n", "matrix"},
      {"0.0 0.5 0.25 0.0\n0.5 0.0 0.0 0.1\n0.1 0.0 0.3 0.1\n0.0 0.7 0.3 0.1\n0.2 0.0 0.0 0.1\n",
       "matrix"},
      {",a,b\na,0,3\nb,2,0\n", "matrix"},
      {"user,tea,jam\nu1,True,False\nu2,False,True\n", "matrix"},
      {"userId,1,2,3\n7,5.0,,3.5\n8,,4.0,1.0\n9,2.0,,\n", "matrix"},
      {"('a', 'b')\n('b', 'c')\n", "tuples"},
      {"Row(src=1, dst=2)\n", "tuples"},
      {"[(1, 2), (2, 3)]\n", "tuples"},
      {"nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", "GDF"},
      {"-- A dump\nINSERT INTO follows VALUES (1,2);\n", "SQL dump"},
      {"digraph G {\na -> b;\n}\n", "DOT"},
      {"c a graph\np edge 2 1\ne 1 2\n", "DIMACS"},
      {"{'source': 1, 'target': 2}\n", "Python dict"},
      {"{\"directed\": false, \"nodes\": [{\"id\": 1}], \"links\": []}", "one JSON document"},
      {"{\"source\": {\"0\": 1}, \"target\": {\"0\": 2}}", "one JSON document"},
      {"{\"links\": [\n{\"source\": 1, \"target\": 2}\n]}", "one JSON document"},
      {"PK\3\4"s + std::string(26, '\0') + "[Content_Types].xml", "in2csv '/"},
  };
  for (const auto& [content, name] : cases) {
    for (const bool skip : {false, true})
      EXPECT_THAT(LinksOf(content, {.skip_bad_rows = skip}),
                  AllOf(HasSubstr(name), HasSubstr("error: this is")))
          << content;
  }
  EXPECT_THAT(RowsOf(InputTable::kItemClasses, "1\trock\tpop\n2\tjazz\n"), HasSubstr("ragged"));
  EXPECT_EQ(LinksOf("0 1 1\n1 0 0\n1 0 0\n", {.format = "table"}), "0>1 1, 1>0 0, 1>0 0");
}

TEST(Notices, PointAtWhatLooksDamagedOrForgotten) {
  const TextPairs cases = {{"1,2.0\n2,3.0\n", "\"2\" and \"2.0\" are read as two users"},
                           {"99999,1e+05\n100000,7\n", "\"100000\" and \"1e+05\""},
                           {"7,1.23457E+11\n", "digits lost"},
                           {"a,b,2\nTotal,b,2\n", "the last user is \"Total\""},
                           {"a,NA\nb,NA\n", "\"NA\" is read as one user"},
                           {"a,\\N\n", "\"\\N\" is read as one user"},
                           {"source,target,value\na,b,2\n", "\"value\" looks like a weight"},
                           {"source,target,weight\na,b,\n", "1 blank weight read as 1"}};
  for (const auto& [content, notice] : cases)
    EXPECT_THAT(NoticesOf(InputTable::kLinks, content), HasSubstr(notice));
  EXPECT_EQ(NoticesOf(InputTable::kLinks, "source,target,day\n1.0,2.0,3\n1.5,na,4\n"), "");
}

}  // namespace

}  // namespace coterie
