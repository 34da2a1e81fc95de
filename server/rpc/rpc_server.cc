#include "server/rpc/rpc_server.h"

#include <future>

#include "absl/synchronization/mutex.h"
#include "grpc/support/log.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/grpcpp.h"
#include "grpcpp/resource_quota.h"
#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/rpc/access.h"
#include "server/rpc/health.h"
#include "server/rpc/log_limit.h"
#include "server/rpc/security.h"
#include "server/rpc/service.h"
#include "server/rpc/socket_lock.h"
#include "server/rpc/tls_files.h"
#include "server/snapshot/live_snapshot.h"

namespace coterie {
namespace {

// Once it has said that it is stopping, and no call has come for this long, none is on its way.
constexpr std::chrono::milliseconds kQuietBeforeClosing(250);

// All that the port for health checks may take in receiving.
constexpr size_t kHealthPortMemory = size_t{32} << 20;

// Under the shortest time between pings that gRPC's clients use.
constexpr int kMinPingIntervalMs = 500;

void LogFromGrpc(gpr_log_func_args* entry) {
  static LogLimit limit;  // Anyone can cause a failed handshake.
  if (limit.Allows()) spdlog::warn("gRPC: {}", Shorten(entry->message, 300));
}

absl::StatusOr<std::unique_ptr<grpc::Server>> Listen(
    grpc::ServerBuilder& builder, std::string_view flag, const std::string& address,
    const std::shared_ptr<grpc::ServerCredentials>& credentials, size_t memory, int& port) {
  // gRPC compares a message with the limit on its size only once all of it has come. The quota ends
  // calls before that.
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(memory));
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  // The probe widens the window of every call, so that one could send megabytes before it is read.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  // Otherwise a second server would share the port without a word.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients may keep an idle connection alive.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kMinPingIntervalMs);
  builder.AddListeningPort(address, credentials, &port);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return Unavailable(
        "cannot listen on {}: the port is in use, or the address is not this machine's; choose "
        "another with {}",
        address, flag);
  }

  return server;
}

}  // namespace

RpcServer::RpcServer() = default;
RpcServer::~RpcServer() = default;

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const RpcOptions& options,
                                                            Dispatcher& dispatcher) {
  // Debian's Abseil looks for deadlocks at every lock that gRPC takes, under one global lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  gpr_set_log_function(LogFromGrpc);

  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  std::unique_ptr<RpcServer> server(new RpcServer());
  ASSIGN_OR_RETURN(std::optional<File> lock, LockSocket(options.listen));
  if (lock) server->socket_lock_.emplace(*std::move(lock));
  const Backend& backend = dispatcher.backend();
  server->service_ = std::make_unique<Service>(options, dispatcher);
  const auto is_ready = [&live = backend.live] { return live.refusal().ok(); };
  server->health_ = std::make_unique<HealthService>(is_ready);
  grpc::ServerBuilder builder;
  if (options.max_connection_seconds > 0)
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(1000 * options.max_connection_seconds));
  builder.RegisterService(server->service_.get()).RegisterService(server->health_.get());
  if (!options.security.token_file.empty())
    GuardReflection(builder, [&access = backend.access](const auto& call) {
      return access.CheckRead(AuthorizationOf(call));
    });
  ASSIGN_OR_RETURN(server->server_,
                   Listen(builder, "--listen", options.listen, backend.tls.Credentials(),
                          options.request_memory, server->port_));
  if (options.health_listen.empty()) return server;
  server->health_apart_ = std::make_unique<HealthService>(is_ready);
  RETURN_IF_ERROR(server->ListenForHealth(options.health_listen));
  return server;
}

absl::Status RpcServer::ListenForHealth(const std::string& address) {
  grpc::ServerBuilder builder;
  builder.RegisterService(health_apart_.get());
  GuardReflection(builder, [](const auto& /*call*/) {
    return absl::UnimplementedError("this port has only health checks; call the one of --listen");
  });
  ASSIGN_OR_RETURN(health_server_,
                   Listen(builder, "--health-listen", address, grpc::InsecureServerCredentials(),
                          kHealthPortMemory, health_port_));
  return absl::OkStatus();
}

void RpcServer::Shutdown(std::chrono::duration<double> grace) {
  if (health_apart_) health_apart_->Stop();
  health_->Stop();
  const auto end = std::chrono::system_clock::now() +
                   std::chrono::duration_cast<std::chrono::microseconds>(grace);
  const std::future<void> stopped = std::async(std::launch::async, [&] { server_->Shutdown(end); });
  // gRPC waits for each client to confirm, and one that is idle reads its socket only every 5 s.
  std::optional<uint64_t> idle_at;
  const auto end_of_uploads = std::chrono::steady_clock::now() + kGraceOfAnUpload;
  do {
    const uint64_t stalled =
        std::chrono::steady_clock::now() < end_of_uploads ? 0 : service_->uploads();
    const std::optional<uint64_t> now =
        service_->open_calls() == stalled ? std::optional(service_->calls_started()) : std::nullopt;
    if (std::exchange(idle_at, now) == now && now)
      grpc_server_cancel_all_calls(server_->c_server());
  } while (stopped.wait_for(kQuietBeforeClosing) == std::future_status::timeout);
  if (health_server_) health_server_->Shutdown(std::chrono::system_clock::now());
}

}  // namespace coterie
