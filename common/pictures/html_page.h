#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace coterie {

// A web page that needs no other file, and can run no script.
struct Page {
  std::string title;  // Text.
  std::string style;  // CSS.
  std::string body;   // HTML.
};

absl::Status WritePage(const std::string& path, const Page& page);

// `text` as HTML, fit for an element or a quoted attribute. All that comes from an index or a
// command line goes through here.
std::string Html(std::string_view text);

// The hue of the part with this number. Steps of the golden angle keep any few of them apart.
inline int HueOf(int number) { return (212 + (137 * number)) % 360; }

// A list as HTML, with commas.
template <typename Strings>
std::string HtmlList(const Strings& strings) {
  std::string html;
  for (const std::string& text : strings) html += (html.empty() ? "" : ", ") + Html(text);
  return html;
}

}  // namespace coterie
