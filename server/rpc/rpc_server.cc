#include "server/rpc/rpc_server.h"

#include "absl/synchronization/mutex.h"
#include "grpc/support/log.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/grpcpp.h"
#include "grpcpp/health_check_service_interface.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/rpc/access.h"
#include "server/rpc/log_limit.h"
#include "server/rpc/security.h"
#include "server/rpc/service.h"

namespace coterie {
namespace {

// Room for the largest request within the limits: two lists of 10,000 ids of 1 KiB.
constexpr int kMaxRequestBytes = 24 << 20;
constexpr int kMinPingIntervalMs = 5000;

void LogFromGrpc(gpr_log_func_args* entry) {
  static LogLimit limit;  // Anyone can cause a failed handshake.
  if (limit.Allows()) spdlog::warn("gRPC: {}", Shorten(entry->message, 300));
}

absl::StatusOr<std::unique_ptr<grpc::Server>> Listen(
    grpc::ServerBuilder& builder, std::string_view flag, const std::string& address,
    const std::shared_ptr<grpc::ServerCredentials>& credentials, int& port) {
  // Otherwise a second server would share the port without a word.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddListeningPort(address, credentials, &port);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return Unavailable(
        "cannot listen on {}: the port is in use, or the address is not this machine's; choose "
        "another with {}",
        address, flag);
  }
  server->GetHealthCheckService()->SetServingStatus(v1::Coterie::service_full_name(), true);
  return server;
}

}  // namespace

RpcServer::RpcServer() = default;
RpcServer::~RpcServer() = default;

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const RpcOptions& options,
                                                            const Backend& backend) {
  // Debian's Abseil looks for deadlocks at every lock that gRPC takes, under one global lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  gpr_set_log_function(LogFromGrpc);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  ASSIGN_OR_RETURN(const auto credentials, MakeCredentials(options.security));

  std::unique_ptr<RpcServer> server(new RpcServer());
  server->service_ = std::make_unique<Service>(options, backend);
  grpc::ServerBuilder builder;
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kMinPingIntervalMs);
  if (options.max_connection_seconds > 0)
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(1000 * options.max_connection_seconds));
  builder.RegisterService(server->service_.get());
  if (!options.security.token_file.empty())
    GuardReflection(
        builder, [&access = backend.access](const auto& call) { return access.CheckRead(call); });
  ASSIGN_OR_RETURN(server->server_,
                   Listen(builder, "--listen", options.listen, credentials, server->port_));
  if (options.health_listen.empty()) return server;

  grpc::ServerBuilder health;
  GuardReflection(health, [](const auto& /*call*/) {
    return absl::UnimplementedError("this port has only health checks; call the one of --listen");
  });
  ASSIGN_OR_RETURN(server->health_server_,
                   Listen(health, "--health-listen", options.health_listen,
                          grpc::InsecureServerCredentials(), server->health_port_));
  return server;
}

void RpcServer::Shutdown(std::chrono::duration<double> grace) {
  if (health_server_) health_server_->GetHealthCheckService()->Shutdown();
  server_->GetHealthCheckService()->Shutdown();
  server_->Shutdown(std::chrono::system_clock::now() +
                    std::chrono::duration_cast<std::chrono::microseconds>(grace));
  if (health_server_) health_server_->Shutdown(std::chrono::system_clock::now());
}

}  // namespace coterie
