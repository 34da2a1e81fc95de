#include <cmath>

#include "fmt/format.h"

#include "client/cli/digests.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "client/cli/html/squarify.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

using Communities = google::protobuf::RepeatedPtrField<v1::PersonalizedCommunity>;

constexpr Box kMap = {0, 0, 1200, 620};
constexpr double kCatchAllArea = 0.08;  // All of them together, beside all other communities.

constexpr const char* kTreemapStyle = R"(
.map { position: relative; aspect-ratio: 1200 / 620; }
.tile { position: absolute; box-sizing: border-box; border: 2px solid #fff; border-radius: 6px; padding: .45em .55em; overflow: hidden; line-height: 1.25; }
.tile b, .tile small { display: block; }
.tile small { font-size: .82em; margin-top: .3em; }
.strip { display: flex; height: 18px; margin: 0 2px; }
.strip i { box-shadow: inset -1px 0 #fff; }
.key { display: inline-block; width: 120px; height: 10px; border-radius: 5px; background: linear-gradient(90deg, hsl(212 25% 93%), hsl(212 50% 72%), hsl(212 75% 30%)); }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: 4px 8px; border-bottom: 1px solid #e3e8ee; }
tr > :nth-child(-n + 4) { text-align: right; })";

// From pale at a relevance of 0 or less, to deep blue at 1.
std::string Shade(const v1::PersonalizedCommunity& community) {
  if (community.is_catch_all()) return "background: #f1f2f4; color: #77828d";
  const double share = std::clamp(community.relevance(), 0.0, 1.0);
  const double lightness = 93 - (63 * std::pow(share, 1.6));
  return fmt::format("background: hsl(212 {:.0f}% {:.0f}%); color: {}", 25 + (50 * share),
                     lightness, lightness < 56 ? "#fff" : "#10202f");
}

std::string Tile(const v1::PersonalizedCommunity& community, uint32_t number, const Box& box) {
  const std::vector<std::string> members = NamesOf(community.top_members());
  const std::vector<std::string> labels = LabelsOf(community);
  const double font = std::clamp(std::min(box.width, box.height) / 9, 10.0, 18.0);
  const auto line = static_cast<size_t>(std::max(4.0, (box.width / font - 1.2) * 1.6));
  const bool is_roomy = box.height > 8 * font;
  return fmt::format(
      R"(<div class="tile" style="left: {:.2f}%; top: {:.2f}%; width: {:.2f}%; height: {:.2f}%; font-size: {:.0f}px; {}" title="{}">)"
      "<b>{}</b><small>#{} &middot; {}{}</small><small>{}</small></div>\n",
      100 * box.x / kMap.width, 100 * box.y / kMap.height, 100 * box.width / kMap.width,
      100 * box.height / kMap.height, font, Shade(community), HtmlList(members),
      Html(FitList(labels.empty() ? members : labels, line * 3 / 2)), number,
      WithCommas(community.size()),
      community.need_share() > 0
          ? fmt::format(" &middot; &#9733; {}", Html(Percent(community.need_share())))
          : "",
      is_roomy && !labels.empty() ? Html(FitList(members, 3 * line)) : "");
}

std::string Treemap(const Communities& communities) {
  const auto at = [&](uint32_t place) -> const auto& {
    return communities[static_cast<int>(place)];
  };
  // True to scale, the fine communities, which are the point, would be specks.
  std::vector<double> roots;
  double others = 0;
  double catch_alls = 0;
  for (const v1::PersonalizedCommunity& community : communities)
    (community.is_catch_all() ? catch_alls : others) +=
        roots.emplace_back(std::sqrt(community.size()));
  for (uint32_t place = 0; place < roots.size() && others > 0; ++place) {
    if (at(place).is_catch_all())
      roots[place] *= std::min(1.0, kCatchAllArea * others / catch_alls);
  }
  std::vector<uint32_t> order = Iota(communities.size());
  std::ranges::stable_sort(order, std::greater(), [&](uint32_t place) { return roots[place]; });
  std::vector<double> areas(order.size());
  std::ranges::transform(order, areas.begin(), [&](uint32_t place) { return roots[place]; });
  const std::vector<Box> boxes = Squarify(areas, kMap);
  std::string tiles;
  std::string strip;
  for (size_t i = 0; i < order.size(); ++i) {
    tiles += Tile(at(order[i]), order[i] + 1, boxes[i]);
    strip += fmt::format(R"(<i style="flex: {}; {}" title="#{}"></i>)", at(order[i]).size(),
                         Shade(at(order[i])), order[i] + 1);
  }
  return fmt::format(R"(<div class="map">{}</div>
<p class="note">Areas go by the square root of the size, and the gray catch-alls are shrunk. The same, true to scale:</p>
<div class="strip">{}</div>
)",
                     tiles, strip);
}

}  // namespace

Page DrawCommunities(const v1::GetPersonalizedCommunitiesResponse& response,
                     const std::string& need) {
  std::string rows;
  uint64_t vertices = 0;
  int number = 0;
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    vertices += community.size();
    rows += fmt::format("<tr><td>{}<td>{}<td style=\"{}\">{:.2f}<td>{}<td>{}<td>{}\n", ++number,
                        WithCommas(community.size()), Shade(community), community.relevance(),
                        Html(Percent(community.need_share())), HtmlList(LabelsOf(community)),
                        HtmlList(NamesOf(community.top_members())));
  }
  return {
      .title = "Communities for " + need,
      .style = kTreemapStyle,
      .body = fmt::format(
          R"(<p class="note">{} in {} {}. Far <span class="key"></span> near the need; &#9733; is a share of the need itself.</p>
{}<h2>In browsing order</h2>
<table><tr><th>#<th>Size<th>Relevance<th>Need<th>Labels<th>Top members
{}</table>)",
          Counted(vertices, response.graph() == v1::GRAPH_USERS ? "user" : "item"), number,
          number == 1 ? "community" : "communities", Treemap(response.communities()), rows)};
}

}  // namespace coterie
