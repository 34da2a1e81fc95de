#include "fmt/format.h"

#include "client/cli/digests.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr const char* kPathStyle = R"(
section { background: hsl(var(--hue) 60% 96%); border-radius: 14px; padding: 12px 20px 0; }
section h2 { margin: 0 0 10px 52px; color: hsl(var(--hue) 60% 28%); }
section h2 small { font-weight: 400; }
section, .stop, .crossing { position: relative; }
section::before, .crossing::before { content: ""; position: absolute; left: 34px; top: 0; bottom: 0; border-left: 4px solid hsl(var(--hue) 55% 55%); }
section:first-of-type::before { top: 50px; }
.crossing { padding: 10px 0 10px 72px; color: #5b6875; }
.crossing::before { border-left: 4px dotted #8a99a8; }
.stop { display: grid; grid-template-columns: 170px 1fr 1fr 1.3fr; gap: 16px; padding: 0 0 14px 52px; overflow-wrap: anywhere; }
.stop > i { position: absolute; left: 0; top: -4px; width: 32px; line-height: 32px; border-radius: 50%; text-align: center; font-style: normal; font-weight: 600; color: #fff; background: hsl(var(--hue) 60% 36%); }
.stop small { display: block; color: #5b6875; }
.stop .new { font-weight: 600; })";

std::string OpenCircle(const v1::Coi& coi, int number) {
  return fmt::format(
      "<section style=\"--hue: {}\"><h2>{} <small>&middot; {} &middot; {}</small></h2>\n",
      HueOf(number), HtmlList(Themes(coi)), Counted(coi.size(), "member"), Html(coi.id()));
}

std::string Stop(const v1::SearchCoiResponse& response, int number) {
  const v1::CoiHop& hop = response.hops(number - 1);
  const auto cell = [](const char* style, const char* title,
                       const std::vector<std::string>& names) {
    return names.empty()
               ? "<span></span>"
               : fmt::format(R"(<span><small>{}</small><span class="{}">{}</span></span>)", title,
                             style, HtmlList(names));
  };
  return fmt::format("<div class=\"stop\"><i>{}</i><b>{}</b>{}{}{}</div>\n", number,
                     Html(hop.user().name()),
                     cell("shared", "Like the one before", NamesOf(hop.shared())),
                     cell("contra", "Unlike them", NamesOf(hop.contra())),
                     cell("new", "New for you", ItemsFoundAt(response, number)));
}

}  // namespace

Page DrawSearch(const v1::SearchCoiResponse& response, const std::string& seeker) {
  std::string body = fmt::format(
      "<p class=\"note\">{}, and {} read. Each band is a community of interest.</p>\n",
      Counted(response.hops_size(), "hop"), Counted(response.labels_checked(), "label"));
  const v1::Coi* circle =
      response.has_start() || response.hops().empty() ? &response.start() : &response.hops(0).coi();
  int circles = 0;
  body += OpenCircle(*circle, circles++) +
          R"(<div class="stop"><i>&#9733;</i><b>You start here</b></div>)";
  for (int number = 1; number <= response.hops_size(); ++number) {
    const v1::CoiHop& hop = response.hops(number - 1);
    if (hop.coi().id() != circle->id()) {
      circle = &hop.coi();
      const std::string shared = HtmlList(NamesOf(hop.crossing().shared()));
      body +=
          fmt::format("</section><div class=\"crossing\">Cross{}{}</div>\n{}",
                      shared.empty() ? "" : " by way of ", shared, OpenCircle(*circle, circles++));
    }
    body += Stop(response, number);
  }
  return {.title = "A search for " + seeker, .style = kPathStyle, .body = body + "</section>"};
}

}  // namespace coterie
