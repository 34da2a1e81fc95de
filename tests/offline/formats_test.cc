#include "common/base/strings.h"
#include "offline/ingest/ingest.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/temp_folder.h"

namespace coterie {
namespace {

// The users in their order with any names, and then the links.
absl::StatusOr<std::string> GraphIn(const std::string& content, TableFile file = {},
                                    bool undirected = false) {
  const TempFolder folder;
  file.paths = {folder.Write("graph", content)};
  ASSIGN_OR_RETURN(const Ingested ingested,
                   Ingest({.files = {{InputTable::kLinks, file}}, .undirected = undirected}));
  const Entities& users = ingested.dataset.entities[Kind::kUsers];
  const Graph links = ingested.dataset.links[Kind::kUsers].value_or(Graph()).Unpacked();
  std::string text;
  for (Vertex user = 0; user < users.size(); ++user)
    text += fmt::format("{}({}) ", users.ids[user], users.names[user]);
  for (Vertex user = 0; user < users.size(); ++user) {
    for (const Arc& arc : links[user])
      text += fmt::format("{}>{}:{} ", user, arc.target, arc.weight);
  }
  return text + (ingested.dataset.undirected[Kind::kUsers] ? "undirected" : "directed");
}

std::string Seed(const std::string& name) {
  return ReadText(SourcePath("tests/fuzz/seeds/tables/" + name));
}

TEST(Formats, EachGivesTheGraphOfThePlainList) {
  const std::string plain = "2 1 1.5\n1 3 2\n4 4\n";
  for (const char* name : {"links.jsonl", "links.mtx", "links.net", "links.gml", "links.graphml",
                           "links.gexf", "links.edgelist", "links.tgf"}) {
    const std::string text = Seed(name);
    for (const std::string& saved :
         {text, "\uFEFF" + text, RunOrThrow({"gzip"}, text), RunOrThrow({"sed", "s/$/\r/"}, text),
          RunOrThrow({"iconv", "-f", "UTF-8", "-t", "UTF-16"}, text)}) {
      EXPECT_EQ(GraphIn(saved), GraphIn(plain)) << name;
    }
    EXPECT_EQ(GraphIn(text, {}, /*undirected=*/true), GraphIn(plain, {}, /*undirected=*/true))
        << name;
  }
}

TEST(Formats, AnUndirectedFileNeedsNoFlag) {
  for (
      const char* text :
      {"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 02\n",
       "*Vertices 3\n*Edges\n2 1\n3 2 c Blue\n1 2\n", "*vertices 3\n*edgeslist\n2 1 3\n",
       "graph[edge[source 2 target 1]edge[source 3 target 2]]",
       R"(<graphml><graph edgedefault="undirected"><edge source="2" target="1"/><edge source="3" target="2"/></graph></graphml>)"}) {
    EXPECT_EQ(GraphIn(text), GraphIn("2 1\n3 2\n", {}, /*undirected=*/true)) << text;
  }
  EXPECT_EQ(*GraphIn("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n"),
            "1() 2() 3() 0>1:1 1>2:1 2>1:1 directed");
  EXPECT_EQ(*GraphIn("*Vertices 2\n*Matrix\n0 4\n0 0\n"), "1() 2() 0>1:4 directed");
}

TEST(Formats, LglAndTgfAreToldFromListsWithComments) {
  EXPECT_EQ(GraphIn(Seed("links.lgl")),
            GraphIn("ann bob 1.5\nann cy\nbob cy 2\ndee dee\n", {}, /*undirected=*/true));
  EXPECT_EQ(*GraphIn("# 0\n1\n2\n"), "0() 1() 2() 0>1:1 0>2:1 1>0:1 2>0:1 undirected");
  EXPECT_EQ(GraphIn("# 0\n1 5\n# 1\n2 7\n"), GraphIn("0 1 5\n1 2 7\n", {}, /*undirected=*/true));
  EXPECT_EQ(*GraphIn("1 Ann Lee\n2 Bob\n3 Cy\n#\n1 2 is fond of\n2 1 7\n"),
            "Ann Lee() Bob() Cy() 0>1:1 1>0:1 directed");
  for (const char* list : {"# 2019\n1 2\n# 2020\n2 3\n", "1 2\n#\n2 3\n", "# links\n1,2\n2,3\n"})
    EXPECT_EQ(GraphIn(list), GraphIn("1 2\n2 3\n")) << list;
}

TEST(Formats, ANestedGraphHasItsOwnDefault) {
  EXPECT_EQ(*GraphIn(R"(<graphml><key id="n" attr.name="name"/><key id="w" attr.name="weight"/>
      <graph edgedefault="directed">
        <node id="a">
          <graph edgedefault="undirected"><data key="n">Inner</data><node id="b"/>
            <edge source="a" target="b"/><edge source="b" target="c" directed="true"/>
          </graph>
          <data key="n">Ann</data>
        </node>
        <edge source="c" target="d">
          <data key="w">3</data><graph><edge source="d" target="a"/></graph>
        </edge>
      </graph></graphml>)"),
            "a(Ann) b() c() d() 0>1:1 1>0:1 1>2:1 2>3:3 3>0:1 directed");
}

TEST(Formats, GexfKeepsTheKeysOfNodesAndEdgesApart) {
  EXPECT_EQ(*GraphIn(R"(<gexf><graph defaultedgetype="directed">
      <attributes class="edge"><attribute id="0" title="Weight"><default>4</default></attribute></attributes>
      <attributes class="node"><attribute id="0" title="name"><default>9</default></attribute></attributes>
      <node id="a" label="Ann"><attvalue for="0" value="x"/></node><node id="b" label="Bob"/>
      <edge source="a" target="b"/><edge source="b" target="a"><attvalue for="0" value="2"/></edge>
      </graph></gexf>)"),
            "Ann() Bob() 0>1:4 1>0:2 directed");
}

TEST(Formats, LabelsAreIdsOnlyIfEachVertexHasItsOwn) {
  EXPECT_EQ(*GraphIn("*Vertices 2\n1 \"Ann Lee\" 0.1 0.2\n2 bob\n*Arcs\n1 2\n"),
            "Ann Lee() bob() 0>1:1 directed");
  EXPECT_EQ(*GraphIn("*Vertices 2\n1 x\n2 x\n*Arcs\n1 2\n"), "1(x) 2(x) 0>1:1 directed");
  EXPECT_EQ(
      *GraphIn(
          R"(graph [ directed 1 node [ id 0 label "zo&#235; &amp; R&B" ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ])"),
      "zoë & R&B() b() 0>1:1 directed");
  EXPECT_EQ(*GraphIn("<?xml version='1.0' encoding='ISO-8859-1'?><graphml><key id='n' for='node' "
                     "attr.name='name'/>"
                     "<graph><node id='a'><data key='n'>zo\xEB</data></node><edge source='a' "
                     "target='b'/></graph></graphml>"),
            "a(zoë) b() 0>1:1 directed");
}

TEST(Formats, GmlKnowsTheEntitiesOfHtml) {
  EXPECT_EQ(*GraphIn(R"(graph [ directed 1 edge [ source "&quot;&apos;&iexcl;&yuml;&OElig;&Omega;")"
                     R"( target "&thetasym;&hellip;&diams;&#x1F3B7;&nope;" ] ])"),
            "\"'¡ÿŒΩ() ϑ…♦🎷&nope;() 0>1:1 directed");
}

TEST(Formats, JsonKeepsNumbersAsWrittenAndFindsLateKeys) {
  EXPECT_EQ(*GraphIn(R"({"source": 123456789012345678901, "target": -1, "day": 9})"
                     "\n"
                     R"({"target": "07", "source": 7.0})"),
            "123456789012345678901() -1() 7.0() 07() 0>1:1 2>3:1 directed");
  std::string rows;
  for (int i = 0; i < 150; ++i)
    rows += R"({"from": "a", "to": "b"})"
            "\n";
  EXPECT_EQ(*GraphIn(rows + R"({"from": "b", "to": "a", "weight": 3})"),
            "a() b() 0>1:150 1>0:3 directed");
  EXPECT_EQ(GraphIn("[1, 2, 3]\n[\"x\", 1]\n"), GraphIn("1 2 3\nx 1\n"));
  EXPECT_EQ(GraphIn(R"({"a": 1, "b": 2, "c": 3})", {.columns = "b,a,c"}), GraphIn("2 1 3"));
}

TEST(Formats, BrokenFilesSayWhereAndWhy) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"{\"source\": 1, \"target\": 2}\n{\"source\": 1,\n", "line 2: it is not a JSON object"},
      {"{\"source\": 1, \"target\": 2}\n{\"source\": 1, \"target\": null}\n",
       "line 2: the target is missing"},
      {"[\n  {\"source\": 1, \"target\": 2}\n]", "one JSON document"},
      {"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n",
       "declares 2 entries and has 1"},
      {"%%MatrixMarket matrix coordinate real general\n2 2 1\n0 2 1\n",
       "line 3: the entry is outside"},
      {"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -1\n",
       "line 3: the weight \"-1\""},
      {"%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", "--interests"},
      {"%%MatrixMarket matrix array real general\n1 1\n1\n", "coordinate matrix"},
      {"*Vertices 4000000000\n*Arcs\n1 2\n", "the limit is a million"},
      {"*Vertices 2\n*Arcs\n1 3\n", "line 3: the vertex \"3\" is not declared"},
      {"graph [\nedge [ source 1 target 2 weight NaN ]\n]", "line 2: the weight \"NaN\""},
      {"graph [ edge [ source 1 target 2 ]", "ends inside a list"},
      {"<graphml>\n<graph><edge source='a' target='b'>", "line 2: its XML is broken"},
      {"<?xml version='1.0'?><svg/>", "XML but not GraphML"},
      {"<!DOCTYPE html><html>", "this is HTML"}};
  for (const auto& [content, message] : cases)
    EXPECT_TRUE(Fails(GraphIn(content), Code::kInvalidArgument, message));
}

TEST(BadRows, AreCountedAndTheFirstFewShown) {
  const TempFolder folder;
  std::string rows = "source,target,weight\na,b,1\n";
  for (int i = 0; i < 7; ++i) rows += "c,d,-1\n";
  const TableFile file{.paths = {folder.Write("links", rows + "e\nb,a,1,1\nb,\"a,1\nb,c,2\n")},
                       .skip_bad_rows = true};
  const Ingested ingested = Ingest({.files = {{InputTable::kLinks, file}}}).value();
  const v1::Manifest::Input& input = ingested.tables[0].input;
  EXPECT_EQ(input.rows(), 2);
  EXPECT_EQ(ingested.dataset.entities[Kind::kUsers].size(), 3);
  ASSERT_EQ(input.notices_size(), 6);
  EXPECT_EQ(input.notices(0), "10 bad rows skipped");
  EXPECT_THAT(input.notices(1), HasSubstr("line 3: the weight \"-1\""));
  EXPECT_TRUE(Fails(GraphIn("a b -1\n", {.skip_bad_rows = true}), Code::kInvalidArgument,
                    "every row is bad"));
}

}  // namespace
}  // namespace coterie
