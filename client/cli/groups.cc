#include <iostream>
#include <map>

#include "client/cli/commands.h"
#include "common/json.h"
#include "common/status.h"
#include "common/text_table.h"

namespace coterie {
namespace {

template <typename Strings>
std::string PrintableList(const Strings& strings) {
  return Printable(Join({strings.begin(), strings.end()}, ", "));
}

// The tags for which `member` is the group's best, each with its frequency.
std::string Role(const v1::InterestGroup& group, const v1::GroupMember& member) {
  std::vector<std::string> tags;
  for (const v1::TagCover& cover : group.covers()) {
    if (cover.member_id() == member.id())
      tags.push_back(fmt::format("{} ({})", cover.tag(), cover.frequency()));
  }
  return tags.empty() ? "(connects the others)" : Join(tags, ", ");
}

// Draws a group as a tree, with a line for each member.
class TreeDrawing {
 public:
  explicit TreeDrawing(const v1::InterestGroup& group) : group_(group) {
    for (int i = 0; i < group.edges_size(); ++i) {
      const v1::GroupEdge& edge = group.edges(i);
      const v1::GroupMember& child = group.members(i + 1);
      children_[edge.source() == child.id() ? edge.target() : edge.source()].push_back(&child);
    }
    Draw(group.members(0), "", "");
  }

  std::string ToString() const { return table_.ToString(); }

 private:
  // A group has at most a few hundred members, which bounds the recursion.
  void Draw(const v1::GroupMember& member, const std::string& branch, const std::string& indent) {
    table_.AddRow({branch + Shorten(member.name(), 40), Role(group_, member)});
    for (const v1::GroupMember* child : children_[member.id()]) {
      const bool is_last = child == children_[member.id()].back();
      Draw(*child, indent + (is_last ? "└─ " : "├─ "), indent + (is_last ? "   " : "│  "));
    }
  }

  const v1::InterestGroup& group_;
  std::map<std::string, std::vector<const v1::GroupMember*>> children_;
  TextTable table_{{{"MEMBER"}, {"COVERS (ITEMS TAGGED)"}}};
};

void PrintGroups(const v1::FindInterestGroupsResponse& response) {
  std::vector<std::string> sections;
  for (const v1::InterestGroup& group : response.groups()) {
    std::string text =
        fmt::format("Group {} covers {} of {} with {}; score {:.3f}\n", sections.size() + 1,
                    group.covered_tags_size(),
                    Counted(group.covered_tags_size() + group.missing_tags_size(), "tag"),
                    Counted(group.members_size(), "member"), group.score());
    text += TreeDrawing(group).ToString();
    if (!group.missing_tags().empty())
      text += fmt::format("Missing: {}\n", PrintableList(group.missing_tags()));
    sections.push_back(text);
  }
  if (sections.empty())
    sections.emplace_back("Nobody has used these tags that often; lower --min-tag-frequency\n");
  if (!response.unknown_tags().empty())
    sections.push_back(
        fmt::format("Nobody has used: {}\n", PrintableList(response.unknown_tags())));
  std::cout << Join(sections, "\n");
}

}  // namespace

absl::Status Run(const Cli& cli, const GroupsCommand& command) {
  v1::FindInterestGroupsRequest request = command.request;
  request.mutable_tags()->Assign(command.tags.begin(), command.tags.end());
  ASSIGN_OR_RETURN(const v1::FindInterestGroupsResponse response,
                   cli.client.FindInterestGroups(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    PrintGroups(response);
  }
  return absl::OkStatus();
}

}  // namespace coterie
