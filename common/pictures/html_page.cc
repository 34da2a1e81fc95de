#include "common/pictures/html_page.h"

#include <fstream>

#include "absl/strings/str_replace.h"

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr const char* kCommonStyle = R"(
body { font: 15px/1.4 system-ui, sans-serif; color: #1c2733; background: #fff; max-width: 1200px; margin: 24px auto; padding: 0 20px; }
h1 { font-size: 22px; margin: 0 0 4px; }
h2 { font-size: 16px; margin: 28px 0 8px; }
.note { color: #5b6875; margin: 4px 0 12px; })";

}  // namespace

std::string Html(std::string_view text) {
  return absl::StrReplaceAll(
      Printable(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

absl::Status WritePage(const std::string& path, const Page& page) {
  std::ofstream file(path);
  file << fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title>
<style>{1}{2}
</style>
<h1>{0}</h1>
{3}
</html>
)",
                      Html(page.title), kCommonStyle, page.style, page.body);
  file.close();
  if (file) return absl::OkStatus();
  return Unavailable("cannot write {}: {}; check the path of --html", path,
                     std::generic_category().message(errno));
}

}  // namespace coterie
