#include "client/cli/digests.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr int kMembersOnAShelf = 40;

constexpr const char* kShelfStyle = R"(
.shares { display: flex; gap: 2px; height: 14px; margin-bottom: 16px; }
.shares i { border-radius: 4px; background: hsl(var(--hue) 55% 55%); }
section { background: hsl(var(--hue) 60% 96%); border-left: 6px solid hsl(var(--hue) 55% 55%); border-radius: 10px; padding: 12px 16px; margin-bottom: 12px; }
section h2 { margin: 0 0 8px; color: hsl(var(--hue) 60% 28%); }
section h2 small { font-weight: 400; }
ul { display: flex; flex-wrap: wrap; gap: 6px; list-style: none; margin: 0; padding: 0; overflow-wrap: anywhere; }
li { padding: 2px 10px; border-radius: 12px; background: hsl(var(--hue) 55% 87%); }
.new { margin-top: 10px; }
.new li { padding: 5px 10px; border-radius: 8px; background: #fff; border: 1px dashed hsl(var(--hue) 45% 55%); }
.new small { display: block; color: #5b6875; })";

std::string Shelf(const v1::Facet& facet, int number) {
  std::string members;
  for (int i = 0; i < std::min(facet.members_size(), kMembersOnAShelf); ++i)
    members += "<li>" + Html(facet.members(i).name());
  if (facet.members_size() > kMembersOnAShelf)
    members += fmt::format("<li>and {} more", WithCommas(facet.members_size() - kMembersOnAShelf));
  std::string suggestions;
  for (const v1::FacetSuggestion& suggestion : facet.suggestions())
    suggestions += fmt::format("<li><b>{}</b><small>because of {}</small>",
                               Html(suggestion.entity().name()), Html(suggestion.because().name()));
  return fmt::format(
      "<section id=\"{}\" style=\"--hue: {}\"><h2>{} <small>&middot; {} of the "
      "need{}</small></h2>\n<ul>{}</ul>\n{}</section>\n",
      Html(facet.id()), HueOf(number), Html(facet.title()), Html(Percent(facet.need_share())),
      facet.labels().empty() ? "" : " &middot; " + HtmlList(facet.labels()), members,
      suggestions.empty() ? "" : "<ul class=\"new\">" + suggestions + "</ul>");
}

}  // namespace

Page DrawFacets(const v1::FindFacetsResponse& response, const std::string& need) {
  std::string shares;
  std::string shelves;
  for (int number = 0; number < response.facets_size(); ++number) {
    const v1::Facet& facet = response.facets(number);
    shares += fmt::format(R"(<i style="flex: {:.4f}; --hue: {}"></i>)", facet.need_share(),
                          HueOf(number));
    shelves += Shelf(facet, number);
  }
  return {.title = "Facets of " + need,
          .style = kShelfStyle,
          .body = fmt::format(
              "<p class=\"note\">{}. Under each facet's members are its suggestions.</p>\n"
              "<div class=\"shares\">{}</div>\n{}",
              FacetsHeading(response), shares, shelves)};
}

}  // namespace coterie
