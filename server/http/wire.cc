#include "server/http/wire.h"

#include "absl/strings/match.h"
#include "absl/time/clock.h"

#include "common/base/status.h"

namespace coterie {
namespace {

namespace http = boost::beast::http;

// What an idle connection holds. It is also the most that TLS gives at once.
constexpr size_t kReadBytes = 16 << 10;

absl::Status HeadTooLarge() {
  return ResourceExhausted("the headers are larger than {}; send fewer", ByteSize(kMaxHeadBytes));
}

absl::Status ParseFailure(const boost::system::error_code& error) {
  if (error == http::error::header_limit) return HeadTooLarge();
  return InvalidArgument("the request is not in HTTP/1.1 ({}); for gRPC, call the port of --listen",
                         error.message());
}

}  // namespace

asio::awaitable<bool> RequestReader::Receive() {
  const size_t count = co_await stream_.ReadSome(received_.prepare(kReadBytes));
  received_.commit(count);
  co_return count > 0;
}

asio::awaitable<absl::Status> RequestReader::Advance() {
  boost::system::error_code error = http::error::need_more;
  if (received_.size() > 0) received_.consume(parser_->put(received_.data(), error));
  if (!error) co_return absl::OkStatus();
  if (error != http::error::need_more) co_return ParseFailure(error);
  // Beast does not bound the line before a chunk, or the headers after the last.
  if (received_.size() > kMaxHeadBytes) co_return HeadTooLarge();
  const bool has_more = co_await Receive();
  co_return has_more ? absl::OkStatus() : absl::CancelledError("the request was cut off");
}

asio::awaitable<bool> RequestReader::AwaitRequest() {
  parser_.emplace();
  parser_->header_limit(kMaxHeadBytes);
  // ReadBody keeps the limit, so that the token is checked first.
  parser_->body_limit(UINT64_MAX);
  if (received_.size() > 0) co_return true;
  co_return co_await Receive();
}

asio::awaitable<absl::StatusOr<RequestHead>> RequestReader::ReadHead() {
  while (!parser_->is_header_done()) {
    const absl::Status status = co_await Advance();
    if (!status.ok()) co_return status;
  }
  const auto& request = parser_->get();
  const auto header = [&](const char* name) { return std::string(request[name]); };
  // A proxy could take such a body to end elsewhere, and pass its rest on as another request.
  if (const std::string coding = header("Transfer-Encoding");
      !coding.empty() && !absl::EqualsIgnoreCase(coding, "chunked"))
    co_return InvalidArgument("Transfer-Encoding is {}; send chunked, or none", Quoted(coding));
  RequestHead head;
  head.method = std::string(request.method_string());
  head.path = std::string(request.target().substr(0, request.target().find('?')));
  head.host = header("Host");
  head.authorization = header("Authorization");
  head.content_type = header("Content-Type");
  head.content_encoding = header("Content-Encoding");
  head.connect_version = header("Connect-Protocol-Version");
  head.connect_timeout = header("Connect-Timeout-Ms");
  if (!parser_->chunked()) head.body_bytes = parser_->content_length().value_or(0);
  head.expects_continue = absl::EqualsIgnoreCase(header("Expect"), "100-continue");
  head.keeps_alive = parser_->keep_alive();
  co_return head;
}

asio::awaitable<absl::Status> RequestReader::ReadBody(MemoryPool& memory, MemoryPool::Lease& lease,
                                                      std::string& body) {
  Buffer& part = parser_->get().body();
  while (!parser_->is_done()) {
    absl::Status status = co_await Advance();
    if (body.size() + part.size() > kMaxRequestBytes) status.Update(TooLarge(kMaxRequestBytes));
    if (status.ok()) status = memory.Take(part.size(), lease);
    if (!status.ok()) co_return status;
    body.append(static_cast<const char*>(part.data().data()), part.size());
    part.clear();
  }
  co_return absl::OkStatus();
}

std::string HeadOf(const HttpResponse& response, bool keeps_alive) {
  return fmt::format(
      "HTTP/1.1 {} {}\r\nDate: {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n"
      "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nConnection: {}\r\n{}\r\n",
      static_cast<unsigned>(response.status), std::string(http::obsolete_reason(response.status)),
      absl::FormatTime("%a, %d %b %Y %H:%M:%S GMT", absl::Now(), absl::UTCTimeZone()),
      response.content_type, response.body.size(), keeps_alive ? "keep-alive" : "close",
      response.headers);
}

}  // namespace coterie
