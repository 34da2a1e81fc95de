#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class Server;
}  // namespace grpc

namespace coterie {

class Metrics;
class Service;
class Snapshot;

struct RpcOptions {
  std::string listen = "127.0.0.1:50051";
  uint32_t threads = 0;  // 0: one for each core.
  uint32_t max_waiting = 1024;
  uint32_t threads_per_query = 1;
};

// Serves the API over gRPC, with health checks and reflection.
class RpcServer {
 public:
  // `metrics` must outlive the server.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(std::shared_ptr<const Snapshot> snapshot,
                                                          const RpcOptions& options,
                                                          Metrics& metrics);
  ~RpcServer();

  int port() const { return port_; }

  // Reports NOT_SERVING, takes no new requests, and waits for those in hand. Any that are still
  // running after `grace` are cancelled.
  void Shutdown(std::chrono::duration<double> grace);

 private:
  RpcServer();

  std::unique_ptr<Service> service_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
};

}  // namespace coterie
