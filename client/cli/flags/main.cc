// coterie: its command line.

#include <chrono>
#include <fstream>

#include "client/cli/flags/flags.h"
#include "common/messages/json.h"

namespace coterie {
namespace {

void AddCredentials(CLI::App& app, ClientOptions& options) {
  const auto add = [&](const char* flag, std::string& value, const char* variable,
                       const char* help) {
    return app.add_option(flag, value, help)
        ->envname(variable)
        ->type_name("FILE")
        ->group("Security");
  };
  // A token is never a flag's value, which other users of the machine could see.
  if (const char* token = std::getenv("COTERIE_TOKEN")) options.token = Trim(token);
  const auto read_token = [&options](const std::string& path) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
      options.token = Trim(line);
      if (!options.token.empty() && !options.token.starts_with('#')) return;
    }
    throw CLI::ValidationError("--token-file", "cannot read a token from " + Quoted(path));
  };
  app.add_option_function<std::string>("--token-file", read_token,
                                       "Send its first token [default: COTERIE_TOKEN's]")
      ->type_name("FILE")
      ->group("Security");
  app.add_flag("--tls", options.tls, "Use TLS. Each flag below implies it")->group("Security");
  add("--ca-file", options.ca_file, "COTERIE_CA_FILE",
      "Authorities to trust [default: the system's]");
  add("--cert-file", options.cert_file, "COTERIE_CERT_FILE", "A certificate, for mutual TLS");
  add("--key-file", options.key_file, "COTERIE_KEY_FILE", "Its private key");
  add("--tls-server-name", options.tls_server_name, "COTERIE_TLS_SERVER_NAME",
      "In the server's certificate [default: the first host]")
      ->type_name("NAME");
}

int Main(int argc, char** argv) {
  ClientOptions options;
  double timeout_seconds = 10;
  bool json = false;
  CLI::App app("Asks a Coterie server about communities.", "coterie");
  app.require_subcommand(0, 1)->fallthrough();
  app.footer(
      "These options also work after a subcommand. `coterie SUBCOMMAND --help` has examples.");
  app.add_option("--server", options.server,
                 "Where coterie-server listens; commas separate replicas")
      ->type_name("HOST:PORT")
      ->envname("COTERIE_SERVER")
      ->capture_default_str();
  app.add_option("--timeout", timeout_seconds, "Seconds to wait for each answer")
      ->check(Between(0.001, 86'400))
      ->capture_default_str();
  app.add_flag("--json", json, "Print each response as a line of JSON");

  AddCredentials(app, options);
  Action action;
  AddStoredCommunities(app, action);
  AddQuestions(app, action);
  AddTools(app, action);
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  options.timeout =
      std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(timeout_seconds));
  return RunProgram(app.get_name(), [&] {
    absl::Status status =
        action({.client = Client(options), .timeout = options.timeout, .json = json});
    // These two have printed their errors already, each in its place.
    if (json && !status.ok() && !app.got_subcommand("call") && !app.got_subcommand("load"))
      std::cout << ToJson(status) << '\n';
    return status;
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) {
  const int status = coterie::Main(argc, argv);
  std::cout.flush();
  // gRPC's threads go on closing the channel, and could meet its globals as those are destroyed.
  std::quick_exit(status);
}
