#include "server/http/connection.h"

#include <atomic>

#include "boost/asio/post.hpp"
#include "boost/asio/redirect_error.hpp"
#include "boost/asio/steady_timer.hpp"
#include "boost/asio/use_awaitable.hpp"

#include "common/base/status.h"
#include "common/messages/json.h"
#include "server/http/connect.h"
#include "server/rpc/tls_files.h"

namespace coterie {
namespace {

// Protobuf parses this much JSON in about 0.2 ms. More is worth the move to another thread.
constexpr size_t kMaxBodyDecodedInPlace = 4 << 10;

// A refused request's body is read and dropped up to this size, to keep the connection.
constexpr uint64_t kMaxBodySkipped = 64 << 10;

// For the peer to read the last answer, and close.
constexpr double kLingerSeconds = 2;

// For a body or an answer. Only past this does a connection count as waiting for its caller.
constexpr std::chrono::seconds kUsualTransfer(1);

// Queries ask often whether they are cancelled, and finding out takes a system call.
constexpr std::chrono::milliseconds kBetweenLooksAtSocket(10);

class HttpCall final : public Call {
 public:
  HttpCall(const Rpc& rpc, Deadline deadline, const Stream& stream,
           const asio::any_io_executor& executor, Dispatcher& dispatcher,
           MemoryPool::Lease& response_memory)
      : Call(rpc, deadline),
        stream_(stream),
        dispatcher_(dispatcher),
        response_memory_(response_memory),
        replied_(executor, Clock::time_point::max()) {}

  asio::awaitable<HttpResponse> AwaitReply() {
    boost::system::error_code cancelled;
    co_await replied_.async_wait(asio::redirect_error(asio::use_awaitable, cancelled));
    co_return std::move(reply_);
  }

 private:
  using Clock = HttpConnection::Clock;

  bool IsCancelled() const override {
    if (const Clock::time_point now = Clock::now(); now >= next_look_.load()) {
      next_look_ = now + kBetweenLooksAtSocket;
      if (stream_.HasEnded()) is_cancelled_ = true;
    }
    return is_cancelled_;
  }

  // The JSON is written here, and so by the worker.
  absl::Status Encode(const google::protobuf::Message& response) override {
    std::string json = ToJson(response) + '\n';
    RETURN_IF_ERROR(dispatcher_.HoldResponse(json.size(), response_memory_));
    reply_.body = std::move(json);
    return absl::OkStatus();
  }

  void Reply(const absl::Status& status) override {
    if (!status.ok()) reply_ = ErrorResponse(status);
    asio::post(replied_.get_executor(), [this] { replied_.cancel(); });
  }

