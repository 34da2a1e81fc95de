#include <cmath>
#include <set>

#include "common/base/random.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

absl::StatusOr<v1::FindInterestGroupsResponse> Groups(const TestServer& server,
                                                      std::string_view json) {
  return server.client().FindInterestGroups(Parse<v1::FindInterestGroupsRequest>(json));
}

// The sample's files, read without Coterie.
struct SampleFacts {
  SampleFacts() {
    for (const auto& row : SampleRows("links")) follows.emplace(row[0], row[1]);
    std::map<std::string, std::string> names;
    for (const auto& row : SampleRows("tags")) names[row[0]] = row[1];
    for (const auto& row : SampleRows("taggings")) {
      const std::string& tag = names[row[2]];
      most[tag] = std::max(most[tag], ++frequency[{row[0], tag}]);
    }
  }

  std::set<std::pair<std::string, std::string>> follows;
  std::map<std::pair<std::string, std::string>, int> frequency;  // By user and tag.
  std::map<std::string, int> most;                               // By tag.
};

void ExpectTreeOfRealLinks(const v1::InterestGroup& group, const SampleFacts& facts) {
  ASSERT_EQ(group.edges_size() + 1, group.members_size());
  std::set<std::string> reached = {group.members(0).id()};
  for (int i = 0; i < group.edges_size(); ++i) {
    const v1::GroupEdge& edge = group.edges(i);
    EXPECT_TRUE(facts.follows.contains({edge.source(), edge.target()}));
    EXPECT_NE(reached.contains(edge.source()), reached.contains(edge.target()));
    EXPECT_TRUE(reached.insert(group.members(i + 1).id()).second);
    EXPECT_TRUE(reached.contains(edge.source()) && reached.contains(edge.target()));
  }
}

void ExpectTrueClaims(const v1::InterestGroup& group, const v1::FindInterestGroupsRequest& request,
                      SampleFacts& facts) {
  std::map<std::string, int> best;
  int frequency_sum = 0;
  for (const v1::GroupMember& member : group.members()) {
    for (const std::string& tag : request.tags()) {
      const int frequency = facts.frequency[{member.id(), tag}];
      const bool holds = frequency >= request.min_tag_frequency();
      EXPECT_EQ(std::ranges::count(member.tags(), tag), holds ? 1 : 0);
      if (!holds) continue;
      best[tag] = std::max(best[tag], frequency);
      frequency_sum += frequency;
    }
  }
  EXPECT_EQ(group.frequency_sum(), frequency_sum);
  EXPECT_EQ(group.covers_size(), best.size());
  EXPECT_EQ(group.covered_tags_size() + group.missing_tags_size(), request.tags_size());
  for (const std::string& tag : group.missing_tags()) EXPECT_FALSE(best.contains(tag));
  double relevance = 0;
  for (const v1::TagCover& cover : group.covers()) {
    EXPECT_EQ(cover.frequency(), best[cover.tag()]);
    EXPECT_EQ(cover.frequency(), (facts.frequency[{cover.member_id(), cover.tag()}]));
    EXPECT_NEAR(cover.relevance(),
                std::log(1 + cover.frequency()) / std::log(1 + facts.most[cover.tag()]), 1e-12);
    relevance += cover.relevance();
  }
  EXPECT_NEAR(group.score(),
              (request.alpha() * relevance / request.tags_size()) +
                  ((1 - request.alpha()) / (group.edges_size() + 1)),
              1e-12);
}

TEST_F(Sample, EveryGroupIsATreeOfRealLinksWhoseClaimsAreTrue) {
  SampleFacts facts;
  std::vector<std::string> tags;
  for (const auto& [tag, most] : facts.most) tags.push_back(tag);
  Random random(1);
  int groups = 0;
  int partial = 0;
  for (int trial = 0; trial < 120; ++trial) {
    random.Shuffle(tags);
    v1::FindInterestGroupsRequest request;
    request.mutable_tags()->Assign(tags.begin(), tags.begin() + 1 + random.Below(12));
    request.set_alpha(0.25 * random.Below(5));
    request.set_max_hops(static_cast<int32_t>(random.Below(3)));
    request.set_min_tag_frequency(static_cast<int32_t>(1 + random.Below(3)));
    request.set_method(trial % 2 == 0 ? v1::GROUP_METHOD_BEST : v1::GROUP_METHOD_SEED_ORDER);
    SCOPED_TRACE(ToJson(request));
    const v1::FindInterestGroupsResponse response =
        server_.client().FindInterestGroups(request).value();
    EXPECT_EQ(ToJson(server_.client().FindInterestGroups(request).value()), ToJson(response));
    EXPECT_LE(response.list_entries_read(), response.list_entries());
    for (const v1::InterestGroup& group : response.groups()) {
      ExpectTreeOfRealLinks(group, facts);
      ExpectTrueClaims(group, request, facts);
      ++groups;
      partial += group.missing_tags().empty() ? 0 : 1;
    }
  }
  EXPECT_GT(groups, partial + 50);
  EXPECT_GT(partial, 50);
}

