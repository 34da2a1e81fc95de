#include "server/http/router.h"

#include <algorithm>

#include "common/base/status.h"
#include "server/http/connect.h"
#include "server/http/explorer.h"
#include "server/http/openapi.h"
#include "server/rpc/access.h"
#include "server/rpc/security.h"
#include "server/snapshot/live_snapshot.h"

namespace coterie {
namespace {

// NOLINTNEXTLINE(readability-identifier-naming): it is called like a function.
constexpr ErrorMaker Unimplemented{absl::StatusCode::kUnimplemented};

std::string_view WithoutPort(std::string_view host) {
  return host.ends_with(']') ? host : host.substr(0, host.rfind(':'));
}

HttpResponse Refusal(HttpStatus status, std::string_view headers, const absl::Status& error) {
  HttpResponse response = ErrorResponse(error, status);
  response.headers = headers;
  return response;
}

HttpResponse NoSuchPath(const std::string& path) {
  const std::string service = fmt::format("/{}/", kServiceName);
  const absl::Status method = FindMethod(path.substr(path.rfind('/') + 1)).status();
  return ErrorResponse(
      path.starts_with(service) && !method.ok()
          ? Unimplemented("{}", Message(method))
          : Unimplemented("there is nothing at {}; POST to {}METHOD, as /openapi.json describes",
                          Quoted(path), service),
      HttpStatus::not_found);
}

}  // namespace

std::variant<const Rpc*, HttpResponse> Router::Route(const RequestHead& head) const {
  // A browser always sends one.
  if (checks_host_ && !head.host.empty() && !IsLoopback(WithoutPort(head.host))) {
    return ErrorResponse(ErrorMaker{absl::StatusCode::kPermissionDenied}(
        "the Host {} is not this machine; call localhost, or give the server a --token-file",
        Quoted(head.host)));
  }
  const auto rpc = std::ranges::find(dispatcher_.rpcs(), head.path,
                                     [](const Rpc& each) { return each.method.path(); });
  if (rpc == dispatcher_.rpcs().end()) return Get(head);
  if (head.method != "POST") {
    return Refusal(HttpStatus::method_not_allowed, "Allow: POST\r\n",
                   Unimplemented("{} is not allowed here; send a POST", Quoted(head.method)));
  }
  // Another site's page can send this type only after a preflight, which is refused above.
  if (!IsJsonType(head.content_type)) {
    return Refusal(HttpStatus::unsupported_media_type, "Accept-Post: application/json\r\n",
                   Unimplemented("the Content-Type is {}; send `Content-Type: {}`",
                                 Quoted(head.content_type), kJsonType));
  }
  return &*rpc;
}

HttpResponse Router::Get(const RequestHead& head) const {
  const Backend& backend = dispatcher_.backend();
  HttpResponse response;
  if (head.path == "/healthz") {
    const bool is_ready = backend.live.refusal().ok();
    response = {.status = is_ready ? HttpStatus::ok : HttpStatus::service_unavailable,
                .content_type = "text/plain",
                .body = is_ready ? "SERVING\n" : "NOT_SERVING\n"};
  } else if (std::optional<HttpResponse> file = ExplorerFile(head.path)) {
    response = *std::move(file);
  } else if (const absl::Status entry = backend.access.CheckRead(head.authorization); !entry.ok()) {
    return ErrorResponse(entry);
  } else if (head.path == "/openapi.json") {
    response.body = OpenApiDocument();
  } else {
    return NoSuchPath(head.path);
  }
  if (head.method == "GET" || head.method == "HEAD") return response;
  return Refusal(HttpStatus::method_not_allowed, "Allow: GET, HEAD\r\n",
                 Unimplemented("{} is not allowed here; send a GET", Quoted(head.method)));
}

}  // namespace coterie
