#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "boost/beast/core/flat_buffer.hpp"
#include "boost/beast/http/basic_dynamic_body.hpp"
#include "boost/beast/http/parser.hpp"

#include "server/http/messages.h"
#include "server/http/stream.h"
#include "server/rpc/request_body.h"

// HTTP/1.1 as bytes.
namespace coterie {

// For a request's first line and headers together. Proxies add some, and browsers their cookies.
inline constexpr uint32_t kMaxHeadBytes = 16 << 10;

// Reads one request after another from a stream, which must outlive it. A read fails with CANCELLED
// if the stream ends, with RESOURCE_EXHAUSTED past a limit, and else with INVALID_ARGUMENT.
class RequestReader {
 public:
  explicit RequestReader(Stream& stream) : stream_(stream) {}

  // Waits for the first byte of the next request. False if the stream ends before.
  asio::awaitable<bool> AwaitRequest();

  asio::awaitable<absl::StatusOr<RequestHead>> ReadHead();

  // Memory is taken as the bytes arrive, and not for a length that is only claimed.
  asio::awaitable<absl::Status> ReadBody(MemoryPool& memory, MemoryPool::Lease& lease,
                                         std::string& body);

  // Whether all of the request has been read.
  bool is_done() const { return parser_->is_done(); }

 private:
  using Buffer = boost::beast::flat_buffer;

  asio::awaitable<bool> Receive();
  // Parses some more, and receives what that takes.
  asio::awaitable<absl::Status> Advance();

  Stream& stream_;
  Buffer received_;
  std::optional<boost::beast::http::request_parser<boost::beast::http::basic_dynamic_body<Buffer>>>
      parser_;
};

// The first line and the headers of `response`.
std::string HeadOf(const HttpResponse& response, bool keeps_alive);

}  // namespace coterie
