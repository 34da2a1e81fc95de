#pragma once

#include <exception>
#include <iostream>
#include <new>
#include <optional>
#include <string>
#include <string_view>

#include "CLI/CLI.hpp"

#include "common/status.h"

// What the programs have in common: they exit with 0, with 1 on a failure, and with 2 on a mistake
// in the command line. CLI11 is slow to compile, so only one file of each program includes this.
namespace coterie {

// Returns the exit status if the program should stop here, as after --help.
inline std::optional<int> ParseCommandLine(CLI::App& app, int argc, char** argv) {
  app.set_version_flag("--version", app.get_name() + " " COTERIE_VERSION);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty() && !app.get_subcommands({}).empty()) {
    std::cerr << app.help();
    return 2;
  }
  return std::nullopt;
}

// Like CLI::Range, with a shorter message, and refusing NaN.
inline CLI::Validator Between(double low, double high) {
  const std::string range = fmt::format("{} to {}", low, high);
  return {[=](const std::string& text) {
            double value = 0;
            const bool fits =
                CLI::detail::lexical_cast(text, value) && value >= low && value <= high;
            return fits ? "" : fmt::format("{} is not a number from {}", Quoted(text), range);
          },
          range};
}

// Takes sizes such as 512M and 8G.
inline CLI::Validator ByteCount() { return CLI::AsSizeValue(/*kb_is_1000=*/false).description(""); }

// Runs `body`, which returns an absl::Status, and reports its failure or a failure to write.
template <typename Body>
int RunProgram(std::string_view name, Body body) {
  absl::Status status;
  try {
    status = body();
  } catch (const std::bad_alloc&) {
    status = ResourceExhausted("out of memory; give it more, or give it less to do");
  } catch (const std::exception& error) {
    status = Internal("{}", error.what());
  }
  if (!std::cout.flush() && status.ok()) status = Unavailable("cannot write to standard output");
  if (!status.ok()) std::cerr << name << ": " << Printable(Message(status)) << '\n';
  return status.ok() ? 0 : 1;
}

}  // namespace coterie
