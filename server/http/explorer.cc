#include "server/http/explorer.h"

#include "common/pictures/pictures.h"

namespace coterie {

EmbeddedFiles ExplorerFiles();

namespace {

constexpr std::string_view kExplorerFolder = "/explorer/";

// The page may load only these files, call only this server, and turn no string into HTML.
constexpr std::string_view kExplorerHeaders =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'\r\n"
    "Referrer-Policy: no-referrer\r\n";

std::string_view ContentTypeOf(std::string_view name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/html; charset=utf-8";
}

}  // namespace

std::optional<HttpResponse> ExplorerFile(std::string_view path) {
  if (path != "/" && !path.starts_with(kExplorerFolder)) return std::nullopt;
  const std::string_view name = path == "/" ? "index.html" : path.substr(kExplorerFolder.size());
  for (const EmbeddedFiles files : {ExplorerFiles(), PictureFiles()}) {
    if (const std::optional<std::string_view> content = ContentOf(files, name)) {
      return HttpResponse{.content_type = ContentTypeOf(name),
                          .headers = kExplorerHeaders,
                          .body = std::string(*content)};
    }
  }
  return std::nullopt;
}

}  // namespace coterie
