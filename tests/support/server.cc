#include "tests/support/server.h"

#include <stdexcept>

#include "common/base/strings.h"
#include "tests/support/ranks.h"

namespace coterie {

std::vector<std::vector<std::string>> SplitRows(std::string_view text, char separator) {
  std::vector<std::vector<std::string>> rows;
  for (const std::string_view line : Split(Trim(text), '\n')) {
    const std::vector<std::string_view> fields = Split(line, separator);
    rows.emplace_back(fields.begin(), fields.end());
  }
  return rows;
}

std::vector<std::vector<std::string>> ExportedRows(const std::string& index,
                                                   const std::string& table) {
  const std::string text =
      RunOrThrow({"coterie-index", "export", "--index", index, "--table", table});
  std::vector<std::vector<std::string>> rows = {{""}};
  bool in_quotes = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    std::string& field = rows.back().back();
    if (in_quotes && c == '"' && text[i + 1] == '"') {
      field += text[i++];
    } else if (c == '"' && (in_quotes || field.empty())) {
      in_quotes = !in_quotes;
    } else if (in_quotes || (c != '\t' && c != '\n')) {
      field += c;
    } else if (c == '\t') {
      rows.back().emplace_back();
    } else {
      rows.push_back({""});
    }
  }
  rows.pop_back();
  return rows;
}

BuiltIndex::BuiltIndex(const Arguments& flags, int ranks) {
  const Arguments command = Arguments{"coterie-index", "build", "--out", path()} + flags;
  build_ = RunProcess(ranks > 0 ? OnRanks(ranks, command) : command);
  if (build_.status != 0) throw std::runtime_error("the build failed: " + build_.err);
}

v1::Manifest BuiltIndex::Manifest() const {
  return Parse<v1::Manifest>(RunOrThrow({"coterie-index", "inspect", "--index", path(), "--json"}));
}

std::vector<std::vector<std::string>> BuiltIndex::Export(const std::string& table,
                                                         const Arguments& flags,
                                                         char separator) const {
  const std::string text =
      RunOrThrow(Arguments{"coterie-index", "export", "--index", path(), "--table", table} + flags);
  std::vector<std::vector<std::string>> rows = SplitRows(text, separator);
  rows.erase(rows.begin());
  return rows;
}

const v1::Manifest::Stage& StageOf(const v1::Manifest& manifest, std::string_view stage) {
  for (const v1::Manifest::Stage& record : manifest.stages()) {
    if (record.name() == stage) return record;
  }
  throw std::runtime_error("no stage " + std::string(stage));
}

double StatOf(const v1::Manifest& manifest, std::string_view stage, const std::string& stat) {
  const auto& stats = StageOf(manifest, stage).stats();
  if (!stats.contains(stat)) throw std::runtime_error("no statistic " + stat);
  return stats.at(stat);
}

TestServer::TestServer(const std::string& index, const Arguments& flags)
    : process_(Arguments{"coterie-server", "--index", index, "--listen", "127.0.0.1:0",
                         "--metrics-listen", "127.0.0.1:0", "--address-file",
                         folder_ / "addresses"} +
               flags),
      addresses_(AwaitAddresses()),
      client_({.server = address(), .timeout = std::chrono::minutes(2)}) {}

std::map<std::string, std::string> TestServer::AwaitAddresses() {
  const std::string path = folder_ / "addresses";
  Eventually([&] { return std::filesystem::exists(path) || !process_.IsRunning(); });
  if (!std::filesystem::exists(path))
    throw std::runtime_error("the server did not start: " + process_.ErrSoFar());
  const std::string text = ReadText(path);
  std::map<std::string, std::string> addresses;
  for (const std::string_view line : Split(Trim(text), '\n'))
    addresses.emplace(Split(line, '=').front(), Split(line, '=').back());
  return addresses;
}

Outcome TestServer::Cli(const Arguments& arguments, const std::string& input) const {
  return RunProcess(Arguments{"coterie", "--server", address()} + arguments, input);
}

double TestServer::Metric(const std::string& series) const {
  const std::string page =
      RunOrThrow({"curl", "-sSf", "--noproxy", "*", "http://" + metrics_address() + "/metrics"});
  const size_t found = page.find('\n' + series + ' ');
  if (found == std::string::npos) throw std::runtime_error("no series " + series);
  return std::stod(page.substr(found + series.size() + 2));
}

}  // namespace coterie
