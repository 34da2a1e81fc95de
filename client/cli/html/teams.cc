#include "fmt/format.h"

#include "client/cli/digests.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr const char* kTeamStyle = R"(
.team { overflow-x: auto; }
.team path { fill: none; stroke: #8a99a8; stroke-width: 1.6; }
.team marker path { fill: #8a99a8; stroke: none; }
.team rect { fill: #e3eefb; stroke: #2563a8; }
.team .bridge rect { fill: #fff; stroke: #8a99a8; stroke-dasharray: 4 3; }
.team text { font-size: 12px; fill: #33475b; }
.team .name { font-size: 14px; font-weight: 600; fill: #10202f; })";

// The root is on the left. Each leaf has a row, and any other member sits midway among their
// children.
class TeamDrawing {
 public:
  explicit TeamDrawing(const v1::InterestGroup& group)
      : group_(group), children_(ChildrenIn(group)) {
    Place(0, 0);
  }

  std::string ToSvg() const {
    return fmt::format(R"(<div class="team"><svg width="{0}" height="{1}" viewBox="-2 -2 {0} {1}">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto-start-reverse"><path d="M0 0L8 4L0 8z"/></marker>
{2}</svg></div>
)",
                       (columns_ * kColumn) - kGap + 4, rows_ * kRow, shapes_);
  }

 private:
  static constexpr int kWidth = 196;
  static constexpr int kHeight = 44;
  static constexpr int kGap = 44;
  static constexpr int kColumn = kWidth + kGap;
  static constexpr int kRow = kHeight + 10;

  // Returns the top of the member's box. A group's few hundred members bound the recursion.
  int Place(int member, int column) {
    std::vector<int> tops;
    for (const int child : children_[member]) tops.push_back(Place(child, column + 1));
    const int top = tops.empty() ? kRow * rows_++ : (tops.front() + tops.back()) / 2;
    columns_ = std::max(columns_, column + 1);
    const int right = (column * kColumn) + kWidth;
    for (size_t i = 0; i < tops.size(); ++i) {
      const int child = children_[member][i];
      const bool follows_child = group_.edges(child - 1).target() == group_.members(child).id();
      shapes_ += fmt::format(
          R"svg(<path d="M{0} {1}C{2} {1} {2} {3} {4} {3}" marker-{5}="url(#arrow)"/>)svg", right,
          top + (kHeight / 2), right + (kGap / 2), tops[i] + (kHeight / 2), right + kGap,
          follows_child ? "end" : "start");
    }
    DrawMember(group_.members(member), column * kColumn, top);
    return top;
  }

  void DrawMember(const v1::GroupMember& member, int left, int top) {
    const std::vector<std::string> tags = TagsCoveredBy(group_, member);
    shapes_ += fmt::format(
        R"svg(<g class="{}" transform="translate({} {})"><title>{}: {}</title><rect width="{}" height="{}" rx="8"/>)svg"
        R"(<text class="name" x="10" y="19">{}</text><text x="10" y="35">{}</text></g>)"
        "\n",
        tags.empty() ? "bridge" : "holder", left, top, Html(member.name()), HtmlList(tags), kWidth,
        kHeight, Html(Shorten(member.name(), 20)),
        tags.empty() ? "connects the others" : Html(Shorten(Join(tags, ", "), 28)));
  }

  const v1::InterestGroup& group_;
  std::vector<std::vector<int>> children_;
  std::string shapes_;
  int rows_ = 0;
  int columns_ = 0;
};

}  // namespace

Page DrawGroups(const v1::FindInterestGroupsResponse& response,
                const std::vector<std::string>& tags) {
  std::string body =
      R"(<p class="note">An arrow leads from a follower to whom they follow. Beside each tag is the number of items that the member has given it.</p>)";
  const auto note = [&](std::string_view start, const auto& names) {
    if (!names.empty())
      body += fmt::format("<p class=\"note\">{}: {}</p>\n", start, HtmlList(names));
  };
  note("Nobody has used", response.unknown_tags());
  size_t number = 0;
  for (const v1::InterestGroup& group : response.groups()) {
    body +=
        fmt::format("<h2>{}</h2>\n{}", GroupHeading(group, ++number), TeamDrawing(group).ToSvg());
    note("Missing", group.missing_tags());
  }
  if (number == 0) body += fmt::format("<p>{}</p>", HtmlList(std::array{WhyNoGroups(response)}));
  return {
      .title = "Teams for " + Shorten(Join(tags, ", "), 100), .style = kTeamStyle, .body = body};
}

}  // namespace coterie
