#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "client/client.h"
#include "common/messages/json.h"
#include "tests/support/process.h"
#include "tests/support/temp_folder.h"

namespace coterie {

// For harness code, in which a failure ends the test.
template <typename T>
T OrThrow(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

template <typename Message>
Message Parse(std::string_view json) {
  Message message;
  const absl::Status status = FromJson(json, message);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return message;
}

std::vector<std::vector<std::string>> SplitRows(std::string_view text, char separator = '\t');

// The rows of an export with tabs, the header too, and with their fields out of any quotes.
std::vector<std::vector<std::string>> ExportedRows(const std::string& index,
                                                   const std::string& table);

// An index that the real coterie-index built, in a folder of its own. Throws if the build fails.
class BuiltIndex {
 public:
  // With `ranks`, under mpirun.
  explicit BuiltIndex(const Arguments& flags, int ranks = 0);

  std::string path() const { return folder_ / "index"; }
  const Outcome& build() const { return build_; }
  v1::Manifest Manifest() const;

  // The rows of an export, without its first line, split at `separator`.
  std::vector<std::vector<std::string>> Export(const std::string& table,
                                               const Arguments& flags = {},
                                               char separator = '\t') const;

 private:
  TempFolder folder_;
  Outcome build_;
};

// A statistic of the first run of a stage. Throws if there is none.
double StatOf(const v1::Manifest& manifest, std::string_view stage, const std::string& stat);
const v1::Manifest::Stage& StageOf(const v1::Manifest& manifest, std::string_view stage);

// A real coterie-server on free loopback ports. Throws if it does not start.
class TestServer {
 public:
  explicit TestServer(const std::string& index, const Arguments& flags = {});

  const std::string& address() const { return addresses_.at("grpc"); }
  const std::string& metrics_address() const { return addresses_.at("metrics"); }
  const std::string& health_address() const { return addresses_.at("health"); }
  const std::string& http_address() const { return addresses_.at("http"); }
  const Client& client() const { return client_; }
  Process& process() { return process_; }

  // Runs the coterie CLI against it.
  Outcome Cli(const Arguments& arguments, const std::string& input = "") const;

  // The value of one series, given as it is printed. Throws if there is none.
  double Metric(const std::string& series) const;

 private:
  std::map<std::string, std::string> AwaitAddresses();

  TempFolder folder_;
  Process process_;
  std::map<std::string, std::string> addresses_;
  Client client_;
};

}  // namespace coterie
