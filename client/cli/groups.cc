#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/digests.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"

namespace coterie {
namespace {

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
  return command.html.empty() ? absl::OkStatus()
                              : WritePage(command.html, DrawGroups(response, command.tags));
}

}  // namespace coterie
