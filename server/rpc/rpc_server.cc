#include "server/rpc/rpc_server.h"

#include <utility>

#include "grpc/support/log.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "spdlog/spdlog.h"

#include "common/status.h"
#include "server/rpc/service.h"

namespace coterie {
namespace {

// Room for the largest request within the limits: two lists of 10,000 ids of 1 KiB.
constexpr int kMaxRequestBytes = 24 << 20;

void LogFromGrpc(gpr_log_func_args* entry) {
  spdlog::warn("gRPC: {}", Shorten(entry->message, 300));
}

}  // namespace

RpcServer::RpcServer() = default;
RpcServer::~RpcServer() = default;

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(
    std::shared_ptr<const Snapshot> snapshot, const RpcOptions& options, Metrics& metrics) {
  gpr_set_log_function(LogFromGrpc);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  std::unique_ptr<RpcServer> server(new RpcServer());
  server->service_ = std::make_unique<Service>(std::move(snapshot), options, metrics);
  grpc::ServerBuilder builder;
  // Otherwise a second server would share the port without a word.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &server->port_);
  builder.RegisterService(server->service_.get());
  server->server_ = builder.BuildAndStart();
  if (server->server_ == nullptr) {
    return Unavailable(
        "cannot listen on {}: the port is in use, or the address is not this machine's; choose "
        "another with --listen",
        options.listen);
  }
  server->server_->GetHealthCheckService()->SetServingStatus(v1::Coterie::service_full_name(),
                                                             true);
  return server;
}

void RpcServer::Shutdown(std::chrono::duration<double> grace) {
  server_->GetHealthCheckService()->Shutdown();
  server_->Shutdown(std::chrono::system_clock::now() +
                    std::chrono::duration_cast<std::chrono::microseconds>(grace));
}

}  // namespace coterie
