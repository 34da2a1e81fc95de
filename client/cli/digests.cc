#include "client/cli/digests.h"

#include <map>
#include <utility>

#include "fmt/format.h"

#include "client/cli/entities.h"
#include "common/base/strings.h"

namespace coterie {

std::string FacetsHeading(const v1::FindFacetsResponse& response) {
  size_t members = 0;
  for (const v1::Facet& facet : response.facets()) members += facet.members_size();
  return fmt::format("{} in {}",
                     Counted(members, response.graph() == v1::GRAPH_USERS ? "user" : "item"),
                     Counted(response.facets_size(), "facet"));
}

std::vector<std::string> LabelsOf(const v1::PersonalizedCommunity& community) {
  if (community.is_catch_all()) return {"(everything else)"};
  return {community.labels().begin(), community.labels().end()};
}

std::string GroupHeading(const v1::InterestGroup& group, size_t number) {
  return fmt::format("Group {} covers {} of {} with {}; score {:.3f}", number,
                     group.covered_tags_size(),
                     Counted(group.covered_tags_size() + group.missing_tags_size(), "tag"),
                     Counted(group.members_size(), "member"), group.score());
}

std::string WhyNoGroups(const v1::FindInterestGroupsResponse& response) {
  if (response.unreachable_ids().empty())
    return "Nobody who may be a member has used these tags that often; lower --min-tag-frequency, "
           "or loosen any filter";
  return fmt::format(
      "No team can hold all who are required. Out of reach of the others: {}",
      FitList({response.unreachable_ids().begin(), response.unreachable_ids().end()}, SIZE_MAX));
}

std::vector<std::vector<int>> ChildrenIn(const v1::InterestGroup& group) {
  std::vector<std::vector<int>> children(group.members_size());
  std::map<std::string, int> places = {{group.members(0).id(), 0}};
  for (int child = 1; child < group.members_size(); ++child) {
    const v1::GroupEdge& edge = group.edges(child - 1);
    const std::string& id = group.members(child).id();
    children[places[edge.source() == id ? edge.target() : edge.source()]].push_back(child);
    places[id] = child;
  }
  return children;
}

std::vector<std::string> TagsCoveredBy(const v1::InterestGroup& group,
                                       const v1::GroupMember& member) {
  std::vector<std::string> tags;
  for (const v1::TagCover& cover : group.covers()) {
    if (cover.member_id() == member.id())
      tags.push_back(fmt::format("{} ({})", cover.tag(), cover.frequency()));
  }
  return tags;
}

std::vector<std::string> Themes(const v1::Coi& coi) {
  std::vector<std::string> themes(coi.labels().begin(), coi.labels().end());
  if (themes.empty()) themes = NamesOf(coi.top_items());
  themes.resize(std::min<size_t>(3, themes.size()));
  return themes;
}

std::vector<std::string> ItemsFoundAt(const v1::SearchCoiResponse& search, int hop) {
  std::vector<std::string> found;
  for (const v1::Discovery& discovery : search.discoveries()) {
    if (std::cmp_equal(discovery.hop(), hop) &&
        discovery.interest().kind() == v1::INTEREST_KIND_ITEM)
      found.push_back(discovery.interest().name());
  }
  return found;
}

}  // namespace coterie
