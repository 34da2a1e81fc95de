#include "common/pictures/html_page.h"

#include <openssl/sha.h>

#include <fstream>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"

#include "common/base/status.h"
#include "common/pictures/pictures.h"

namespace coterie {
namespace {

// What a content security policy needs to allow `script`, and no other.
std::string SourceOf(const std::string& script) {
  if (script.empty()) return "'none'";
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(script.data()), script.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return fmt::format("'sha256-{}'", absl::Base64Escape(digest));
}

}  // namespace

std::string Html(std::string_view text) {
  return absl::StrReplaceAll(
      Printable(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

absl::Status WritePage(const std::string& path, const Page& page) {
  std::ofstream file(path);
  file << fmt::format(
      R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src {4}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}</title>
<style>{1}{2}
</style>
<h1>{0}</h1>
{3}
{5}</html>
)",
      Html(page.title), ContentOf(PictureFiles(), "page.css").value(), page.style, page.body,
      SourceOf(page.script),
      page.script.empty() ? "" : "<script type=\"module\">" + page.script + "</script>\n");
  file.close();
  if (file) return absl::OkStatus();
  return Unavailable("cannot write {}: {}; check the path of --html", path,
                     std::generic_category().message(errno));
}

}  // namespace coterie
