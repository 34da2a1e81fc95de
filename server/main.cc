// coterie-server: its command line.

#include "absl/strings/numbers.h"
#include "spdlog/spdlog.h"

#include "common/process/program.h"
#include "server/logging.h"
#include "server/serve.h"
#include "storage/log/open_log.h"

namespace coterie {
namespace {

constexpr const char* kFooter =
    R"(Each flag may also come from the environment, as COTERIE_MAX_WAITING=100, or from the --config
file, as max-waiting = 100. The command line wins, and then the environment.

Examples:
  coterie-server --index index
  coterie-server --index index --changes embedded --http-listen 127.0.0.1:8080
  coterie-server --index index --listen 0.0.0.0:50051 --tls-cert server.pem --tls-key server.key \
    --token-file tokens)";

// gRPC would take a bare port for a host name, and wrap a port that is too large.
std::string CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  const bool is_valid = colon != std::string::npos && colon > 0 &&
                        absl::SimpleAtoi(address.substr(colon + 1), &port) && port <= 65'535;
  return is_valid ? "" : Quoted(address) + " is not HOST:PORT, as in 127.0.0.1:50051";
}

std::string CheckAddressOrOff(const std::string& text) {
  return text == "off" ? "" : CheckAddress(text);
}

void AddAddresses(CLI::App& app, ServeOptions& options) {
  app.option_defaults()->group("Addresses");
  app.add_option("--listen", options.rpc.listen, "For gRPC; port 0 takes a free one")
      ->type_name("HOST:PORT")
      ->check([](const std::string& text) {
        return text.starts_with("unix:") ? "" : CheckAddress(text);
      });
  app.add_option("--http-listen", options.http.listen,
                 "For HTTP with JSON and the explorer, or off")
      ->type_name("HOST:PORT")
      ->check(CheckAddressOrOff);
  app.add_option("--metrics-listen", options.metrics_listen, "For Prometheus, or off")
      ->type_name("HOST:PORT")
      ->check(CheckAddressOrOff);
  app.add_option("--health-listen", options.rpc.health_listen,
                 "For health checks that cannot use TLS")
      ->type_name("HOST:PORT")
      ->check(CheckAddress);
  app.add_option("--address-file", options.address_file, "Write the addresses here once serving")
      ->type_name("FILE");
}

void AddSecurity(CLI::App& app, SecurityOptions& options) {
  app.option_defaults()->group("Security");
  const auto add = [&](const char* flag, std::string& path, const char* help) {
    // An empty path, as from an unset shell variable, must not turn a lock off.
    return app.add_option(flag, path, help)->type_name("FILE")->check(CheckPathIsGiven);
  };
  CLI::Option* cert = add("--tls-cert", options.tls_cert, "The server's certificate chain, in PEM");
  cert->needs(add("--tls-key", options.tls_key, "Its private key")->needs(cert));
  add("--tls-client-ca", options.tls_client_ca, "Callers need a certificate from one of these")
      ->needs(cert);
  add("--token-file", options.token_file, "Callers need one of its lines as a bearer token");
  add("--write-token-file", options.write_token_file,
      "Those who send changes need one of its lines");
  app.add_flag("--allow-insecure", options.allow_insecure,
               "Listen beyond loopback without TLS, or without knowing who calls");
}