// Ann and Cy follow Bob, and Dee knows nobody.
class SmallNetwork : public ::testing::Test {
 protected:
  TempFolder folder_;
  Arguments tables_ = {
      "--links",
      folder_.Write("links", "ann\tbob\ncy\tbob\ncy\teve\n"),
      "--taggings",
      folder_.Write(
          "taggings",
          "bob\t1\thip-hop\nbob\t2\thip-hop\neve\t1\tjazz\nann\t1\tfolk\ndee\t1\tpolka\n"),
      "--tags",
      folder_.Write("tags", "id\tname\n9\tunused\n")};
  BuiltIndex index_{tables_ + Arguments{"--stages", "tags"}};
  TestServer server_{index_.path()};
};

TEST_F(SmallNetwork, AnswersInPartWhatCannotBeCovered) {
  const auto response =
      Groups(server_,
             R"({"tags": ["Hip-Hop ", "jazz", "zydeco", "polka", "HIP-HOP", "unused", "zydeco"]})")
          .value();
  EXPECT_THAT(response.unknown_tags(), ElementsAre("zydeco", "unused"));
  const v1::InterestGroup& group = response.groups(0);
  EXPECT_EQ(group.seed().id(), "cy");
  EXPECT_THAT(group.covered_tags(), ElementsAre("hip-hop", "jazz"));
  EXPECT_THAT(group.missing_tags(), ElementsAre("polka"));
  EXPECT_THAT(group.members(0).tags(), IsEmpty());
  EXPECT_THAT(Groups(server_, R"({"tags": ["jazz"], "min_tag_frequency": 2})")->groups(),
              IsEmpty());
}

TEST_F(SmallNetwork, TagsDoNotTravelToTheFollowed) {
  // Bob would have both in reach if Ann's tag came to him. Nobody follows both Ann and Eve.
  const auto response =
      Groups(server_, R"({"tags": ["folk", "jazz"], "method": "GROUP_METHOD_SEED_ORDER"})").value();
  ASSERT_EQ(response.groups_size(), 3);
  for (const v1::InterestGroup& group : response.groups()) EXPECT_LT(group.seed_score(), 2);
  const BuiltIndex mirrored(tables_ + Arguments{"--stages", "tags", "--undirected"});
  EXPECT_EQ(Groups(TestServer(mirrored.path()), R"({"tags": ["folk", "jazz"]})")
                ->groups(0)
                .members_size(),
            4);
}

TEST_F(SmallNetwork, SuggestsNearNamesWhenNoTagIsKnown) {
  EXPECT_TRUE(Fails(Groups(server_, R"({"tags": ["hiphop", "jzaz", "pol"]})"), Code::kNotFound,
                    R"(did you mean "hip-hop", "jazz", "polka"?)"));
  EXPECT_TRUE(
      Fails(Groups(server_, R"({"tags": ["zydeco"]})"), Code::kNotFound, "Lookup finds tags"));
}

TEST_F(SmallNetwork, ABadRequestNamesTheFieldAndItsRange) {
  for (const auto& [setting, message] :
       {std::pair{R"("alpha": 1.1)", "alpha is 1.1; it must be from 0 to 1"},
        {R"("limit": 101)", "limit is 101"},
        {R"("max_hops": 3)", "from 0 to 2, the --max-hops"},
        {R"("min_tag_frequency": -1)", "min_tag_frequency is -1"},
        {R"("method": 7)", "method is 7"}}) {
    EXPECT_TRUE(Fails(Groups(server_, fmt::format(R"({{"tags": ["jazz"], {}}})", setting)),
                      Code::kInvalidArgument, message));
  }
  v1::FindInterestGroupsRequest request;
  EXPECT_TRUE(
      Fails(server_.client().FindInterestGroups(request), Code::kInvalidArgument, "tags is empty"));
  while (request.tags_size() < 65) request.add_tags("jazz");
  EXPECT_TRUE(Fails(server_.client().FindInterestGroups(request), Code::kInvalidArgument,
                    "the limit is 64"));
}

TEST_F(SmallNetwork, AMissingStageNamesItsFlag) {
  const auto ask = [](const Arguments& flags) {
    return Groups(TestServer(BuiltIndex(flags).path()), R"({"tags": ["jazz"]})");
  };
  EXPECT_TRUE(Fails(ask({tables_[0], tables_[1]}), Code::kFailedPrecondition, "needs --taggings"));
  EXPECT_TRUE(Fails(ask({tables_[2], tables_[3]}), Code::kFailedPrecondition, "needs --links"));
  EXPECT_TRUE(Fails(ask(tables_ + Arguments{"--stages", "tree"}), Code::kFailedPrecondition,
                    "add tags to --stages"));
}

TEST_F(SmallNetwork, CliDrawsEachGroupAsATree) {
  EXPECT_EQ(server_.Cli({"groups", "hip-hop", "jazz", "polka", "zydeco", "--limit", "1"}).out,
            "Group 1 covers 2 of 3 tags with 3 members; score 0.500\n"
            "MEMBER  COVERS (ITEMS TAGGED)\n"
            "cy      (connects the others)\n"
            "├─ bob  hip-hop (2)\n"
            "└─ eve  jazz (1)\n"
            "Missing: polka\n"
            "\n"
            "Nobody has used: zydeco\n");
}

}  // namespace
}  // namespace coterie
