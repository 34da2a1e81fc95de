#include "server/http/http_server.h"

#include <sys/resource.h>

#include <algorithm>
#include <list>
#include <thread>
#include <utility>

#include "boost/asio/co_spawn.hpp"
#include "boost/asio/io_context.hpp"
#include "boost/asio/post.hpp"
#include "boost/asio/redirect_error.hpp"
#include "boost/asio/steady_timer.hpp"
#include "boost/asio/use_awaitable.hpp"
#include "prometheus/gauge.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "common/process/limits.h"
#include "server/http/connection.h"
#include "server/rpc/security.h"

namespace coterie {
namespace {

using asio::ip::tcp;

// Limits on time are kept to within this.
constexpr std::chrono::milliseconds kBetweenSweeps(100);

// Raises the limit on open files as far as it may, which is often from 1,024. Half are left for the
// index and for gRPC.
uint32_t ConnectionsThatFit(uint32_t wanted) {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  if (const rlimit most{files.rlim_max, files.rlim_max}; setrlimit(RLIMIT_NOFILE, &most) == 0)
    files = most;
  if (wanted <= files.rlim_cur / 2) return wanted;
  spdlog::warn("HTTP takes only {} connections; raise the limit of {} open files for more",
               files.rlim_cur / 2, files.rlim_cur);
  return static_cast<uint32_t>(files.rlim_cur / 2);
}

// Throws.
tcp::endpoint EndpointOf(asio::io_context& io, const std::string& address) {
  const size_t colon = address.rfind(':');
  std::string host = address.substr(0, colon);
  std::erase_if(host, [](char c) { return c == '[' || c == ']'; });
  // As for the metrics. Callers that try ::1 first go on to this.
  if (host == "localhost") host = "127.0.0.1";
  return *tcp::resolver(io).resolve(host, address.substr(colon + 1)).begin();
}

void LogFailure(const std::exception_ptr& failure) {
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const std::exception& error) {
    spdlog::error("HTTP: {}", error.what());
  }
}

class Listener final : public HttpServer {
 public:
  // Throws if it cannot listen.
  Listener(const HttpOptions& options, const RpcOptions& rpc, Dispatcher& dispatcher)
      : context_{options, std::chrono::seconds(rpc.max_connection_seconds), dispatcher,
                 Router(dispatcher, IsLocal(options.listen) && !rpc.security.knows_callers()),
                 asio::thread_pool(UsableCores())},
        max_connections_(ConnectionsThatFit(options.max_connections)),
        gauge_(dispatcher.backend().metrics.http_connections()),
        acceptor_(io_, EndpointOf(io_, options.listen)),
        port_(acceptor_.local_endpoint().port()) {
    asio::co_spawn(io_, Accept(), LogFailure);
    asio::co_spawn(io_, Sweep(), LogFailure);
    thread_ = std::jthread([this] { io_.run(); });
  }

  ~Listener() override { Stop({}); }

  int port() const override { return port_; }

  // Only the first call counts.
  void Stop(std::chrono::duration<double> grace) override {
    asio::post(io_, [this, grace] {
      if (std::exchange(context_.is_stopping, true)) return;
      end_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(grace);
      end_of_uploads_ = Clock::now() + kGraceOfAnUpload;
      acceptor_.close();
    });
  }

 private:
  using Clock = HttpConnection::Clock;

  asio::awaitable<void> Pause() {
    asio::steady_timer timer(io_, kBetweenSweeps);
    co_await timer.async_wait(asio::use_awaitable);
  }

  asio::awaitable<void> Accept() {
    while (!context_.is_stopping) {
      Socket socket(io_);
      boost::system::error_code error;
      co_await acceptor_.async_accept(socket, asio::redirect_error(asio::use_awaitable, error));
      if (error) {
        co_await Pause();  // The process may have no file to spare.
      } else if (!context_.is_stopping && MakeRoom()) {
        Keep(std::move(socket));
      }
    }
  }

  // At the limit, the connection that has waited longest for its caller gives way. So those who
  // hold connections open, or stall in a body or an answer, cannot keep others out.
  bool MakeRoom() {
    if (connections_.size() < max_connections_) return true;
    if (log_limit_.Allows())
      spdlog::warn("HTTP has {} connections, and closes one; raise --http-max-connections",
                   max_connections_);
    const auto idlest = std::ranges::min_element(connections_, {}, [](const HttpConnection& each) {
      return each.waiting_since().value_or(Clock::time_point::max());
    });
    if (!idlest->waiting_since()) return false;
    idlest->Abort();
    return true;
  }

  void Keep(Socket socket) {
    const auto connection = connections_.emplace(connections_.end(), std::move(socket), context_);
    gauge_.Increment();
    asio::co_spawn(io_, connection->Run(), [this, connection](const std::exception_ptr& failure) {
      LogFailure(failure);
      connections_.erase(connection);
      gauge_.Decrement();
    });
  }

  // Ends the connections whose time is up.
  asio::awaitable<void> Sweep() {
    while (!context_.is_stopping || !connections_.empty()) {
      co_await Pause();
      const Clock::time_point now = Clock::now();
      for (HttpConnection& connection : connections_) {
        using enum HttpConnection::Stage;
        if (now >= std::min(connection.expiry(), end_) ||
            (context_.is_stopping && connection.stage() == kIdle) ||
            (now >= end_of_uploads_ && connection.stage() == kUploading))
          connection.Abort();
      }
    }
  }

  asio::io_context io_{1};
  HttpContext context_;
  const uint32_t max_connections_;
  prometheus::Gauge& gauge_;
  tcp::acceptor acceptor_;
  const int port_;
  std::list<HttpConnection> connections_;
  Clock::time_point end_ = Clock::time_point::max();  // Of the grace, once it is stopping.
  Clock::time_point end_of_uploads_ = Clock::time_point::max();
  LogLimit log_limit_;
  std::jthread thread_;  // Last, so that it ends before the rest is gone.
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const HttpOptions& options,
                                                              const RpcOptions& rpc,
                                                              Dispatcher& dispatcher) {
  try {
    return std::make_unique<Listener>(options, rpc, dispatcher);
  } catch (const boost::system::system_error& error) {
    return Unavailable("cannot listen on {}: {}; choose another with --http-listen", options.listen,
                       error.code().message());
  }
}

}  // namespace coterie
