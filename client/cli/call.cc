#include <iostream>
#include <string>

#include "client/cli/commands.h"
#include "common/json.h"
#include "common/methods.h"
#include "common/status.h"

namespace coterie {
namespace {

absl::StatusOr<std::string> CallWithJson(const Client& client, const Method& method,
                                         std::string_view json) {
  const auto request = method.NewRequest();
  const auto response = method.NewResponse();
  RETURN_IF_ERROR(FromJson(json, *request));
  RETURN_IF_ERROR(client.Call(method.name, *request, *response));
  return ToJson(*response);
}

}  // namespace

absl::Status Run(const Cli& cli, const CallCommand& command) {
  ASSIGN_OR_RETURN(const Method method, FindMethod(command.method));
  uint64_t requests = 0;
  uint64_t failures = 0;
  // Standard input is tied to standard output, so each answer is flushed before the next read.
  for (std::string line; std::cout && std::getline(std::cin, line);) {
    if (line.starts_with("\uFEFF")) line.erase(0, 3);
    if (Trim(line).empty()) continue;
    const absl::StatusOr<std::string> answer = CallWithJson(cli.client, method, line);
    std::cout << (answer.ok() ? *answer : ToJson(answer.status())) << '\n';
    ++requests;
    if (!answer.ok()) ++failures;
  }
  if (failures == 0) return absl::OkStatus();
  return absl::UnknownError(fmt::format("{} of {} failed; see the lines with \"error\"", failures,
                                        Counted(requests, "request")));
}

}  // namespace coterie
