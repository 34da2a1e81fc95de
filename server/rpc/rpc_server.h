#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"

#include "server/rpc/options.h"
#include "storage/files/files.h"

namespace grpc {
class Server;
}  // namespace grpc

namespace coterie {

class Dispatcher;
class HealthService;
class Service;

// Serves the API over gRPC, with health checks and reflection. The dispatcher must outlive it.
class RpcServer {
 public:
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const RpcOptions& options,
                                                          Dispatcher& dispatcher);
  ~RpcServer();

  int port() const { return port_; }
  int health_port() const { return health_port_; }

  // Reports NOT_SERVING, takes no new requests, and waits for those in hand. Any that are still
  // running after `grace` are cancelled.
  void Shutdown(std::chrono::duration<double> grace);

 private:
  RpcServer();

  absl::Status ListenForHealth(const std::string& address);

  std::optional<File> socket_lock_;
  std::unique_ptr<Service> service_;
  std::unique_ptr<HealthService> health_;
  std::unique_ptr<HealthService> health_apart_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<grpc::Server> health_server_;
  int port_ = 0;
  int health_port_ = 0;
};

}  // namespace coterie
