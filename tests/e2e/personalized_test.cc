#include <sys/resource.h>

#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

CommunitiesRequest ForVertices(const std::vector<std::string>& ids) {
  CommunitiesRequest request;
  for (const std::string& id : ids)
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(id);
  return request;
}

TEST_F(Sample, EveryAnswerIsAPartition) {
  for (const char* need :
       {R"({"vertices": {"entries": [{"id": "a1"}, {"id": "a62", "weight": 3}]}})",
        R"({"user_id": "u5"})", R"({"text": "late night piano"})"}) {
    for (const int limit : {1, 2, 9, 50, 500}) {
      SCOPED_TRACE(fmt::format("{} {}", need, limit));
      auto request = Parse<CommunitiesRequest>(
          fmt::format(R"({{"need": {}, "max_communities": {}}})", need, limit));
      EXPECT_EQ(ExpectPartition(server_.client(), request, 210).graph(), v1::GRAPH_ITEMS);
      request.set_method(v1::PRUNING_METHOD_GENETIC);
      request.mutable_genetic()->set_generations(3);
      request.mutable_genetic()->set_max_depth(limit > 50 ? 64 : 0);
      EXPECT_EQ(ExpectPartition(server_.client(), request, 210).communities_size(),
                std::min(limit, 210));
    }
  }
  ExpectPartition(
      server_.client(),
      Parse<CommunitiesRequest>(R"({"graph": "GRAPH_USERS", "need": {"user_id": "u5"}})"), 336);
}

TEST_F(Sample, TheFirstCommunityIsTheGenreThatWasAskedFor) {
  std::map<std::string, std::string> genres;
  for (const auto& row : SampleRows("item-classes")) genres[row[0]] = row[1];
  for (const auto& [need, genre] :
       {std::pair{R"({"vertices": {"entries": [{"id": "a62"}]}})", "trip hop"},
        {R"({"user_id": "u1"})", "bebop"},
        {R"({"text": "Fast, DISTORTED guitar"})", "thrash metal"},
        {R"({"text": "dvorak"})", "romantic era"}}) {
    const CommunitiesResponse response =
        Communities(fmt::format(R"({{"need": {}}})", need)).value();
    const v1::PersonalizedCommunity& first = response.communities(0);
    EXPECT_EQ(first.labels(0), genre);
    EXPECT_EQ(first.size(), 10);
    for (const std::string& id : AllMembers(server_.client(), first.id()))
      EXPECT_EQ(genres[id], genre);
    EXPECT_GE(std::ranges::max(response.communities(), {}, &v1::PersonalizedCommunity::size).size(),
              30);
  }
}

TEST_F(Sample, LabelsComeFromACommunitysOwnMembers) {
  std::map<std::string, std::string> tag_names;
  for (const auto& row : SampleRows("tags")) tag_names[row[0]] = row[1];
  std::multimap<std::string, std::string> holders;
  for (const auto& row : SampleRows("taggings")) holders.emplace(tag_names[row[2]], row[1]);
  for (const auto& row : SampleRows("item-classes")) holders.emplace(row[1], row[0]);
  // The genetic method leaves remainders that are full of holes.
  const auto response =
      Communities(R"({"need": {"user_id": "u9"}, "method": "PRUNING_METHOD_GENETIC"})").value();
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    const std::vector<std::string> members = AllMembers(server_.client(), community.id());
    if (community.need_share() > 0) {
      EXPECT_GT(community.labels_size(), 0);
    }
    for (const std::string& label : community.labels()) {
      const auto [begin, end] = holders.equal_range(label);
      EXPECT_TRUE(std::any_of(begin, end, [&](const auto& holder) {
        return std::ranges::count(members, holder.second) > 0;
      })) << label;
    }
  }
}

TEST_F(Sample, AUsersNeedIsTheirInterests) {
  CommunitiesRequest request;
  for (const auto& row : SampleRows("interests")) {
    if (row[0] != "u7") continue;
    v1::WeightedVertex& entry = *request.mutable_need()->mutable_vertices()->add_entries();
    entry.set_id(row[1]);
    entry.set_weight(std::stod(row[2]));
  }
  EXPECT_EQ(ToJson(server_.client().GetPersonalizedCommunities(request).value()),
            ToJson(Communities(R"({"need": {"user_id": "u7"}})").value()));
}

