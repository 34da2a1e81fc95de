#pragma once

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"

#include "server/http/options.h"
#include "server/rpc/options.h"

namespace coterie {

class Dispatcher;

// Serves the API over HTTP. One thread looks after all sockets and never waits for one, so a slow
// caller costs only its connection.
class HttpServer {
 public:
  // `dispatcher` must outlive the result.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const HttpOptions& options,
                                                           const RpcOptions& rpc,
                                                           Dispatcher& dispatcher);

  // Waits for the calls in hand, which it cancels unless Stop has given them time.
  virtual ~HttpServer() = default;

  virtual int port() const = 0;

  // Takes no new requests from now on, and cancels any that still run after `grace`. It returns at
  // once.
  virtual void Stop(std::chrono::duration<double> grace) = 0;
};

}  // namespace coterie
