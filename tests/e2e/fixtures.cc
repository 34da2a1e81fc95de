#include "tests/e2e/fixtures.h"

#include <set>

namespace coterie {

std::vector<std::vector<std::string>> SampleRows(const std::string& table) {
  std::vector<std::vector<std::string>> rows = SplitRows(ReadText(SamplePath(table)));
  rows.erase(rows.begin());
  return rows;
}

std::vector<std::string> AllMembers(const Client& client, const std::string& community,
                                    int page_size) {
  v1::ListMembersRequest request;
  request.set_community_id(community);
  request.set_page_size(page_size);
  std::vector<std::string> ids;
  while (true) {
    const v1::ListMembersResponse page = OrThrow(client.ListMembers(request));
    EXPECT_LE(page.members_size(), page_size);
    for (const v1::Entity& member : page.members()) ids.push_back(member.id());
    if (page.next_page_token().empty()) {
      EXPECT_EQ(page.total_size(), ids.size());
      return ids;
    }
    request.set_page_token(page.next_page_token());
  }
}

CommunitiesResponse ExpectPartition(const Client& client, CommunitiesRequest request,
                                    size_t vertices) {
  CommunitiesResponse response = OrThrow(client.GetPersonalizedCommunities(request));
  EXPECT_EQ(ToJson(OrThrow(client.GetPersonalizedCommunities(request))), ToJson(response));
  EXPECT_LE(response.communities_size(),
            request.max_communities() > 0 ? request.max_communities() : 50);

  std::map<std::string, std::string> homes;
  std::set<std::string> codes;
  std::set<std::string> titles;
  size_t sizes = 0;
  double need = 0;
  double last_share = 1;
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    const std::vector<std::string> members =
        AllMembers(client, community.id(), vertices < 1000 ? 7 : 1000);
    EXPECT_EQ(members.size(), community.size());
    for (const std::string& id : members) homes[id] = community.id();
    EXPECT_GE(community.top_members_size(), 1);
    EXPECT_TRUE(!community.title().empty() && titles.insert(community.title()).second);
    for (const v1::Entity& member : community.top_members())
      EXPECT_EQ(homes[member.id()], community.id());
    EXPECT_TRUE(codes.insert(community.code()).second);
    EXPECT_LE(community.need_share(), std::exchange(last_share, community.need_share()));
    EXPECT_GE(community.relevance(), -1);
    sizes += community.size();
    need += community.need_share();
  }
  EXPECT_EQ(sizes, vertices);
  EXPECT_EQ(homes.size(), vertices);
  EXPECT_NEAR(need, 1, 1e-6);

  size_t seen = 0;
  for (const auto& [id, home] : homes) {
    if (seen++ % (1 + (vertices / 5000)) == 0) request.add_locate_ids(id);
  }
  const CommunitiesResponse located = OrThrow(client.GetPersonalizedCommunities(request));
  EXPECT_EQ(located.locations_size(), request.locate_ids_size());
  for (const auto& [id, home] : located.locations()) EXPECT_EQ(home, homes[id]);
  return response;
}

}  // namespace coterie
