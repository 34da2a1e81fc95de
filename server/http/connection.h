#pragma once

#include <chrono>
#include <optional>

#include "boost/asio/thread_pool.hpp"

#include "server/http/options.h"
#include "server/http/router.h"
#include "server/http/stream.h"
#include "server/http/wire.h"

namespace coterie {

// What all connections share.
struct HttpContext {
  const HttpOptions options;
  const std::chrono::seconds max_age;  // 0: no limit.
  Dispatcher& dispatcher;
  const Router router;
  asio::thread_pool decoders;  // For bodies that would hold up the other connections.
  bool is_stopping = false;
};

// Answers the requests of one connection, in turn. All of it runs on the server's one thread for
// sockets.
class HttpConnection {
 public:
  using Clock = std::chrono::steady_clock;

  // `context` must outlive this.
  HttpConnection(Socket socket, HttpContext& context);

  // Returns when the connection has ended, and no other thread has its call.
  asio::awaitable<void> Run();

  // Ends the connection, and cancels its call.
  void Abort();

  // When the caller will have taken too long over what it is doing.
  Clock::time_point expiry() const { return expiry_; }

  // Since when it has waited for its caller. Nothing while the server works on its call, or once
  // aborted.
  std::optional<Clock::time_point> waiting_since() const { return waiting_since_; }

  // kIdle lasts until a call has been let in.
  enum class Stage : uint8_t { kIdle, kUploading, kAnswering };
  Stage stage() const { return stage_; }

 private:
  // These two return whether the connection may take another request.
  asio::awaitable<bool> Serve();
  asio::awaitable<bool> Respond(const RequestHead& head, HttpResponse response);

  asio::awaitable<HttpResponse> Answer(const RequestHead& head, const Rpc& rpc);
  bool KeepsAlive(const RequestHead& head) const;
  void Allow(double seconds);

  HttpContext& context_;
  Stream stream_;
  RequestReader reader_{stream_};
  const Clock::time_point start_ = Clock::now();
  Clock::time_point expiry_ = Clock::time_point::max();
  std::optional<Clock::time_point> waiting_since_ = start_;
  Stage stage_ = Stage::kIdle;
  MemoryPool::Lease response_memory_;
};

}  // namespace coterie
