#include <fstream>
#include <iostream>
#include <string>
#include <utility>

#include "client/cli/commands.h"
#include "common/base/status.h"
#include "common/messages/changes.h"
#include "common/messages/json.h"
#include "common/messages/json_lines.h"

namespace coterie {
namespace {

// Well within what a server receives, and what gRPC keeps for a second try.
constexpr size_t kMaxBatchBytes = size_t{200} << 10;

class ChangeSender {
 public:
  ChangeSender(const Cli& cli, uint32_t batch_size) : cli_(cli), batch_size_(batch_size) {}

  // It sends the lines before a bad one.
  absl::Status Add(std::string_view line, uint64_t number) {
    v1::Change change;
    absl::Status status = FromJson(line, change);
    if (status.ok()) status = CheckChange(change);
    if (!status.ok()) {
      RETURN_IF_ERROR(Flush());
      return At(fmt::format("line {}", number), status);
    }
    if (batch_bytes_ + line.size() > kMaxBatchBytes) RETURN_IF_ERROR(Flush());
    *batch_.add_changes() = std::move(change);
    batch_bytes_ += line.size();
    last_line_ = number;
    return std::cmp_less(batch_.changes_size(), batch_size_) ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    if (batch_.changes().empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::ApplyChangesResponse response, cli_.client.ApplyChanges(batch_));
    applied_ += batch_.changes_size();
    applied_lines_ = last_line_;
    sequence_ = response.sequence();
    batch_.Clear();
    batch_bytes_ = 0;
    if (cli_.json)
      std::cout << fmt::format(R"({{"sequence":"{}","line":{}}})", sequence_, applied_lines_)
                << '\n'
                << std::flush;
    return absl::OkStatus();
  }

  std::string Progress() const {
    if (applied_ == 0) return "Applied no changes";
    return fmt::format("Applied {}, up to line {} and sequence {}", Counted(applied_, "change"),
                       applied_lines_, sequence_);
  }

 private:
  const Cli& cli_;
  uint32_t batch_size_;
  v1::ApplyChangesRequest batch_;
  size_t batch_bytes_ = 0;
  uint64_t last_line_ = 0;
  uint64_t applied_ = 0;
  uint64_t applied_lines_ = 0;
  Sequence sequence_ = 0;
};

absl::Status SendLines(std::istream& input, ChangeSender& sender) {
  uint64_t number = 0;
  for (std::string line; std::getline(input, line);) {
    if (++number == 1 && line.starts_with("\uFEFF")) line.erase(0, 3);
    if (!Trim(line).empty()) RETURN_IF_ERROR(sender.Add(line, number));
    if (input.rdbuf()->in_avail() <= 0) RETURN_IF_ERROR(sender.Flush());
  }
  RETURN_IF_ERROR(sender.Flush());
  return input.bad() ? Unavailable("cannot read the input after line {}", number)
                     : absl::OkStatus();
}

}  // namespace

absl::Status Run(const Cli& cli, const ApplyCommand& command) {
  std::ios::sync_with_stdio(false);  // Only then can std::cin say whether more input is ready.
  std::ifstream file;
  ASSIGN_OR_RETURN(std::istream * input, OpenRequests(command.input, file));
  ChangeSender sender(cli, command.batch_size);
  const absl::Status status = SendLines(*input, sender);
  if (!status.ok()) return ErrorMaker{status.code()}("{}. {}", Message(status), sender.Progress());
  if (!cli.json) std::cout << sender.Progress() << '\n';
  return absl::OkStatus();
}

}  // namespace coterie
