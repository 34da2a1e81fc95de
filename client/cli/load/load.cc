#include <cmath>
#include <iostream>

#include "absl/synchronization/mutex.h"
#include "google/protobuf/arena.h"

#include "client/cli/commands.h"
#include "client/cli/load/requests.h"
#include "common/base/status.h"
#include "common/base/text_table.h"

namespace coterie {
namespace {

constexpr uint64_t kDistinctRequests = 2000;
constexpr std::array<std::pair<const char*, double>, 5> kPercentiles = {
    {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"p999", 0.999}, {"max", 1}}};

float AtShare(const std::vector<float>& ascending, double share) {
  return ascending[static_cast<size_t>(std::ceil(share * static_cast<double>(ascending.size()))) -
                   1];
}

absl::StatusOr<LoadResult> Drive(const Client& client, const LoadCommand& command) {
  if (command.method == "Health") {
    RETURN_IF_ERROR(client.CheckHealth());
    return GenerateLoad(command.options, [&](uint64_t /*number*/) { return client.CheckHealth(); });
  }
  ASSIGN_OR_RETURN(const Method method, FindMethod(command.method));
  RETURN_IF_ERROR(client.CheckHealth());  // Connecting is not to be timed.
  const size_t distinct = std::min(command.options.count, kDistinctRequests);
  ASSIGN_OR_RETURN(const Requests requests,
                   command.input.empty() ? SampleRequests(client, method, distinct, command.seed)
                                         : ReadRequests(method, command.input));
  return GenerateLoad(command.options, [&](uint64_t number) {
    thread_local std::vector<char> block(1 << 17);  // Room for a usual response.
    google::protobuf::Arena arena(block.data(), block.size());
    return client.Call(method.name, *requests[number % requests.size()],
                       *method.response->New(&arena));
  });
}

void PrintLoad(const LoadResult& result, bool json) {
  std::vector<TextTable::Column> columns = {{"CODE"}};
  for (const char* title : {"REQUESTS", "A SECOND", "MEDIAN MS", "90%", "99%", "99.9%", "MAX"})
    columns.push_back({title, TextTable::kRight});
  TextTable table(columns);
  std::vector<std::string> objects;
  std::string notes;
  uint64_t total = 0;
  for (const auto& [code, latencies] : result.latencies) {
    const std::string name = absl::StatusCodeToString(code);
    const double rate = static_cast<double>(latencies.size()) / result.seconds;
    std::vector<std::string> row = {name, WithCommas(latencies.size()),
                                    WithCommas(std::llround(rate))};
    std::string object =
        fmt::format(R"("{}":{{"requests":{},"rate":{:.1f})", name, latencies.size(), rate);
    for (const auto& [key, share] : kPercentiles) {
      row.push_back(fmt::format("{:.3f}", AtShare(latencies, share)));
      object += fmt::format(R"(,"{}_ms":{})", key, row.back());
    }
    table.AddRow(row);
    objects.push_back(object + "}");
    total += latencies.size();
    if (code != absl::StatusCode::kOk)
      notes +=
          fmt::format("\nThe first {}: {}\n", name, Printable(Message(result.examples.at(code))));
  }
  std::cout << (json ? fmt::format(R"({{"requests":{},"seconds":{:.3f},"codes":{{{}}}}})"
                                   "\n",
                                   total, result.seconds, Join(objects, ","))
                     : fmt::format("{} in {:.2f} s\n\n{}{}", Counted(total, "request"),
                                   result.seconds, table.ToString(), notes));
}

}  // namespace

absl::Status Run(const Cli& cli, const LoadCommand& command) {
  // As in the server, this check would be a good part of the work.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  ASSIGN_OR_RETURN(const LoadResult result, Drive(cli.client, command));
  PrintLoad(result, cli.json);
  if (result.examples.empty() || result.examples.contains(absl::StatusCode::kOk))
    return absl::OkStatus();
  return At("every request failed", result.examples.begin()->second);
}

}  // namespace coterie
