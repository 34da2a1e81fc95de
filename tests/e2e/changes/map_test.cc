// The map as the directory opened up, and what can be typed into teams and Lookup.

#include <set>

#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

using CommunitiesRequest = v1::GetPersonalizedCommunitiesRequest;
using CommunitiesResponse = v1::GetPersonalizedCommunitiesResponse;

class OpenedMap : public LiveChanges {
 protected:
  OpenedMap() { Start(); }

  absl::StatusOr<CommunitiesResponse> Map(const std::string& fields) const {
    return client().GetPersonalizedCommunities(Parse<CommunitiesRequest>('{' + fields + '}'));
  }

  std::multiset<std::string> MembersOf(const std::string& id) const {
    v1::ListMembersRequest request;
    request.set_community_id(id);
    request.set_page_size(1000);
    std::multiset<std::string> ids;
    for (const auto page = OrThrow(client().ListMembers(request));
         const v1::Entity& member : page.members())
      ids.insert(member.id());
    return ids;
  }

  // Returns the single members that it comes down to.
  size_t WalkDown(const std::string& id, const std::string& fields) const {
    const std::multiset<std::string> whole = MembersOf(id);
    if (whole.size() == 1) return 1;
    const CommunitiesResponse map = OrThrow(Map(fmt::format(R"("within_id": "{}"{})", id, fields)));
    EXPECT_GE(map.communities_size(), 2);
    std::multiset<std::string> parts;
    size_t singles = 0;
    for (const v1::PersonalizedCommunity& part : map.communities()) {
      parts.merge(MembersOf(part.id()));
      singles += part.size() < whole.size() ? WalkDown(part.id(), fields) : 0;
    }
    EXPECT_EQ(parts, whole);
    return singles;
  }

  std::string HolderOfPortishead() const {
    return OrThrow(Map(R"("need": {"vertices": {"entries": [{"id": "a62"}]}})"))
        .communities(0)
        .directory_id();
  }
};

TEST_F(OpenedMap, EachTileLiesInTheSmallestCommunityThatHoldsIt) {
  for (const char* graph : {"GRAPH_ITEMS", "GRAPH_USERS"}) {
    const CommunitiesResponse map =
        OrThrow(Map(fmt::format(R"("graph": "{}", "need": {{"user_id": "u3"}})", graph)));
    for (const v1::PersonalizedCommunity& tile : map.communities()) {
      const std::multiset<std::string> members = MembersOf(tile.id());
      EXPECT_TRUE(tile.size() >= 3 || tile.need_share() > 0);
      EXPECT_TRUE(std::ranges::includes(MembersOf(tile.directory_id()), members));
      v1::ListCommunitiesRequest below;
      below.set_parent_id(tile.directory_id());
      for (const auto children = OrThrow(client().ListCommunities(below));
           const v1::Community& child : children.communities())
        EXPECT_FALSE(std::ranges::includes(MembersOf(child.id()), members));
    }
  }
}

TEST_F(OpenedMap, EveryWalkComesDownToSingleMembers) {
  const std::string need = R"(, "need": {"user_id": "u1"})";
  for (
      const std::string& fields :
      {std::string(), need, need + R"(, "max_communities": 2)",
       need +
           R"(, "method": "PRUNING_METHOD_GENETIC", "max_communities": 4, "genetic": {"generations": 1})",
       need +
           R"(, "method": "PRUNING_METHOD_GENETIC", "genetic": {"guided": true, "generations": 1})"}) {
    SCOPED_TRACE(fields);
    EXPECT_EQ(WalkDown("items-1", fields), MembersOf("items-1").size());
  }
  EXPECT_EQ(WalkDown("users-1", ""), MembersOf("users-1").size());
  EXPECT_TRUE(
      Fails(Map(R"("within_id": "coi-2-1")"), Code::kInvalidArgument, "directory or of a map"));
  EXPECT_TRUE(Fails(Map(R"("within_id": "items-1", "graph": "GRAPH_USERS")"),
                    Code::kInvalidArgument, "leave graph out"));
  EXPECT_TRUE(Fails(Map(R"("within_id": "nonsense")"), Code::kInvalidArgument, "within_id"));
}

TEST_F(OpenedMap, HasAnEditorsTitleAndNoHiddenCommunity) {
  const std::string id = HolderOfPortishead();
  const std::string far = R"("need": {"vertices": {"entries": [{"id": "a41"}]}})";
  const std::string top = OrThrow(Map(far)).communities().rbegin()->directory_id();
  ASSERT_OK(Apply(fmt::format(R"({{"community": {{"id": "{}", "title": "Far away"}}}})", top)));
  EXPECT_EQ(OrThrow(Map(far)).communities().rbegin()->title(), "Far away");
  ASSERT_OK(Apply(fmt::format(R"({{"community": {{"id": "{}", "hidden": true}}}})", id)));
  EXPECT_NE(HolderOfPortishead(), id);
  EXPECT_TRUE(Fails(Map(fmt::format(R"("within_id": "{}")", id)), Code::kNotFound, "hidden"));
}

TEST_F(OpenedMap, ATeamTakesPlainWordsAndASize) {
  ASSERT_OK(Apply(R"({"tagging": {"user_id": "u1", "item_id": "a1", "tag": "triphop"}})"));
  const auto teams = [&](const std::string& fields) {
    return client().FindInterestGroups(Parse<v1::FindInterestGroupsRequest>('{' + fields + '}'));
  };
  const auto found = OrThrow(teams(
      R"("text": "Someone who knows TripHop, cool-jazz and saxophones, Metallica, zithers", "max_members": 1)"));
  std::vector<std::string> matches;
  for (const v1::TagMatch& match : found.matches())
    matches.push_back(match.phrase() + '=' + match.tag());
  EXPECT_THAT(matches, ElementsAre("triphop=trip hop", "cool-jazz=cool jazz",
                                   "saxophones=saxophone", "metallica=thrash metal"));
  EXPECT_THAT(found.unknown_tags(), ElementsAre("zithers"));
  EXPECT_EQ(found.groups(0).members_size(), 1);
  EXPECT_GT(found.groups(0).missing_tags_size(), 0);
  EXPECT_TRUE(Fails(teams(R"("text": "the")"), Code::kNotFound, "nobody has used"));
  EXPECT_TRUE(
      Fails(teams(R"("text": "bebop", "tags": ["bebop"])"), Code::kInvalidArgument, "one of them"));
  EXPECT_TRUE(Fails(teams(R"("text": "bebop", "required_ids": ["u1", "u2"], "max_members": 1)"),
                    Code::kInvalidArgument, "max_members"));
}

TEST_F(OpenedMap, LookupFindsAClassThatFiltersTake) {
  const auto classes = OrThrow(client().Lookup(Parse<v1::LookupRequest>(
      R"({"query": "hop trpi", "kind": "ENTITY_KIND_CLASS", "allow_typos": true})")));
  ASSERT_EQ(classes.entities_size(), 1);
  EXPECT_EQ(classes.entities(0).id(), "trip hop");
  EXPECT_THAT(Ask("Lookup", R"({"query": "trip"})"), HasSubstr("ENTITY_KIND_CLASS"));
  EXPECT_THAT(Ask("Lookup", R"({"query": "portis", "filter": "class:\"trip hop\""})"),
              HasSubstr("Portishead"));
}

}  // namespace
}  // namespace coterie
