#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// HTTP's messages, as plain data.
namespace coterie {

// All that is used of a request before its body. A header that is missing is empty.
struct RequestHead {
  std::string method;
  std::string path;  // Without any query.
  std::string host;
  std::string authorization;
  std::string content_type;
  std::string content_encoding;
  std::string connect_version;
  std::string connect_timeout;
  std::optional<uint64_t> body_bytes;  // Unknown if it comes in chunks.
  bool expects_continue = false;
  bool keeps_alive = false;
};

enum class HttpStatus : uint16_t {
  kOk = 200,
  kBadRequest = 400,
  kUnauthorized = 401,
  kForbidden = 403,
  kNotFound = 404,
  kMethodNotAllowed = 405,
  kConflict = 409,
  kUnsupportedMediaType = 415,
  kTooManyRequests = 429,
  kHeadersTooLarge = 431,
  kClientClosedRequest = 499,
  kInternalServerError = 500,
  kNotImplemented = 501,
  kServiceUnavailable = 503,
  kGatewayTimeout = 504,
};

inline constexpr std::string_view kJsonType = "application/json";

struct HttpResponse {
  HttpStatus status = HttpStatus::kOk;
  std::string_view content_type = kJsonType;
  std::string_view headers;  // Any others, each with its CRLF. Both views are of constants.
  std::string body;
};

}  // namespace coterie
