#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

using FacetIds = std::set<std::set<std::string>>;

v1::FindFacetsRequest FacetsFor(const std::vector<std::string>& ids) {
  v1::FindFacetsRequest request;
  for (const std::string& id : ids)
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(id);
  return request;
}

FacetIds MembersOf(const v1::FindFacetsResponse& response) {
  FacetIds facets;
  for (const v1::Facet& facet : response.facets()) {
    std::set<std::string> ids;
    for (const v1::Entity& member : facet.members()) ids.insert(member.id());
    facets.insert(ids);
  }
  return facets;
}

// Cliques of ten, in which vertex n is in clique n / 10.
std::string Cliques(int count) {
  std::string links;
  for (int a = 0; a < 10 * count; ++a) {
    for (int b = a - (a % 10); b < a; ++b) links += fmt::format("{}\t{}\n", a, b);
  }
  return links;
}

TEST_F(Sample, FacetsAreTheGenresWithTheirLabelsAndMoreOfEach) {
  std::map<std::string, std::string> genres;
  for (const auto& row : SampleRows("item-classes")) genres[row[0]] = row[1];
  auto request = FacetsFor({"a1", "a62", "a2", "gone", "a63", "a3", "a1"});
  request.set_max_suggestions(4);
  const auto response = server_.client().FindFacets(request).value();
  EXPECT_EQ(MembersOf(response), (FacetIds{{"a1", "a2", "a3"}, {"a62", "a63"}}));
  EXPECT_THAT(response.unknown_ids(), ElementsAre("gone"));
  EXPECT_NEAR(response.facets(0).need_share(), 4.0 / 6, 1e-6);
  std::set<std::string> seen = {"a1", "a2", "a3", "a62", "a63"};
  for (const v1::Facet& facet : response.facets()) {
    const std::string& genre = genres[facet.members(0).id()];
    EXPECT_THAT(facet.labels(), ::testing::Contains(genre));
    EXPECT_EQ(facet.suggestions_size(), 4);
    for (const v1::FacetSuggestion& suggestion : facet.suggestions()) {
      EXPECT_TRUE(seen.insert(suggestion.entity().id()).second);
      EXPECT_EQ(genres[suggestion.entity().id()], genre);
      EXPECT_EQ(genres[suggestion.because().id()], genre);
    }
  }
  EXPECT_EQ(server_.Metric(R"(coterie_requests_total{code="OK",method="FindFacets"})"), 1);
}

TEST_F(Sample, FacetsTakeOneVertexAUserOrText) {
  const auto ask = [&](const std::string& json) {
    return server_.client().FindFacets(Parse<v1::FindFacetsRequest>(json)).value();
  };
  const auto one = server_.client().FindFacets(FacetsFor({"a62"})).value();
  EXPECT_EQ(MembersOf(one), FacetIds{{"a62"}});
  EXPECT_EQ(one.facets(0).suggestions_size(), 10);
  EXPECT_THAT(ask(R"({"need": {"text": "fast distorted guitars"}})").facets(0).labels(),
              ::testing::Contains("thrash metal"));
  for (const auto& [graph, table] :
       {std::pair{"GRAPH_ITEMS", "interests"}, {"GRAPH_USERS", "links"}}) {
    std::multiset<std::string> own;
    for (const auto& row : SampleRows(table)) {
      if (row[0] == "u1") own.insert(row[1]);
    }
    std::multiset<std::string> sorted;
    for (const auto& ids :
         MembersOf(ask(fmt::format(R"({{"graph": "{}", "need": {{"user_id": "u1"}}}})", graph))))
      sorted.insert(ids.begin(), ids.end());
    EXPECT_EQ(sorted, own);
  }
  const Outcome table = server_.Cli({"facets", "--vertex", "Portishead", "--vertex", "Metallica"});
  EXPECT_THAT(table.out, ::testing::AllOf(HasSubstr("trip hop"), HasSubstr("thrash metal"),
                                          HasSubstr("Slayer")));
}

TEST_F(Sample, ABadRequestForFacetsNamesTheField) {
  for (const auto& [json, message] : std::map<std::string, std::string>{
           {"{}", "need"},
           {R"({"need": {"text": "jazz"}, "max_facets": 101})", "max_facets"},
           {R"({"need": {"text": "jazz"}, "resolution": "NaN"})", "resolution"},
           {R"({"need": {"text": "jazz"}, "max_suggestions": -1})", "max_suggestions"}}) {
    EXPECT_TRUE(Fails(server_.client().FindFacets(Parse<v1::FindFacetsRequest>(json)),
                      Code::kInvalidArgument, message));
  }
  EXPECT_TRUE(Fails(server_.client().FindFacets(FacetsFor({"gone"})), Code::kNotFound, "gone"));
}

TEST(Facets, KeepTheUnrelatedAndTheUnlinkedApartWhileThereIsRoom) {
  const TempFolder folder;
  const BuiltIndex index({"--links", folder.Write("links", Cliques(1000)), "--undirected",
                          "--users", folder.Write("users", "id\tname\nlone\tLone\nother\tOther\n"),
                          "--stages", "tree,embedding"});
  const TestServer server(index.path());
  auto request = FacetsFor({"0", "1", "500", "7777", "lone", "other"});
  request.mutable_need()->mutable_vertices()->mutable_entries(2)->set_weight(0);
  EXPECT_EQ(MembersOf(server.client().FindFacets(request).value()),
            (FacetIds{{"0", "1"}, {"500"}, {"7777"}, {"lone"}, {"other"}}));
  request.set_max_facets(2);
  EXPECT_EQ(server.client().FindFacets(request)->facets_size(), 2);
  EXPECT_THAT(server.client().FindFacets(FacetsFor({"lone"}))->facets(0).suggestions(), IsEmpty());

  std::vector<std::string> all;
  for (int vertex = 0; vertex < 10'000; ++vertex) all.push_back(std::to_string(vertex));
  const FacetIds facets = MembersOf(server.client().FindFacets(FacetsFor(all)).value());
  EXPECT_LE(facets.size(), 12);
  std::multiset<std::string> sorted;
  for (const auto& ids : facets) sorted.insert(ids.begin(), ids.end());
  EXPECT_EQ(sorted, std::multiset(all.begin(), all.end()));
}

}  // namespace
}  // namespace coterie
