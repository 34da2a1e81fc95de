// coterie: its command line.

#include <chrono>

#include "client/cli/flags/flags.h"
#include "common/json.h"

namespace coterie {
namespace {

int Main(int argc, char** argv) {
  ClientOptions options;
  double timeout_seconds = 10;
  bool json = false;
  CLI::App app("Asks a Coterie server about communities.", "coterie");
  app.require_subcommand(0, 1)->fallthrough();
  app.footer(
      "These options also work after a subcommand. `coterie SUBCOMMAND --help` has examples.");
  app.add_option("--server", options.server, "Where coterie-server listens")
      ->type_name("HOST:PORT")
      ->envname("COTERIE_SERVER")
      ->capture_default_str();
  app.add_option("--timeout", timeout_seconds, "Seconds to wait for each answer")
      ->check(Between(0.001, 86'400))
      ->capture_default_str();
  app.add_flag("--json", json, "Print each response as a line of JSON");

  Action action;
  AddQuestions(app, action);
  AddTools(app, action);
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  options.timeout =
      std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(timeout_seconds));
  return RunProgram(app.get_name(), [&] {
    absl::Status status = action({.client = Client(options), .json = json});
    // `call` has printed its errors already, each in its place.
    if (json && !status.ok() && !app.got_subcommand("call")) std::cout << ToJson(status) << '\n';
    return status;
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
