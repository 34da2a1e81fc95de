// coterie-server: its command line.

#include "absl/strings/numbers.h"

#include "common/program.h"
#include "server/serve.h"

namespace coterie {
namespace {

// gRPC would take a bare port for a host name, and wrap a port that is too large.
std::string CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  const bool is_valid = colon != std::string::npos && colon > 0 &&
                        absl::SimpleAtoi(address.substr(colon + 1), &port) && port <= 65'535;
  return is_valid ? "" : Quoted(address) + " is not HOST:PORT, as in 127.0.0.1:50051";
}

int Main(int argc, char** argv) {
  ServeOptions options;
  CLI::App app("Answers community questions over gRPC, from an index that coterie-index built.",
               "coterie-server");
  app.footer("Example:\n  coterie-server --index index --listen 127.0.0.1:50051");
  app.add_option("--index", options.index, "The index folder")->type_name("DIR")->required();
  app.option_defaults()->always_capture_default();
  app.add_option("--listen", options.rpc.listen, "For gRPC; port 0 takes a free one")
      ->type_name("HOST:PORT")
      ->check([](const std::string& text) {
        return text.starts_with("unix:") ? "" : CheckAddress(text);
      });
  app.add_option("--metrics-listen", options.metrics_listen, "For Prometheus, or off")
      ->type_name("HOST:PORT")
      ->check([](const std::string& text) { return text == "off" ? "" : CheckAddress(text); });
  app.add_option("--address-file", options.address_file, "Write both addresses here once serving")
      ->type_name("FILE");
  app.add_option("--threads", options.rpc.threads,
                 "Queries that run at once [default: one for each core]")
      ->check(Between(1, 1024))
      ->default_str("");
  app.add_option("--threads-per-query", options.rpc.threads_per_query,
                 "For the genetic method's fitness")
      ->check(Between(1, 1024));
  app.add_option("--max-waiting", options.rpc.max_waiting,
                 "Requests that may queue; the rest are refused")
      ->check(Between(1, 1e6));
  app.add_option("--cache-size", options.cache_bytes, "Of the cache for lists read from disk")
      ->transform(ByteCount())
      ->type_name("SIZE")
      ->default_str("128M");
  app.add_option("--shutdown-grace", options.grace_seconds,
                 "Seconds that requests get to finish after SIGTERM")
      ->check(Between(0, 3600));
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;
  return RunProgram(app.get_name(), [&] { return Serve(options); });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