TEST_F(Sample, OnTheUserGraphAUserStandsForThoseTheyFollow) {
  std::vector<std::string> follows;
  for (const auto& row : SampleRows("links")) {
    if (row[0] == "u1") follows.push_back(row[1]);
  }
  auto request = Parse<CommunitiesRequest>(
      R"({"graph": "GRAPH_USERS", "need": {"user_id": "u1"}, "locate_ids": ["u1"]})");
  for (const std::string& id : follows) request.add_locate_ids(id);
  const CommunitiesResponse response = server_.client().GetPersonalizedCommunities(request).value();
  EXPECT_EQ(response.communities(0).need_share(), 1);
  EXPECT_THAT(AllMembers(server_.client(), response.communities(0).id()),
              ::testing::Contains("u1"));
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    if (!community.is_catch_all()) continue;
    for (const std::string& id : AllMembers(server_.client(), community.id()))
      EXPECT_THAT(follows, Not(::testing::Contains(id)));
  }
}

TEST_F(Sample, NoVertexOfASmallNeedIsLeftInACatchAll) {
  const std::vector<std::string> need = {"a1", "a25", "a62", "a110", "a150", "a205"};
  const CommunitiesResponse response =
      server_.client().GetPersonalizedCommunities(ForVertices(need)).value();
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    if (community.need_share() == 0) continue;
    EXPECT_FALSE(community.is_catch_all());
  }
  EXPECT_TRUE(std::ranges::any_of(
      Communities(R"({"need": {"user_id": "u1"}, "max_communities": 2})")->communities(),
      &v1::PersonalizedCommunity::is_catch_all));
}

