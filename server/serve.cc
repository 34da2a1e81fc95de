#include "server/serve.h"

#include <csignal>
#include <cstring>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

#include "spdlog/spdlog.h"

#include "common/base/status.h"
#include "server/http/http_server.h"
#include "server/metrics.h"
#include "server/reloader.h"
#include "server/rpc/access.h"
#include "server/rpc/dispatcher.h"
#include "server/rpc/rpc_server.h"
#include "server/rpc/security.h"
#include "server/rpc/tls_files.h"
#include "server/snapshot/snapshot.h"
#include "server/writes/committer.h"
#include "server/writes/row_warmer.h"
#include "storage/files/files.h"
#include "storage/files/overwrite_guard.h"
#include "storage/log/open_log.h"

namespace coterie {
namespace {

// Threads inherit the mask, so these signals then reach only sigtimedwait.
sigset_t BlockSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

// `address` with the port that was really bound.
std::string WithPort(const std::string& address, int port) {
  if (address.starts_with("unix:")) return address;
  return fmt::format("{}:{}", address.substr(0, address.rfind(':')), port);
}

// Starts the metrics, and says where everything listens. `http` may be null.
absl::Status Announce(const ServeOptions& options, const RpcServer& server, const HttpServer* http,
                      uint32_t version, Metrics& metrics) {
  std::string metrics_address = options.metrics_listen;
  if (metrics_address != "off") {
    ASSIGN_OR_RETURN(const int port, metrics.Expose(metrics_address));
    metrics_address = WithPort(metrics_address, port);
    spdlog::info("metrics are at http://{}/metrics", metrics_address);
  }
  const std::string http_address =
      http == nullptr ? "" : WithPort(options.http.listen, http->port());
  if (http != nullptr)
    spdlog::info("HTTP and the explorer are at {}://{}/",
                 options.rpc.security.tls_cert.empty() ? "http" : "https", http_address);
  const std::string address = WithPort(options.rpc.listen, server.port());
  spdlog::info("serving version {} of {} on {}", version, Printable(options.index), address);
  if (options.address_file.empty()) return absl::OkStatus();
  std::string lines = fmt::format("grpc={}\nmetrics={}\n", address, metrics_address);
  if (!options.rpc.health_listen.empty())
    lines += fmt::format("health={}\n", WithPort(options.rpc.health_listen, server.health_port()));
  if (http != nullptr) lines += fmt::format("http={}\n", http_address);
  return ReplaceFile(options.address_file, lines);
}

// Reads the files of tokens and of TLS again, and says in the log and the metrics when one is
// refused. `last` has how each fared the time before.
void ReloadCredentials(Access& access, TlsFiles& tls, Metrics& metrics,
                       std::map<std::string, absl::Status>& last) {
  const auto report = [&](const char* files, const char* name, const absl::Status& status) {
    const bool is_news = std::exchange(last[files], status) != status;
    metrics.SetCredentials(files, !status.ok(), is_news);
    if (!is_news) return;
    if (status.ok()) return spdlog::info("the {} are good again", name);
    spdlog::error("keeping the {} as they were: {}", name, Printable(Message(status)));
  };
  report("tokens", "tokens", access.Reload());
  report("tls", "TLS files", tls.Reload());
  const std::optional<TlsFiles::Expiry> expiry = tls.expiry();
  if (!expiry) return;
  metrics.SetExpiry("tls-cert", absl::ToUnixSeconds(expiry->chain));
  if (expiry->authorities)
    metrics.SetExpiry("tls-client-ca", absl::ToUnixSeconds(*expiry->authorities));
}

// Returns the signal to stop on. Meanwhile it calls `each_second`.
int AwaitStop(const sigset_t& signals, Reloader& reloader,
              const std::function<void()>& each_second) {
  constexpr timespec kSecond = {.tv_sec = 1};
  while (true) {
    const int received = sigtimedwait(&signals, nullptr, &kSecond);
    if (received == SIGTERM || received == SIGINT) return received;
    if (received == SIGHUP) reloader.Nudge();
    each_second();
  }
}

// Answers calls until `await_stop` returns a signal.
absl::Status AnswerCalls(const ServeOptions& options, const Backend& backend,
                         const std::function<int()>& await_stop) {
  Dispatcher dispatcher(options.rpc, backend);
  ASSIGN_OR_RETURN(const std::unique_ptr<RpcServer> server,
                   RpcServer::Start(options.rpc, dispatcher));
  std::unique_ptr<HttpServer> http;
  if (options.http.is_on()) {
    ASSIGN_OR_RETURN(http, HttpServer::Start(options.http, options.rpc, dispatcher));
  }
  RETURN_IF_ERROR(
      Announce(options, *server, http.get(), backend.live.Get()->version(), backend.metrics));

  spdlog::info("got SIG{}; finishing the requests in hand", sigabbrev_np(await_stop()));
  const std::chrono::duration<double> grace(options.grace_seconds);
  if (http != nullptr) http->Stop(grace);
  server->Shutdown(grace);
  return absl::OkStatus();
}

}  // namespace

absl::Status Serve(const ServeOptions& options) {
  const sigset_t signals = BlockSignals();
  std::ignore = std::signal(SIGPIPE, SIG_IGN);  // A log pipe that closes is no reason to die.

  RETURN_IF_ERROR(CheckExposure("--listen", options.rpc.listen, options.rpc.security));
  if (options.http.is_on())
    RETURN_IF_ERROR(CheckExposure("--http-listen", options.http.listen, options.rpc.security));
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);  // The write then fails with an error.
  Access access(options.rpc.security);
  RETURN_IF_ERROR(access.Reload());
  TlsFiles tls(options.rpc.security);
  RETURN_IF_ERROR(tls.Reload());
  GuardMappedFiles();
  LiveSnapshot live;
  std::unique_ptr<ChangeLog> log;
  std::unique_ptr<Follower> follower;
  // Without --changes it takes no writes, but must still know who has been removed.
  const bool ignores_log = options.log.changes == kIgnoreLog;
  const bool takes_changes = !options.log.changes.empty() && !ignores_log;
  if (takes_changes || (!ignores_log && FindLogInUse(options.index) != LogInUse::kNoLog)) {
    ASSIGN_OR_RETURN(log, OpenChangeLog(options.log, options.index, LogUser::kServer));
    follower = std::make_unique<Follower>(*log, options.index, live);
  }
  Metrics metrics(live, follower.get(), options.max_pending);
  ASSIGN_OR_RETURN(BlockedWords blocked, options.blocked_labels.empty()
                                             ? BlockedWords()
                                             : BlockedWords::Read(options.blocked_labels));
  Reloader reloader(options.index, options.cache_bytes, live, follower.get(), metrics,
                    {std::move(blocked), options.seen_for}, ignores_log);
  RETURN_IF_ERROR(reloader.Start());
  std::map<std::string, absl::Status> credentials;
  const auto reload_credentials = [&] { ReloadCredentials(access, tls, metrics, credentials); };
  reload_credentials();
  if (log != nullptr)
    spdlog::info("{} changes, at sequence {}, with {} pending",
                 takes_changes ? "taking" : "serving the log's", live.sequence(),
                 WithCommas(live.state().pending()));
  const std::jthread warmer = log == nullptr ? std::jthread() : StartRowWarmer(live);
  const auto committer =
      takes_changes ? std::make_unique<Committer>(*log, *follower, live, options.max_pending)
                    : nullptr;
  RETURN_IF_ERROR(AnswerCalls(options, {live, committer.get(), access, tls, metrics},
                              [&] { return AwaitStop(signals, reloader, reload_credentials); }));
  spdlog::info("stopped");
  return absl::OkStatus();
}

}  // namespace coterie
