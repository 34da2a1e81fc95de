#include "server/serve.h"

#include <csignal>
#include <cstring>

#include "spdlog/sinks/stdout_color_sinks.h"
#include "spdlog/spdlog.h"

#include "server/metrics.h"
#include "server/snapshot/snapshot.h"

namespace coterie {
namespace {

// Threads inherit the mask, so these signals then reach only sigwait.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// `address` with the port that was really bound.
std::string WithPort(const std::string& address, int port) {
  if (address.starts_with("unix:")) return address;
  return fmt::format("{}:{}", address.substr(0, address.rfind(':')), port);
}

// A reader never sees half of the file.
absl::Status WriteAddresses(const std::string& path, const std::string& grpc,
                            const std::string& metrics) {
  const Path whole = std::filesystem::absolute(path);
  const Path part = whole.string() + ".new";
  RETURN_IF_ERROR(WriteFileDurably(part, fmt::format("grpc={}\nmetrics={}\n", grpc, metrics)));
  return RenameDurably(part, whole);
}

}  // namespace

absl::Status Serve(const ServeOptions& options) {
  const sigset_t stop_signals = BlockStopSignals();
  std::ignore = std::signal(SIGPIPE, SIG_IGN);  // A log pipe that closes is no reason to die.
  spdlog::set_default_logger(spdlog::stderr_color_mt("coterie"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v", spdlog::pattern_time_type::utc);

  ASSIGN_OR_RETURN(const std::shared_ptr<const Snapshot> snapshot,
                   Snapshot::LoadCurrent(options.index, options.cache_bytes));
  Metrics metrics;
  ASSIGN_OR_RETURN(const std::unique_ptr<RpcServer> server,
                   RpcServer::Start(snapshot, options.rpc, metrics));
  const std::string address = WithPort(options.rpc.listen, server->port());
  std::string metrics_address = options.metrics_listen;
  if (metrics_address != "off") {
    ASSIGN_OR_RETURN(const int port, metrics.Expose(metrics_address));
    metrics_address = WithPort(metrics_address, port);
    spdlog::info("metrics are at http://{}/metrics", metrics_address);
  }
  spdlog::info("serving version {} of {} on {}", snapshot->version(), Printable(options.index),
               address);
  if (!options.address_file.empty())
    RETURN_IF_ERROR(WriteAddresses(options.address_file, address, metrics_address));

  int received = 0;
  sigwait(&stop_signals, &received);
  spdlog::info("got SIG{}; finishing the requests in hand", sigabbrev_np(received));
  server->Shutdown(std::chrono::duration<double>(options.grace_seconds));
  spdlog::info("stopped");
  return absl::OkStatus();
}

}  // namespace coterie
