// coterie-evaluate: its command line.

#include <csignal>

#include "common/process/program.h"
#include "server/evaluate/evaluate.h"
#include "server/evaluate/report.h"

namespace coterie {
namespace {

volatile std::sig_atomic_t is_interrupted = 0;

// So that the copy of the data is deleted on the way out.
void CatchInterruptions() {
  struct sigaction action = {};
  action.sa_handler = [](int /*signal*/) { is_interrupted = 1; };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaction(signal, &action, nullptr);
}

int Main(int argc, char** argv) {
  EvaluateOptions options;
  bool json = false;
  std::string html;
  CLI::App app(
      "Says how good an index's recommendations and facets are, on rows that it holds out.",
      "coterie-evaluate");
  app.footer(R"(It builds up to two indexes in TMPDIR, and changes nothing in --index.

Example:
  coterie-evaluate --index index --html quality.html)");
  app.add_option("--index", options.index, "The index folder")->type_name("DIR")->required();
  app.add_flag("--json", json, "Print the figures as JSON");
  app.add_option("--html", html, "Also write a web page with plots")
      ->type_name("FILE")
      ->check(CheckPathIsGiven);
  app.add_option("--users", options.users, "The most users to score")
      ->check(Between(1, 1e9))
      ->capture_default_str();
  app.add_option("--seed", options.seed, "For the choice of users, and among rows of one time")
      ->capture_default_str();
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  CatchInterruptions();
  return RunProgram(app.get_name(), [&] {
    const StopCheck stop = [] {
      return is_interrupted != 0 ? absl::CancelledError("interrupted") : absl::OkStatus();
    };
    ASSIGN_OR_RETURN(const Evaluation evaluation, Evaluate(options, std::cerr, stop));
    std::cout << (json ? EvaluationAsJson(evaluation) : EvaluationAsText(evaluation));
    return html.empty() ? absl::OkStatus() : WritePage(html, DrawEvaluation(evaluation));
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
