// Stored communities as something to build a page on: listed, named, joined and lasting.

#include <algorithm>
#include <set>

#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

constexpr std::array kAllCommunityKinds = {v1::COMMUNITY_KIND_ITEMS, v1::COMMUNITY_KIND_USERS,
                                           v1::COMMUNITY_KIND_COI, v1::COMMUNITY_KIND_THEME,
                                           v1::COMMUNITY_KIND_CO_CITED};

class CommunityPages : public LiveChanges {
 protected:
  CommunityPages() { Start(); }

  // On all pages.
  std::vector<v1::Community> List(const std::string& fields = "") const {
    auto request = Parse<v1::ListCommunitiesRequest>('{' + fields + '}');
    request.set_page_size(7);
    std::vector<v1::Community> all;
    do {
      const auto page = OrThrow(client().ListCommunities(request));
      all.insert(all.end(), page.communities().begin(), page.communities().end());
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return all;
  }

  absl::StatusOr<v1::GetCommunityResponse> Get(const std::string& id) const {
    v1::GetCommunityRequest request;
    request.set_id(id);
    return client().GetCommunity(request);
  }

  v1::ListMembersResponse Members(const std::string& id, const std::string& more = "") const {
    return OrThrow(client().ListMembers(Parse<v1::ListMembersRequest>(
        fmt::format(R"({{"community_id": "{}", "page_size": 1000{}}})", id, more))));
  }

  std::set<std::string> MemberIds(const std::string& id, const std::string& more = "") const {
    std::set<std::string> ids;
    for (const v1::ListMembersResponse page = Members(id, more);
         const v1::Entity& member : page.members())
      ids.insert(member.id());
    return ids;
  }

  v1::ListMembershipsResponse Memberships(const std::string& fields) const {
    return OrThrow(client().ListMemberships(Parse<v1::ListMembershipsRequest>('{' + fields + '}')));
  }

  std::string LeafOf(const std::string& item) const {
    return Memberships(fmt::format(R"("item_id": "{}")", item)).memberships(0).community().id();
  }

  std::vector<std::string> Audience(const std::string& need, int limit = 100) const {
    auto request =
        Parse<v1::FindAudienceRequest>(fmt::format(R"({{"need": {}, "limit": {}}})", need, limit));
    std::vector<std::string> users;
    do {
      const auto page = OrThrow(client().FindAudience(request));
      for (const auto& result : page.results()) users.push_back(result.entity().id());
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return users;
  }

  // `form` has {0} for each number from `first` up to `end`, and {1} for each of `others`.
  void ApplyEach(const std::string& form, int first, int end,
                 const std::vector<std::string>& others = {""}) const {
    std::vector<std::string> changes;
    for (int number = first; number < end; ++number) {
      for (const std::string& other : others)
        changes.push_back(fmt::format(fmt::runtime(form), number, other));
    }
    ASSERT_OK(Apply(Join(changes, ",")));
  }

  // Its children must divide it, all the way down. Returns its members.
  std::set<std::string> ExpectDivided(const v1::Community& community) const {
    SCOPED_TRACE(community.id());
    const v1::ListMembersResponse members = Members(community.id());
    EXPECT_EQ(members.total_size(), community.size());
    EXPECT_EQ(members.strengths_size(), members.members_size());
    EXPECT_THAT(members.strengths(), testing::Each(testing::AllOf(testing::Ge(0), testing::Le(1))));
    EXPECT_EQ(ToJson(OrThrow(Get(community.id())).community()), ToJson(community));
    const std::vector<v1::Community> children =
        List(fmt::format(R"("parent_id": "{}")", community.id()));
    EXPECT_EQ(children.size(), community.child_count());
    std::multiset<std::string> of_children;
    for (const v1::Community& child : children) {
      EXPECT_EQ(child.parent_id(), community.id());
      EXPECT_EQ(OrThrow(Get(child.id())).path().rbegin()->id(), community.id());
      of_children.merge(ExpectDivided(child));
    }
    std::set<std::string> own = MemberIds(community.id());
    EXPECT_TRUE(children.empty() || std::ranges::equal(of_children, own));
    return own;
  }
};

TEST_F(CommunityPages, EveryKindIsListedWithDistinctTitlesAndChildrenThatDivideTheirParent) {
  for (const v1::CommunityKind kind : kAllCommunityKinds) {
    const std::vector<v1::Community> top = List(fmt::format(R"("kind": {})", Number(kind)));
    ASSERT_GE(top.size(), 2) << kind;
    std::set<std::string> titles;
    size_t members = 0;
    for (size_t i = 0; i < top.size(); ++i) {
      EXPECT_EQ(top[i].kind(), kind);
      EXPECT_TRUE(titles.insert(top[i].title()).second) << top[i].title();
      EXPECT_TRUE(i == 0 || top[i].is_catch_all() || top[i].size() <= top[i - 1].size());
      if (i < 30) members += ExpectDivided(top[i]).size();
    }
    if (kind > v1::COMMUNITY_KIND_COI) continue;
    EXPECT_EQ(members, kind == v1::COMMUNITY_KIND_ITEMS ? index_.Manifest().items()
                                                        : index_.Manifest().users());
  }
  EXPECT_TRUE(Fails(Get("items-99999"), Code::kNotFound, "ListCommunities"));
  EXPECT_TRUE(Fails(Get("jazz"), Code::kInvalidArgument, "id"));
}

TEST_F(CommunityPages, AreFoundByTitleLabelAndMember) {
  const v1::Community leaf = OrThrow(Get(LeafOf("a1"))).community();
  for (const std::string& query :
       {leaf.title(), leaf.labels(0), std::string("charlie par"), std::string("a1")}) {
    std::vector<std::string> ids;
    for (const v1::Community& match : List(fmt::format(R"("query": "{}")", query)))
      ids.push_back(match.id());
    EXPECT_THAT(ids, testing::Contains(leaf.id())) << query;
  }
  EXPECT_THAT(List(R"("query": "zzzz")"), IsEmpty());
}

TEST_F(CommunityPages, MembershipGoesBothWays) {
  for (const auto& [subject, kind, member] : {std::tuple{R"("user_id": "u1")", 1, "u1"},
                                              {R"("user_id": "u1")", 2, "u1"},
                                              {R"("user_id": "u1")", 3, "u1"},
                                              {R"("item_id": "a1")", 1, "a1"},
                                              {R"("item_id": "a1")", 2, "a1"},
                                              {R"("item_id": "a1")", 3, "a1"}}) {
    const std::string fields = fmt::format(R"({}, "kind": {})", subject, kind);
    const auto own = Memberships(fields).memberships();
    ASSERT_THAT(own, Not(IsEmpty())) << fields;
    std::set<std::string> ids;
    for (const v1::Membership& one : own) {
      ids.insert(one.community().id());
      const auto members =
          Members(one.community().id(), member[0] == 'u' ? R"(, "kind": 2)" : R"(, "kind": 1)");
      const auto place =
          std::ranges::find(members.members(), member, &v1::Entity::id) - members.members().begin();
      ASSERT_LT(place, members.members_size()) << fields;
      EXPECT_NEAR(members.strengths(static_cast<int>(place)), one.strength(), 1e-6) << fields;
    }
    for (const auto suggested = Memberships(fields + R"(, "suggested": true)");
         const v1::Membership& one : suggested.memberships())
      EXPECT_FALSE(ids.contains(one.community().id())) << fields;
  }
  for (const v1::CommunityKind kind : kAllCommunityKinds) {
    const std::string fields = fmt::format(
        R"("interests": {{"entries": [{{"id": "a1"}}, {{"id": "a2"}}, {{"id": "a3"}}]}}, "kind": {})",
        Number(kind));
    EXPECT_THAT(Memberships(fields).memberships(), Not(IsEmpty())) << kind;
  }
}

TEST_F(CommunityPages, AUsersStrengthIsTheShareOfTheirLikesBesideChance) {
  const std::string leaf = LeafOf("a1");
  const std::set<std::string> members = MemberIds(leaf);
  double all = 0;
  double inside = 0;
  for (const auto& row : index_.Export("interests")) {
    ++all;
    inside += static_cast<double>(members.count(row[1]));
  }
  ApplyEach(R"({{"interest": {{"user_id": "new", "item_id": "{1}"}}}})", 0, 1,
            {"a1", *members.rbegin(), "a200"});
  const v1::Membership first = Memberships(R"("user_id": "new")").memberships(0);
  EXPECT_EQ(first.community().id(), leaf);
  EXPECT_NEAR(first.strength(), (2 - (3 * inside / all)) / (3 + 2), 1e-6);
  EXPECT_TRUE(members.contains(first.because().id()));
  EXPECT_EQ(Memberships(R"("user_id": "new", "kind": "COMMUNITY_KIND_COI")")
                .memberships(0)
                .community()
                .id(),
            OrThrow(client().GetCoi(Parse<v1::GetCoiRequest>(R"({"user_id": "new"})"))).coi().id());
}

TEST_F(CommunityPages, WhatIsTakenUpLiveTrendsBeforeAndAfterAnUpdate) {
  const std::string leaf = LeafOf("a1");
  const std::string item = Members(leaf).members().rbegin()->id();
  const std::string coi = Memberships(R"("user_id": "u1", "kind": "COMMUNITY_KIND_COI")")
                              .memberships(0)
                              .community()
                              .id();
  const std::set<std::string> users = MemberIds(coi);
  ApplyEach(R"({{"interest": {{"user_id": "{1}", "item_id": "a200"}}}})", 0, 1,
            {users.begin(), std::next(users.begin(), 4)});
  ApplyEach(R"({{"interest": {{"user_id": "fan{0}", "item_id": "{1}"}}}})", 0, 3, {item});
  for (int version = 1; version <= 2; ++version) {
    for (const auto& [community, trending] : {std::pair{leaf, item}, {coi, std::string("a200")}}) {
      const v1::ListMembersResponse page =
          Members(community, R"(, "order": "MEMBER_ORDER_TRENDING")");
      EXPECT_EQ(page.members(0).id(), trending);
      EXPECT_GT(page.strengths(0), 0.5);
      EXPECT_EQ(page.strengths(2), 0);  // The update may put the fans in that COI.
    }
    Publish("update");
  }
}

TEST_F(CommunityPages, AnAudienceLacksTheItemAndANewItemHasOneByItsClass) {
  const std::string need = R"({"vertices": {"entries": [{"id": "a1"}]}})";
  const std::vector<std::string> all = Audience(need);
  ASSERT_GT(all.size(), 20);
  EXPECT_EQ(Audience(need, 7), all);
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), all.size());
  std::set<std::string> fans;
  for (const auto& row : index_.Export("interests")) {
    if (row[1] == "a1") fans.insert(row[0]);
  }
  EXPECT_TRUE(
      std::ranges::none_of(all, [&](const std::string& user) { return fans.contains(user); }));
  std::set<std::string> bebop;
  for (const auto& row : index_.Export("item-classes")) {
    if (row[1] == "bebop") bebop.insert(row[0]);
  }

