#include "server/http/stream.h"

#include <poll.h>

#include <array>

#include "boost/asio/redirect_error.hpp"
#include "boost/asio/use_awaitable.hpp"

namespace coterie {
namespace {

auto Into(boost::system::error_code& error) {
  return asio::redirect_error(asio::use_awaitable, error);
}

}  // namespace

Stream::Stream(Socket socket, SSL_CTX* tls)
    : socket_(std::move(socket)), descriptor_(socket_.native_handle()) {
  boost::system::error_code ignored;
  socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
  if (tls == nullptr) return;
  SSL_CTX_up_ref(tls);  // Asio frees the one that it is given.
  asio::ssl::context context(tls);
  tls_.emplace(socket_, context);
}

asio::awaitable<bool> Stream::Handshake() {
  boost::system::error_code error;
  if (tls_) co_await tls_->async_handshake(asio::ssl::stream_base::server, Into(error));
  co_return !error;
}

asio::awaitable<size_t> Stream::ReadSome(asio::mutable_buffer room) {
  boost::system::error_code error;
  if (tls_) co_return co_await tls_->async_read_some(room, Into(error));
  co_return co_await socket_.async_read_some(room, Into(error));
}

asio::awaitable<bool> Stream::Write(std::string_view bytes) {
  boost::system::error_code error;
  for (asio::const_buffer rest(bytes.data(), bytes.size()); rest.size() > 0 && !error;) {
    if (tls_) {
      rest += co_await tls_->async_write_some(rest, Into(error));
    } else {
      rest += co_await socket_.async_write_some(rest, Into(error));
    }
  }
  co_return !error;
}

asio::awaitable<void> Stream::Finish() {
  boost::system::error_code error;
  if (tls_) {
    // So that it sends its own alert, and does not wait for the peer's.
    SSL_set_shutdown(tls_->native_handle(), SSL_RECEIVED_SHUTDOWN);
    co_await tls_->async_shutdown(Into(error));
  }
  socket_.shutdown(Socket::shutdown_send, error);
  std::array<char, 16 << 10> dropped;
  const asio::mutable_buffer room(dropped.data(), dropped.size());
  while (!error) co_await socket_.async_read_some(room, Into(error));
}

// The descriptor stays open, as another thread may be in HasEnded.
void Stream::Abort() {
  boost::system::error_code ignored;
  socket_.shutdown(Socket::shutdown_both, ignored);
}

bool Stream::HasEnded() const {
  pollfd watched{.fd = descriptor_, .events = POLLRDHUP};
  return poll(&watched, 1, 0) > 0;
}

}  // namespace coterie