TEST(Members, ComeByLinksOrByNearnessWhenAskedTo) {
  // Two links lead to q, none to z, and one to each other vertex. Of those, y and p have most in
  // all.
  const TempFolder folder;
  const BuiltIndex index(
      {"--item-links",
       folder.Write("links", "source\ttarget\nz\ta\nz\tb\nz\tc\nz\td\nz\ty\ny\tp\ny\tq\np\tq\n")});
  const TestServer server(index.path());
  CommunitiesRequest whole = ForVertices({"q"});
  whole.set_max_communities(1);
  const auto community = server.client().GetPersonalizedCommunities(whole)->communities(0);
  v1::ListMembersRequest request;
  request.set_community_id(community.id());
  request.set_page_size(1);
  const auto list = [&](v1::MemberOrder order) {
    request.set_order(order);
    std::string ids;
    do {
      const auto page = server.client().ListMembers(request).value();
      ids += page.members(0).id();
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return ids;
  };
  EXPECT_THAT(list(v1::MEMBER_ORDER_POPULAR), ::testing::MatchesRegex("qyp[a-d]{4}z"));
  request.set_order(v1::MEMBER_ORDER_NEAREST);
  EXPECT_TRUE(Fails(server.client().ListMembers(request), Code::kInvalidArgument, "need"));
  *request.mutable_need() = whole.need();
  EXPECT_THAT(list(v1::MEMBER_ORDER_NEAREST), ::testing::MatchesRegex("[pq]{2}y[a-dz]{5}"));
}

TEST(GeneticMethod, SpendsNoCommunitiesOnIsolatedPairs) {
  const TempFolder folder;
  std::string links = ReadText(SamplePath("item-links"));
  for (int pair = 0; pair < 300; ++pair) links += fmt::format("x{0}\ty{0}\t1\n", pair);
  const BuiltIndex index({"--item-links", folder.Write("links", links)});
  const TestServer server(index.path());
  CommunitiesRequest request = ForVertices({"a1", "a62"});
  request.set_method(v1::PRUNING_METHOD_GENETIC);
  int of_pairs = 0;
  const CommunitiesResponse response = server.client().GetPersonalizedCommunities(request).value();
  for (const v1::PersonalizedCommunity& community : response.communities())
    of_pairs += community.top_members(0).id().starts_with("a") ? 0 : 1;
  EXPECT_GE(response.communities_size(), 20);
  EXPECT_LE(of_pairs, 1);
}

TEST_F(Sample, SettingsTakeEffect) {
  const auto ask = [&](std::string_view setting) {
    return Communities(fmt::format(R"({{"need": {{"user_id": "u1"}}, {}}})", setting)).value();
  };
  EXPECT_GT(ask(R"("resolution": 10)").communities_size(),
            ask(R"("resolution": 0.75)").communities_size());
  EXPECT_LT(ask(R"("resolution": 0)").communities_size(),
            ask(R"("resolution": 0.75)").communities_size());
  EXPECT_TRUE(
      std::ranges::is_sorted(ask(R"("relevance_weight": 1, "resolution": 10)").communities(),
                             std::greater(), &v1::PersonalizedCommunity::relevance));
  EXPECT_FALSE(
      std::ranges::is_sorted(ask(R"("relevance_weight": 0.1, "resolution": 10)").communities(),
                             std::greater(), &v1::PersonalizedCommunity::relevance));
  const CommunitiesResponse shallow = ask(R"("method": 2, "genetic": {"max_depth": 3})");
  for (const auto& community : shallow.communities()) EXPECT_LE(community.code().size(), 3);
}

TEST_F(Sample, PartlyUnknownInputIsAnsweredAndListed) {
  CommunitiesRequest request = ForVertices({"x", "a1", "x", "y"});
  for (const char* id : {"z", "a2", "y"}) request.add_locate_ids(id);
  const CommunitiesResponse response = server_.client().GetPersonalizedCommunities(request).value();
  EXPECT_THAT(response.unknown_ids(), ElementsAre("x", "y", "z"));
  EXPECT_EQ(response.locations_size(), 1);
  EXPECT_EQ(response.index_version(), 1);
}

TEST_F(Sample, ABadRequestNamesTheFieldAndItsRange) {
  const std::vector<std::pair<std::string, std::string>> settings = {
      {R"("max_communities": 501)", "max_communities is 501; it must be from 1 to 500"},
      {R"("max_communities": -1)", "max_communities is -1"},
      {R"("resolution": -0.5)", "resolution is -0.5; it must be from 0 to 100"},
      {R"("resolution": "NaN")", "resolution is nan"},
      {R"("relevance_weight": 2)", "relevance_weight"},
      {R"("method": 9)", "method is 9"},
      {R"("graph": 9)", "graph is 9"},
      {R"("genetic": {"population": 1})", "genetic.population is 1"},
      {R"("genetic": {"mutation_rate": 1.5})", "genetic.mutation_rate"},
      {R"("genetic": {"population": 1000, "generations": 101})", "the limit is 100000"},
  };
  for (const auto& [setting, message] : settings) {
    EXPECT_TRUE(Fails(Communities(R"({"need": {"user_id": "u1"}, )" + setting + "}"),
                      Code::kInvalidArgument, message));
  }
  const std::vector<std::pair<std::string, std::string>> needs = {
      {"{}", "need is missing"},
      {R"({"vertices": {}})", "need.vertices.entries is empty"},
      {R"({"vertices": {"entries": [{"id": "a1"}, {"id": "a2", "weight": -1}]}})",
       "entries[1].weight"},
      {R"({"vertices": {"entries": [{"id": "a1", "weight": "Infinity"}]}})", "entries[0].weight"},
      {R"({"vertices": {"entries": [{"id": "a1", "weight": 0}]}})", "every weight"},
      {R"({"user_id": ""})", "need.user_id is empty"},
      {R"({"text": " "})", "need.text is empty"},
      {R"({"text": ")" + std::string(65'537, 'a') + R"("})", "the limit is 65536"},
  };
  for (const auto& [need, message] : needs)
    EXPECT_TRUE(Fails(Communities(R"({"need": )" + need + "}"), Code::kInvalidArgument, message));
}

TEST_F(Sample, TakesTenThousandVerticesAndNoMore) {
  const Client& client = server_.client();
  CommunitiesRequest request = ForVertices(std::vector<std::string>(10'000, "a1"));
  for (int i = 0; i < 10'000; ++i) request.add_locate_ids("a2");
  ASSERT_OK(client.GetPersonalizedCommunities(request));
  request.add_locate_ids("a2");
  EXPECT_TRUE(Fails(client.GetPersonalizedCommunities(request), Code::kInvalidArgument,
                    "locate_ids has 10001"));
  EXPECT_TRUE(
      Fails(client.GetPersonalizedCommunities(ForVertices(std::vector<std::string>(10'001, "a1"))),
            Code::kInvalidArgument, "the limit is 10000"));
}

TEST_F(Sample, ANeedOfWhichNothingIsKnownIsNotFound) {
  EXPECT_TRUE(Fails(Communities(R"({"need": {"vertices": {"entries": [{"id": "u1"}]}}})"),
                    Code::kNotFound, "\"u1\""));
  EXPECT_TRUE(
      Fails(Communities(R"({"need": {"user_id": "nobody"}})"), Code::kNotFound, "need.user_id"));
  EXPECT_TRUE(
      Fails(Communities(R"({"need": {"text": "xyzzy ???"}})"), Code::kNotFound, "need.text"));
}

TEST_F(Sample, ListMembersRefusesWhatItDidNotGiveOut) {
  const auto list = [&](const std::string& json) {
    return server_.client().ListMembers(Parse<v1::ListMembersRequest>(json));
  };
  const CommunitiesResponse response = Communities(R"({"need": {"user_id": "u1"}})").value();
  const auto of = [&](int i, const std::string& more) {
    return fmt::format(R"({{"community_id": "{}", {}}})", response.communities(i).id(), more);
  };
  const std::string token = list(of(0, R"("page_size": 1)"))->next_page_token();
  EXPECT_TRUE(Fails(list("{}"), Code::kInvalidArgument, "community_id is empty"));
  EXPECT_TRUE(Fails(list(R"({"community_id": "p0101"})"), Code::kInvalidArgument, "community_id"));
  EXPECT_TRUE(Fails(list(of(0, R"("page_size": 1001)")), Code::kInvalidArgument, "from 1 to 1000"));
  EXPECT_TRUE(Fails(list(of(0, R"("page_token": "junk")")), Code::kInvalidArgument, "page_token"));
  EXPECT_TRUE(Fails(list(of(1, R"("page_token": ")" + token + '"')), Code::kInvalidArgument,
                    "another request"));

  RunOrThrow({"coterie-index", "build", "--out", index_.path(), "--item-links",
              SamplePath("item-links"), "--walks", "1", "--allow-shrink"});
  const TestServer newer(index_.path());
  EXPECT_TRUE(
      Fails(newer.client().ListMembers(Parse<v1::ListMembersRequest>(of(0, R"("page_size": 1)"))),
            Code::kFailedPrecondition, "another index version"));
}

TEST_F(Sample, LookupPagesThroughEveryMatchOnce) {
  auto request = Parse<v1::LookupRequest>(R"({"query": "B", "page_size": 1000})");
  const v1::LookupResponse all = server_.client().Lookup(request).value();
  EXPECT_GT(all.entities_size(), 40);
  request.set_page_size(3);
  v1::LookupResponse paged;
  while (paged.entities_size() < all.entities_size()) {
    const v1::LookupResponse page = server_.client().Lookup(request).value();
    paged.MergeFrom(page);
    request.set_page_token(page.next_page_token());
  }
  EXPECT_EQ(request.page_token(), "");
  paged.clear_next_page_token();
  EXPECT_EQ(ToJson(paged), ToJson(all));
  EXPECT_TRUE(Fails(server_.client().Lookup(Parse<v1::LookupRequest>(
                        R"({"query": "bjork", "kind": "ENTITY_KIND_TAG"})")),
                    Code::kNotFound, "no tags match"));
  EXPECT_TRUE(Fails(server_.client().Lookup({}), Code::kInvalidArgument, "query is empty"));
}

TEST(MissingStages, NameTheFlagToBuildWith) {
  const auto ask = [](const Arguments& flags, std::string_view json) {
    const BuiltIndex index(Arguments{"--item-links", SamplePath("item-links"), "--walks", "1"} +
                           flags);
    return TestServer(index.path())
        .client()
        .GetPersonalizedCommunities(Parse<CommunitiesRequest>(json));
  };
  constexpr Code kCode = Code::kFailedPrecondition;
  constexpr std::string_view kText = R"({"need": {"text": "jazz"}})";
  EXPECT_TRUE(
      Fails(ask({}, R"({"graph": "GRAPH_USERS", "need": {"user_id": "u1"}})"), kCode, "--links"));
  EXPECT_TRUE(Fails(ask({}, R"({"need": {"user_id": "u1"}})"), kCode, "--interests"));
  EXPECT_TRUE(Fails(ask({}, kText), kCode, "--items"));
  EXPECT_TRUE(Fails(ask({"--stages", "tree"}, kText), kCode, "add embedding to --stages"));
  EXPECT_TRUE(Fails(ask({"--stages", "embedding"}, kText), kCode, "add tree to --stages"));
  EXPECT_TRUE(Fails(ask({"--items", SamplePath("items"), "--stages", "tree,embedding"}, kText),
                    kCode, "add text to --stages"));
}

struct Shape {
  std::string name;
  int edges = 0;
  std::pair<int, int> (*edge)(int i) = nullptr;
  int unlinked = 0;  // Vertices that only --users names.
  size_t vertices = 0;
  std::string flow = "undirected";
};

void PrintTo(const Shape& shape, std::ostream* out) { *out << shape.name; }

class OddGraph : public ::testing::TestWithParam<Shape> {};

TEST_P(OddGraph, IndexesAndAnswersOnASmallStack) {
  const Shape& shape = GetParam();
  std::string links;
  for (int i = 0; i < shape.edges; ++i)
    links += fmt::format("{}\t{}\n", shape.edge(i).first, shape.edge(i).second);
  std::string users = "id\n0\n";
  for (int i = 0; i < shape.unlinked; ++i) users += fmt::format("alone{}\n", i);

  // The programs inherit this limit, which leaves no room to recurse through 100,000 vertices.
  rlimit stack{};
  ASSERT_EQ(getrlimit(RLIMIT_STACK, &stack), 0);
  stack.rlim_cur = 1 << 19;
  ASSERT_EQ(setrlimit(RLIMIT_STACK, &stack), 0);
  const TempFolder folder;
  const BuiltIndex index({"--links", folder.Write("links", links), "--users",
                          folder.Write("users", users), "--flow", shape.flow, "--walks", "1",
                          "--walk-length", "10", "--dimensions", "16"});
  EXPECT_LT(StatOf(index.Manifest(), "tree", "depth"), 200);
  const TestServer server(index.path());
  for (const std::string& id :
       {std::string("0"),
        shape.unlinked > 0 ? "alone0" : std::to_string(shape.edge(shape.edges - 1).second)}) {
    CommunitiesRequest request = ForVertices({id});
    ExpectPartition(server.client(), request, shape.vertices);
    request.set_method(v1::PRUNING_METHOD_GENETIC);
    if (id == "0") ExpectPartition(server.client(), request, shape.vertices);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Shapes, OddGraph,
    ::testing::Values(Shape{"SingleEdge", 1, [](int) { return std::pair(0, 1); }, 0, 2},
                      Shape{"SingleLoop", 1, [](int) { return std::pair(0, 0); }, 0, 1},
                      Shape{"IsolatedVertices", 3, [](int i) { return std::pair(i, i + 1); }, 5000,
                            5004},
                      Shape{"ManyComponents", 20'000,
                            [](int i) { return std::pair(2 * i, (2 * i) + 1); }, 0, 40'000},
                      Shape{"Star", 100'000, [](int i) { return std::pair(0, i + 1); }, 0, 100'001},
                      Shape{"Path", 99'999, [](int i) { return std::pair(i, i + 1); }, 0, 100'000},
                      Shape{"Sinks", 3000, [](int i) { return std::pair(i / 3, 1000 + (i % 200)); },
                            0, 1200, "directed"},
                      Shape{"DirectedPath", 9999, [](int i) { return std::pair(i, i + 1); }, 0,
                            10'000, "directed"}),
    [](const auto& shape) { return shape.param.name; });

}  // namespace
}  // namespace coterie