  ASSERT_OK(Apply(fmt::format(
      R"({{"interest": {{"user_id": "{}", "item_id": "a1"}}}}, {{"user": {{"id": "{}"}}, "remove": true}},
      {{"interest": {{"user_id": "{}", "item_id": "a1", "feedback": "FEEDBACK_DISLIKE"}}}},
      {{"item": {{"id": "debut", "classes": ["bebop"]}}}})",
      all[0], all[1], all[2])));
  EXPECT_THAT(Audience(need), testing::Each(Not(testing::AnyOf(all[0], all[1], all[2]))));
  for (const char* offer :
       {R"({"vertices": {"entries": [{"id": "debut"}]}})", R"({"text": "bebop"})"}) {
    const auto first = OrThrow(client().FindAudience(
        Parse<v1::FindAudienceRequest>(fmt::format(R"({{"need": {}, "limit": 10}})", offer))));
    ASSERT_EQ(first.results_size(), 10);
    for (const auto& user : first.results())
      EXPECT_TRUE(bebop.contains(user.because().id())) << offer;
  }
}

TEST_F(CommunityPages, AnEditOutlastsAnUpdateATrimAndABuild) {
  const std::vector<v1::Community> top = List();
  const std::string theme = List(R"("kind": "COMMUNITY_KIND_THEME")")[0].id();
  ApplyEach(R"({{"community": {{"id": "{1}", "title": "Editors' pick"}}}})", 0, 1,
            {top[0].id(), top[1].id()});
  ApplyEach(R"({{"community": {{"id": "{1}", "hidden": true}}}})", 0, 1, {top[1].id(), theme});
  EXPECT_TRUE(Fails(Apply(R"({"community": {"id": "items-9999", "hidden": true}})"),
                    Code::kNotFound, "changes[0]"));
  const auto expect_edited = [&] {
    EXPECT_EQ(List().size(), top.size() - 1);
    EXPECT_EQ(List(R"("query": "editors")").at(0).id(), top[0].id());
    EXPECT_EQ(OrThrow(Get(top[0].id())).community().title(), "Editors' pick");
    EXPECT_TRUE(Fails(Get(top[1].id()), Code::kNotFound, "hidden"));
    EXPECT_THAT(Ask("ListOverlappingCommunities", "{}"), Not(HasSubstr('"' + theme + '"')));
  };
  expect_edited();
  Publish("update");
  RunOrThrow(Erase());
  Build(SampleTables());
  expect_edited();
  const std::string exported =
      RunOrThrow({"coterie-index", "export", "--index", index_.path(), "--table", "communities"});
  EXPECT_THAT(exported, testing::AllOf(HasSubstr(top[0].id() + "\titems\t\tEditors' pick"),
                                       Not(HasSubstr('\n' + top[1].id() + '\t'))));

  ASSERT_OK(Apply(fmt::format(
      R"({{"community": {{"id": "{}"}}, "remove": true}}, {{"community": {{"id": "{}", "hidden": false}}}})",
      top[0].id(), top[1].id())));
  EXPECT_EQ(OrThrow(Get(top[0].id())).community().title(), top[0].title());
  EXPECT_EQ(OrThrow(Get(top[1].id())).community().title(), "Editors' pick");
}