void AddCapacity(CLI::App& app, ServeOptions& options) {
  app.option_defaults()->group("Capacity");
  const auto add = [&](const char* flag, uint32_t& count, double most, const char* help) {
    app.add_option(flag, count, help)->check(Between(1, most))->default_str("");
  };
  RpcOptions& rpc = options.rpc;
  add("--threads", rpc.threads, 1024, "Queries that run at once [default: one for each core]");
  add("--max-waiting", rpc.max_waiting, 1e6,
      "Requests that may queue; the rest are refused [default: 64 a thread]");
  add("--genetic-threads", rpc.genetic_threads, 1024,
      "Genetic queries that run beside those [default: half as many]");
  add("--genetic-max-waiting", rpc.genetic_max_waiting, 1e6,
      "Genetic requests that may queue [default: 32 a thread]");
  add("--threads-per-query", rpc.threads_per_query, 1024,
      "For the genetic method's fitness [default: 1]");
  add("--max-connection-age", rpc.max_connection_seconds, 86'400,
      "Seconds after which a caller is asked to connect anew [default: never]");
  app.add_option("--max-query-seconds", rpc.max_query_seconds,
                 "End any query that works for longer")
      ->check(Between(0.001, 86'400));
  constexpr double kForTheLargestRequest = 96 << 20;
  app.add_option("--request-memory", rpc.request_memory,
                 "For all requests as they arrive, and as much again once they are parsed")
      ->transform(ByteCount())
      ->check(Between(kForTheLargestRequest, 1e12).description(""))
      ->type_name("SIZE")
      ->default_str("256M");
  constexpr double kForAFullPage = 8 << 20;
  app.add_option("--response-memory", rpc.response_memory,
                 "For all responses that callers have yet to read")
      ->transform(ByteCount())
      ->check(Between(kForAFullPage, 1e12).description(""))
      ->type_name("SIZE")
      ->default_str("256M");
  app.add_option("--grpc-transfer-seconds", rpc.transfer_seconds,
                 "Cancel a call whose response is not read in this time")
      ->check(Between(0.1, 86'400));
  app.add_option("--cache-size", options.cache_bytes, "Of the cache for lists read from disk")
      ->transform(ByteCount())
      ->type_name("SIZE")
      ->default_str("128M");
}

void AddHttpLimits(CLI::App& app, HttpOptions& options) {
  app.option_defaults()->group("HTTP");
  app.add_option("--http-max-connections", options.max_connections,
                 "Past this many, the one that has waited longest for its caller is closed")
      ->check(Between(1, 1e6));
  app.add_option("--http-idle-seconds", options.idle_seconds,
                 "Close a connection that sends nothing for longer")
      ->check(Between(0.1, 86'400));
  app.add_option("--http-transfer-seconds", options.transfer_seconds,
                 "Or that takes longer to send a request, or to read an answer")
      ->check(Between(0.1, 86'400));
}

void AddChanges(CLI::App& app, ServeOptions& options) {
  app.option_defaults()->group("Live changes");
  app.add_option(
         "--changes", options.log.changes,
         "Take changes, and log them: embedded, or postgresql://... for replicas. With none, "
         "serve the version alone, though the folder has a log")
      ->type_name("LOG")
      ->check(CheckPathIsGiven);
  app.add_option("--dataset", options.log.dataset,
                 "Keeps data sets apart in one database [default: the index's own, if any]")
      ->type_name("NAME")
      ->check(CheckDatasetName);
  app.add_option("--max-pending-changes", options.max_pending.changes,
                 "With this many since the last update, take only removals")
      ->check(Between(0, 1e9));
  app.add_option("--max-pending-bytes", options.max_pending.bytes,
                 "Likewise, once they take this much")
      ->transform(ByteCount())
      ->type_name("SIZE")
      ->default_str("1G");
}

int Main(int argc, char** argv) {
  ServeOptions options;
  std::string log_format = "text";
  CLI::App app(
      "Answers community questions over gRPC and HTTP, from an index that coterie-index built.",
      "coterie-server");
  app.footer(kFooter);
  app.option_defaults()->always_capture_default()->take_last();
  app.add_option("--index", options.index, "The index folder")->type_name("DIR")->required();
  AddConfigFile(app);
  app.add_option("--blocked-labels", options.blocked_labels,
                 "Words that no label may have, one on each line")
      ->type_name("FILE")
      ->check(CheckPathIsGiven);
  AddDuration(app, "--seen-for", options.seen_for,
              "How long an item that a user has seen is not offered to them [default: the build's, "
              "or 30d]");
  app.add_option("--log-format", log_format)->check(CLI::IsMember({"text", "json"}));
  app.add_option("--slow-query-ms", options.rpc.slow_query_ms, "Log queries that work for longer")
      ->check(Between(0, 1e7));
  app.add_option("--shutdown-grace", options.grace_seconds,
                 "Seconds that requests get to finish after SIGTERM")
      ->check(Between(0, 3600));
  AddChanges(app, options);
  AddAddresses(app, options);
  AddSecurity(app, options.rpc.security);
  AddCapacity(app, options);
  AddHttpLimits(app, options.http);
  if (const std::optional<int> status =
          ParseCommandLine(app, argc, argv, FlagsFromEnvironment(app)))
    return *status;

  StartLogging(log_format == "json");
  return RunProgram([&] { return Serve(options); },
                    [](const std::string& failure) { spdlog::critical("{}", failure); });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
