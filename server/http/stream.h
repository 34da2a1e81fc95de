#pragma once

#include <optional>
#include <string_view>
#include <utility>  // Boost 1.74's awaitable.hpp needs it, and does not include it.

#include "boost/asio/awaitable.hpp"
#include "boost/asio/ip/tcp.hpp"
#include "boost/asio/ssl/stream.hpp"

namespace coterie {

namespace asio = boost::asio;
using Socket = asio::ip::tcp::socket;

// A connection's bytes, with or without TLS. While it waits, it holds no thread. Only HasEnded is
// thread-safe.
class Stream {
 public:
  // `tls` is null for a plain one.
  Stream(Socket socket, SSL_CTX* tls);

  // These three give false or 0 once the connection has ended, for whatever reason.
  asio::awaitable<bool> Handshake();
  asio::awaitable<size_t> ReadSome(asio::mutable_buffer room);
  asio::awaitable<bool> Write(std::string_view bytes);

  // Says that no more will be written, and drops what comes until the peer closes too. To close
  // with bytes unread would reset the connection, and the peer could lose the last answer.
  asio::awaitable<void> Finish();

  // Ends the connection, and so any wait.
  void Abort();

  // Whether either side has ended it.
  bool HasEnded() const;

 private:
  Socket socket_;
  const int descriptor_;
  std::optional<asio::ssl::stream<Socket&>> tls_;
};

}  // namespace coterie
