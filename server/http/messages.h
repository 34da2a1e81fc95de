#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "boost/beast/http/status.hpp"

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

using HttpStatus = boost::beast::http::status;

inline constexpr std::string_view kJsonType = "application/json";

struct HttpResponse {
  HttpStatus status = HttpStatus::ok;
  std::string_view content_type = kJsonType;
  std::string_view headers;  // Any others, each with its CRLF. Both views are of constants.
  std::string body;
};

}  // namespace coterie
