#include "server/http/connect.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "common/messages/json.h"
#include "server/rpc/request_body.h"

namespace coterie {
namespace {

constexpr size_t kMaxTimeoutDigits = 10;  // The protocol's.

HttpStatus HttpStatusOf(absl::StatusCode code) {
  using enum absl::StatusCode;
  switch (code) {
    case kInvalidArgument:
    case kFailedPrecondition:
    case kOutOfRange:
      return HttpStatus::bad_request;
    case kUnauthenticated:
      return HttpStatus::unauthorized;
    case kPermissionDenied:
      return HttpStatus::forbidden;
    case kNotFound:
      return HttpStatus::not_found;
    case kAlreadyExists:
    case kAborted:
      return HttpStatus::conflict;
    case kResourceExhausted:
      return HttpStatus::too_many_requests;
    case kCancelled:
      return HttpStatus::client_closed_request;
    case kUnimplemented:
      return HttpStatus::not_implemented;
    case kUnavailable:
      return HttpStatus::service_unavailable;
    case kDeadlineExceeded:
      return HttpStatus::gateway_timeout;
    default:
      return HttpStatus::internal_server_error;
  }
}

std::optional<std::chrono::milliseconds> ParseTimeout(const std::string& text) {
  int64_t count = 0;
  if (text.size() > kMaxTimeoutDigits || !std::ranges::all_of(text, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(text, &count))
    return std::nullopt;
  return std::chrono::milliseconds(count);
}

bool IsGzipped(const RequestHead& head) {
  return absl::EqualsIgnoreCase(head.content_encoding, "gzip");
}

// Protobuf's parser would spend ten seconds and 600 MB on a largest body of tiny values, and goes
// on after a fault. So values and levels are counted first. It is the one to find any other fault.
absl::Status CheckShape(std::string_view json) {
  size_t values = 0;
  int depth = 0;
  bool is_in_string = false;
  for (size_t i = 0; i < json.size(); ++i) {
    const char c = json[i];
    if (c == '"') {
      is_in_string = !is_in_string;
    } else if (is_in_string) {
      if (c == '\\') ++i;
    } else if (c == '}' || c == ']') {
      --depth;
    } else if (c == ',' || c == '{' || c == '[') {
      if (++values > kMaxRequestFields) return TooManyFields();
      if (c != ',' && ++depth > kMaxJsonDepth)
        return InvalidArgument("the JSON nests over {} deep; compare it with /openapi.json",
                               kMaxJsonDepth);
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::string ConnectCodeName(absl::StatusCode code) {
  if (code == absl::StatusCode::kCancelled) return "canceled";
  return absl::AsciiStrToLower(absl::StatusCodeToString(code));
}

HttpResponse ErrorResponse(const absl::Status& error, std::optional<HttpStatus> status) {
  return {.status = status.value_or(HttpStatusOf(error.code())),
          .headers = absl::IsUnauthenticated(error) ? "WWW-Authenticate: Bearer\r\n" : "",
          .body = fmt::format("{{\"code\":\"{}\",\"message\":{}}}\n", ConnectCodeName(error.code()),
                              JsonString(Printable(Message(error))))};
}

bool IsJsonType(std::string_view content_type) {
  std::string type = absl::AsciiStrToLower(ToAbsl(content_type));
  std::erase_if(type, [](char c) { return c == ' ' || c == '"'; });
  return type == kJsonType || type == "application/json;charset=utf-8";
}

Call::Deadline DeadlineOf(const RequestHead& head) {
  const std::optional<std::chrono::milliseconds> timeout = ParseTimeout(head.connect_timeout);
  return timeout ? std::chrono::system_clock::now() + *timeout : Call::Deadline::max();
}

absl::Status CheckConnectHeaders(const RequestHead& head) {
  if (!head.connect_version.empty() && head.connect_version != "1")
    return InvalidArgument("Connect-Protocol-Version is {}; send 1, or leave it out",
                           Quoted(head.connect_version));
  if (!head.connect_timeout.empty() && !ParseTimeout(head.connect_timeout))
    return InvalidArgument("Connect-Timeout-Ms is {}; send a whole number of up to {} digits",
                           Quoted(head.connect_timeout), kMaxTimeoutDigits);
  if (head.content_encoding.empty() || head.content_encoding == "identity" || IsGzipped(head))
    return absl::OkStatus();
  return ErrorMaker{absl::StatusCode::kUnimplemented}(
      "Content-Encoding is {}; send gzip or identity", Quoted(head.content_encoding));
}

absl::StatusOr<std::string> DecodeBody(const RequestHead& head, std::string body,
                                       const Method& method) {
  if (IsGzipped(head) && !body.empty()) {
    std::optional<std::string> plain = Inflate(body, kMaxRequestBytes);
    if (!plain) return InvalidArgument("the body is not in gzip; leave out Content-Encoding");
    if (plain->size() > kMaxRequestBytes) return TooLarge(kMaxRequestBytes);
    body = *std::move(plain);
  }
  std::string_view json = body;
  if (json.starts_with("\uFEFF")) json.remove_prefix(3);
  if (Trim(json).empty()) return "";
  RETURN_IF_ERROR(CheckShape(json));
  return BinaryOfJson(json, *method.request);
}

}  // namespace coterie