  const Stream& stream_;
  Dispatcher& dispatcher_;
  MemoryPool::Lease& response_memory_;
  mutable std::atomic<Clock::time_point> next_look_ = Clock::now() + kBetweenLooksAtSocket;
  mutable std::atomic<bool> is_cancelled_ = false;
  asio::steady_timer replied_;  // It never expires: to cancel it is the signal.
  HttpResponse reply_;
};

// It gives back the `memory` of the body before the parsed request takes its own.
absl::Status ParseJson(Dispatcher& dispatcher, Call& call, const RequestHead& head,
                       std::string body, MemoryPool::Lease& memory) {
  RETURN_IF_ERROR(call.CheckStillWanted());
  ASSIGN_OR_RETURN(const std::string binary, DecodeBody(head, std::move(body), call.rpc().method));
  memory.Release();
  return dispatcher.Parse(call, binary);
}

}  // namespace

HttpConnection::HttpConnection(Socket socket, HttpContext& context)
    : context_(context),
      stream_(std::move(socket), context.dispatcher.backend().tls.context().get()) {}

void HttpConnection::Abort() {
  stream_.Abort();
  waiting_since_.reset();
}

void HttpConnection::Allow(double seconds) {
  expiry_ = Clock::now() +
            std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

asio::awaitable<void> HttpConnection::Run() {
  Allow(context_.options.transfer_seconds);
  for (bool goes_on = co_await stream_.Handshake(); goes_on;) goes_on = co_await Serve();
  Allow(kLingerSeconds);
  co_await stream_.Finish();
}

asio::awaitable<bool> HttpConnection::Serve() {
  stage_ = Stage::kIdle;
  waiting_since_ = Clock::now();
  Allow(context_.options.idle_seconds);
  const bool has_request = co_await reader_.AwaitRequest();
  if (!has_request) co_return false;
  Allow(context_.options.transfer_seconds);
  const absl::StatusOr<RequestHead> head = co_await reader_.ReadHead();
  if (absl::IsCancelled(head.status())) co_return false;
  if (!head.ok()) {
    const RequestHead unknown;
    const HttpResponse refusal =
        ErrorResponse(head.status(), absl::IsResourceExhausted(head.status())
                                         ? HttpStatus::request_header_fields_too_large
                                         : HttpStatus::bad_request);
    co_return co_await Respond(unknown, refusal);
  }
  std::variant<const Rpc*, HttpResponse> route = context_.router.Route(*head);
  if (const Rpc* const* rpc = std::get_if<const Rpc*>(&route))
    route = co_await Answer(*head, **rpc);
  co_return co_await Respond(*head, std::get<HttpResponse>(std::move(route)));
}

asio::awaitable<HttpResponse> HttpConnection::Answer(const RequestHead& head, const Rpc& rpc) {
  Dispatcher& dispatcher = context_.dispatcher;
  const asio::any_io_executor executor = co_await asio::this_coro::executor;
  HttpCall call(rpc, DeadlineOf(head), stream_, executor, dispatcher, response_memory_);
  absl::Status status = dispatcher.Admit(call, head.authorization);
  if (status.ok()) status = CheckConnectHeaders(head);
  if (status.ok() && head.body_bytes > kMaxRequestBytes) status = TooLarge(kMaxRequestBytes);

  MemoryPool::Lease memory;
  std::string body;
  if (status.ok()) {
    stage_ = Stage::kUploading;
    waiting_since_ = Clock::now() + kUsualTransfer;
    if (head.expects_continue) co_await stream_.Write("HTTP/1.1 100 Continue\r\n\r\n");
    status = co_await reader_.ReadBody(dispatcher.memory(), memory, body);
    stage_ = Stage::kAnswering;
    waiting_since_.reset();
  }
  expiry_ = Clock::time_point::max();  // The call has a deadline of its own.

  const auto dispatch = [&] {
    if (status.ok()) status = ParseJson(dispatcher, call, head, std::move(body), memory);
    status.ok() ? dispatcher.Dispatch(call) : dispatcher.End(call, status);
  };
  if (status.ok() && (body.size() > kMaxBodyDecodedInPlace || !head.content_encoding.empty())) {
    asio::post(context_.decoders, dispatch);
  } else {
    dispatch();
  }
  HttpResponse response = co_await call.AwaitReply();
  if (stage_ == Stage::kAnswering) waiting_since_ = Clock::now() + kUsualTransfer;
  co_return response;
}

bool HttpConnection::KeepsAlive(const RequestHead& head) const {
  const bool is_old = context_.max_age.count() > 0 && Clock::now() - start_ > context_.max_age;
  if (!head.keeps_alive || context_.is_stopping || is_old) return false;
  return reader_.is_done() ||
         (!head.expects_continue && head.body_bytes && *head.body_bytes <= kMaxBodySkipped);
}

asio::awaitable<bool> HttpConnection::Respond(const RequestHead& head, HttpResponse response) {
  const bool keeps_alive = KeepsAlive(head);
  const std::string head_bytes = HeadOf(response, keeps_alive);
  std::string& bytes = response.body;
  if (head.method == "HEAD") bytes.clear();
  bytes.insert(0, head_bytes);
  Allow(context_.options.transfer_seconds);
  const bool is_sent = co_await stream_.Write(bytes);
  std::string().swap(bytes);  // Unlike clear, this frees it.
  response_memory_.Release();
  if (!is_sent || !keeps_alive) co_return false;
  MemoryPool::Lease memory;
  std::string skipped;
  const absl::Status rest =
      co_await reader_.ReadBody(context_.dispatcher.memory(), memory, skipped);
  co_return rest.ok();
}

}  // namespace coterie
