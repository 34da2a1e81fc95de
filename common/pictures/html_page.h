#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace coterie {

// A web page that needs no other file, and can run no script but its own.
struct Page {
  std::string title;   // Text.
  std::string style;   // CSS.
  std::string body;    // HTML.
  std::string script;  // A module of JavaScript, or nothing.
};

absl::Status WritePage(const std::string& path, const Page& page);

// `text` as HTML, fit for an element or a quoted attribute. All that comes from an index or a
// command line goes through here.
std::string Html(std::string_view text);

}  // namespace coterie
