#include <iostream>

#include "client/cli/commands.h"
#include "common/base/status.h"
#include "common/messages/json_lines.h"

namespace coterie {

absl::Status Run(const Cli& cli, const CallCommand& command) {
  ASSIGN_OR_RETURN(const Method method, FindMethod(command.method));
  AnswerCount count;
  // Standard input is tied to standard output, so each answer is flushed before the next read.
  for (std::string line; std::cout && ReadRequestLine(std::cin, line);) {
    const std::string answer = AnswerLine(method, line, [&](const auto& request, auto& response) {
      return cli.client.Call(method.name, request, response);
    });
    std::cout << answer << '\n';
    count.Add(answer);
  }
  return count.status();
}

}  // namespace coterie
