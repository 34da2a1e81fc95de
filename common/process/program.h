#pragma once

#include <algorithm>
#include <exception>
#include <functional>
#include <iostream>
#include <new>
#include <optional>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/time/time.h"

#include "common/base/status.h"
#include "common/base/strings.h"
#include "common/process/passwords.h"

// What the programs have in common: they exit with 0, with 1 on a failure, and with 2 on a mistake
// in the command line. CLI11 is slow to compile, so only one file of each program includes this.
namespace coterie {

// Returns the exit status if the program should stop here, as after --help. `words` go before
// those that were typed.
inline std::optional<int> ParseCommandLine(CLI::App& app, int argc, char** argv,
                                           std::vector<std::string> words = {}) {
  words.insert(words.end(), argv + 1, argv + argc);
  // Others on the machine can list the command line.
  for (char* word : std::span(argv, argc)) HidePasswords(word);
  std::ranges::reverse(words);  // As CLI11 wants them.
  app.set_version_flag("--version", app.get_name() + " " COTERIE_VERSION);
  try {
    app.parse(std::move(words));
  } catch (const CLI::ParseError& error) {
    std::ostringstream complaint;
    const int status = app.exit(error, std::cout, complaint);
    std::cerr << HidePasswords(complaint.str().data());
    return status == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty() && !app.get_subcommands({}).empty()) {
    std::cerr << app.help();
    return 2;
  }
  return std::nullopt;
}

// Adds --config. A misspelt name in the file is an error.
inline void AddConfigFile(CLI::App& app) {
  app.set_config("--config", "", "A file of flags, as lines of name = value")->type_name("FILE");
  app.allow_config_extras(CLI::config_extras_mode::error);
}

// --max-waiting=5 for COTERIE_MAX_WAITING=5, and so on. CLI11 has this too, but ranks the
// environment below a config file.
inline std::vector<std::string> FlagsFromEnvironment(const CLI::App& app) {
  std::vector<std::string> words;
  for (const CLI::Option* option : app.get_options()) {
    const std::string& flag = option->get_single_name();
    std::string variable = "COTERIE_" + absl::AsciiStrToUpper(flag);
    std::ranges::replace(variable, '-', '_');
    const char* value = std::getenv(variable.c_str());
    if (value != nullptr && *value != '\0') words.push_back(fmt::format("--{}={}", flag, value));
  }
  return words;
}

// `Seconds` is std::chrono::seconds, or an optional of that.
template <typename Seconds>
void AddDuration(CLI::App& app, const std::string& flag, Seconds& target, const std::string& help) {
  const auto set = [flag, &target](const std::string& text) {
    // Abseil's longest unit is the hour. A bare number is of days.
    const bool is_days = !text.empty() && (text.back() == 'd' || absl::ascii_isdigit(text.back()));
    absl::Duration time;
    if (!absl::ParseDuration(is_days ? text.substr(0, text.find('d')) + "h" : text, &time) ||
        time < absl::ZeroDuration())
      throw CLI::ValidationError(flag, Quoted(text) + " is not a time such as 7d, 12h, 30s or 0");
    constexpr absl::Duration kForever = absl::Hours(24 * 365 * 50);
    target = absl::ToChronoSeconds(std::min(is_days ? 24 * time : time, kForever));
  };
  app.add_option_function<std::string>(flag, set, help)->type_name("TIME");
}

inline std::string CheckPathIsGiven(const std::string& path) {
  return path.empty() ? "the path is empty" : "";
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

// Runs `body`, and tells `report` of its failure or of a failure to write.
inline int RunProgram(const std::function<absl::Status()>& body,
                      const std::function<void(const std::string&)>& report) {
  absl::Status status;
  try {
    status = body();
  } catch (const std::bad_alloc&) {
    status = ResourceExhausted("out of memory; give it more, or give it less to do");
  } catch (const std::exception& error) {
    status = Internal("{}", error.what());
  }
  if (!std::cout.flush() && status.ok()) status = Unavailable("cannot write to standard output");
  if (status.ok()) return 0;
  // A message may have several lines, as one that lists a file's columns does.
  std::vector<std::string> lines;
  std::istringstream message{std::string(Message(status))};
  for (std::string line; std::getline(message, line);) lines.push_back(Printable(line));
  report(Join(lines, "\n"));
  return 1;
}

// The same, reporting on standard error.
inline int RunProgram(const std::string& name, const std::function<absl::Status()>& body) {
  return RunProgram(body,
                    [&](const std::string& failure) { std::cerr << name + ": " + failure + "\n"; });
}

}  // namespace coterie
