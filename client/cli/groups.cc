#include <iostream>
#include <map>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"
#include "common/pictures/pictures.h"

namespace coterie {
namespace {

std::string GroupHeading(const v1::InterestGroup& group, size_t number) {
  return fmt::format("Group {} covers {} of {} with {}; score {:.3f}", number,
                     group.covered_tags_size(),
                     Counted(group.covered_tags_size() + group.missing_tags_size(), "tag"),
                     Counted(group.members_size(), "member"), group.score());
}

std::string WhyNoGroups(const v1::FindInterestGroupsResponse& response) {
  if (response.unreachable_ids().empty())
    return "Nobody who may be a member has used these tags that often; lower --min-tag-frequency, "
           "raise any --max-members, or loosen any filter";
  return fmt::format(
      "No team can hold all who are required. Out of reach of the others: {}",
      FitList({response.unreachable_ids().begin(), response.unreachable_ids().end()}, SIZE_MAX));
}

// For each member, by their place in the group, those who hang from them. The first is the root.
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

// The tags for which `member` is the group's best, each with its frequency.
std::vector<std::string> TagsCoveredBy(const v1::InterestGroup& group,
                                       const v1::GroupMember& member) {
  std::vector<std::string> tags;
  for (const v1::TagCover& cover : group.covers()) {
    if (cover.member_id() == member.id())
      tags.push_back(fmt::format("{} ({})", cover.tag(), cover.frequency()));
  }
  return tags;
}

template <typename Strings>
std::string PrintableList(const Strings& strings) {
  return Printable(Join({strings.begin(), strings.end()}, ", "));
}

// Draws a group as a tree, with a line for each member.
class TreeDrawing {
 public:
  explicit TreeDrawing(const v1::InterestGroup& group)
      : group_(group), children_(ChildrenIn(group)) {
    Draw(0, "", "");
  }

  std::string ToString() const { return table_.ToString(); }

 private:
  // A group has at most a few hundred members, which bounds the recursion.
  void Draw(int place, const std::string& branch, const std::string& indent) {
    const v1::GroupMember& member = group_.members(place);
    const std::vector<std::string> covered = TagsCoveredBy(group_, member);
    table_.AddRow({branch + Shorten(member.name(), 40),
                   covered.empty() ? "(connects the others)" : Join(covered, ", ")});
    for (const int child : children_[place]) {
      const bool is_last = child == children_[place].back();
      Draw(child, indent + (is_last ? "└─ " : "├─ "), indent + (is_last ? "   " : "│  "));
    }
  }

  const v1::InterestGroup& group_;
  std::vector<std::vector<int>> children_;
  TextTable table_{{{"MEMBER"}, {"COVERS (ITEMS TAGGED)"}}};
};

void PrintGroups(const v1::FindInterestGroupsResponse& response) {
  std::vector<std::string> readings;
  for (const v1::TagMatch& match : response.matches())
    readings.push_back(match.phrase() == match.tag()
                           ? match.tag()
                           : fmt::format("{} (for {})", match.tag(), Quoted(match.phrase())));
  if (!readings.empty()) std::cout << fmt::format("Tags: {}\n\n", PrintableList(readings));
  std::vector<std::string> sections;
  for (const v1::InterestGroup& group : response.groups()) {
    std::string text = GroupHeading(group, sections.size() + 1) + '\n';
    text += TreeDrawing(group).ToString();
    if (!group.missing_tags().empty())
      text += fmt::format("Missing: {}\n", PrintableList(group.missing_tags()));
    sections.push_back(text);
  }
  if (sections.empty()) sections.push_back(WhyNoGroups(response) + '\n');
  if (!response.unknown_tags().empty())
    sections.push_back(
        fmt::format("Nobody has used: {}\n", PrintableList(response.unknown_tags())));
  std::cout << Join(sections, "\n");
}

}  // namespace

absl::Status Run(const Cli& cli, const GroupsCommand& command) {
  v1::FindInterestGroupsRequest request = command.request;
  request.mutable_tags()->Assign(command.tags.begin(), command.tags.end());
  for (const std::string& typed : command.required) {
    ASSIGN_OR_RETURN(*request.add_required_ids(),
                     ResolveId(cli.client, v1::ENTITY_KIND_USER, typed));
  }
  ASSIGN_OR_RETURN(const v1::FindInterestGroupsResponse response,
                   cli.client.FindInterestGroups(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    PrintGroups(response);
  }
  if (command.html.empty()) return absl::OkStatus();
  return WritePage(command.html,
                   PictureOf("Teams for " + Shorten(Join(command.tags, ", ") + request.text(), 100),
                             "teams.js", ToJson(response)));
}

}  // namespace coterie