TEST_F(CommunityPages, AnEditIsNotForAnotherCommunityThatGetsItsIdInAnotherFolder) {
  ASSERT_OK(Apply(R"({"community": {"id": "items-1", "title": "Editors' pick"}})"));
  server_.reset();
  const TempFolder folder;
  std::filesystem::create_directory(folder / "index");
  CopyOver(index_.path() + "/changes", folder / "index/changes");
  RunOrThrow({"coterie-index", "build", "--out", folder / "index", "--interests",
              SamplePath("interests"), "--same-data"});
  EXPECT_EQ(TestServer(folder / "index").Cli({"community", "items-1"}).status, 0);
  EXPECT_THAT(RunOrThrow({"coterie-index", "export", "--index", folder / "index", "--table",
                          "communities"}),
              Not(HasSubstr("Editors' pick")));
}

TEST_F(CommunityPages, ADenseGroupIsBornAndWhenItEndsItsIdAndTitleLeadOn) {
  const std::string home = LeafOf("a1");
  std::vector<std::string> group;
  for (int number = 0; number < 14; ++number) group.push_back(fmt::format("new{}", number));
  ApplyEach(R"({{"item_link": {{"source": "new{0}", "target": "{1}"}}}})", 0, 14, group);
  ApplyEach(R"({{"item_link": {{"source": "new{0}", "target": "a1"}}}})", 0, 3);
  EXPECT_EQ(LeafOf("new0"), home);
  Publish("update");
  const std::string born = LeafOf("new0");
  EXPECT_EQ(MemberIds(born), std::set(group.begin(), group.end()));
  EXPECT_EQ(OrThrow(Get(born)).history().events(0).type(), v1::COMMUNITY_EVENT_TYPE_BORN);
  EXPECT_EQ(List(R"("query": "new0", "order": "COMMUNITY_ORDER_GROWTH")").at(0).growth(), 14);

  ApplyEach(R"({{"community": {{"id": "{1}", "title": "The new wave"}}}})", 0, 1, {born});
  ApplyEach(R"({{"item": {{"id": "new{0}"}}, "remove": true}})", 2, 14);
  Publish("update");
  const v1::GetCommunityResponse page = OrThrow(Get(born));
  EXPECT_EQ(page.community().id(), home);
  EXPECT_EQ(page.redirected_from(), born);
  EXPECT_EQ(page.community().title(), "The new wave");
  EXPECT_THAT(ToJson(page.history()),
              testing::AllOf(HasSubstr("_MERGED"), HasSubstr("_ENDED"), HasSubstr(born)));
  EXPECT_EQ(MemberIds(born), MemberIds(home));
  EXPECT_THAT(index_.Export("community-events"),
              testing::Contains(ElementsAre(testing::_, "MERGED", home, born)));
}

TEST_F(CommunityPages, ARebuildFromTheSameFilesChangesNoPartition) {
  const auto rows = [&] {
    auto all = index_.Export("communities");
    std::ranges::copy(index_.Export("memberships"), std::back_inserter(all));
    std::erase_if(all, [](const auto& row) {
      return row[0].starts_with("overlap") || row[0].starts_with("cocited");
    });
    return all;
  };
  const auto before = rows();
  Build(SampleTables());
  EXPECT_TRUE(rows() == before);
}

TEST_F(CommunityPages, ATitleNamesNobodyWhoIsHiddenAndNoBlockedLabel) {
  const TempFolder folder;
  const v1::Community leaf = OrThrow(Get(LeafOf("a1"))).community();
  Start({"--blocked-labels", folder.Write("blocked", leaf.labels(0))});
  const v1::Community blocked = OrThrow(Get(leaf.id())).community();
  EXPECT_THAT(blocked.labels(), Not(testing::Contains(leaf.labels(0))));
  EXPECT_EQ(blocked.title(), leaf.top_items(0).name() + ", " + leaf.top_items(1).name());

  const std::string gone = leaf.top_items(0).name();
  EXPECT_THAT(Ask("GetCommunity", fmt::format(R"({{"id": "{}", "exclude_ids": ["{}"]}})", leaf.id(),
                                              leaf.top_items(0).id())),
              Not(HasSubstr(gone)));
  ApplyEach(R"({{"item": {{"id": "{1}"}}, "remove": true}})", 0, 1, {leaf.top_items(0).id()});
  EXPECT_THAT(Ask("GetCommunity", fmt::format(R"({{"id": "{}"}})", leaf.id())),
              testing::AllOf(HasSubstr(leaf.id()), Not(HasSubstr(gone))));
}

}  // namespace
}  // namespace coterie
