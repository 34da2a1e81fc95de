#include "offline/cli/upkeep.h"

#include <iostream>

#include "fmt/ranges.h"

#include "common/base/status.h"
#include "storage/log/open_log.h"
#include "storage/log/recovery.h"
#include "storage/versions/retention.h"

namespace coterie {
namespace {

std::string DescribeRecovery(const Recovery& recovery) {
  std::string text;
  for (const auto& [first, last] : recovery.lost)
    text += fmt::format("Lost: the changes from {} to {}\n", first, last);
  if (recovery.has_forked)
    text += "Lost: acknowledged changes, whose sequences the log has given to others\n";
  if (recovery.starts_anew) {
    text += fmt::format(
        "The log does not lead up to the published version, so it starts after that, at {}\n",
        recovery.log.entries.front().last);
  }
  if (!recovery.is_needed()) text += "No change is lost, as far as the log and the folder know\n";
  return text + fmt::format("Kept in the log: {}\n", Counted(recovery.kept, "change"));
}

}  // namespace

absl::Status RollbackCommand(const std::string& index, const LogPlace& log,
                             std::optional<uint32_t> to) {
  // A log that is down must not stand in the way. The servers check again.
  const std::unique_ptr<ChangeLog> opened =
      OpenChangeLog(log, index, LogUser::kIndexer).value_or(nullptr);
  ASSIGN_OR_RETURN(const uint32_t version, RollBack(index, to, opened.get()));
  std::cout << fmt::format("Version {} is now the published one\n", version);
  return absl::OkStatus();
}

absl::Status PruneCommand(const std::string& index, const LogPlace& log,
                          const PruneOptions& options) {
  ASSIGN_OR_RETURN(Pruned pruned, Prune(index, options.keep, options.wait));
  std::cout << fmt::format("Deleted {}{}{}\n", Counted(pruned.deleted.size(), "version"),
                           pruned.deleted.empty() ? "" : ": ", fmt::join(pruned.deleted, ", "));
  Leftovers& leftovers = pruned.leftovers;
  const absl::StatusOr<std::unique_ptr<ChangeLog>> opened =
      OpenChangeLog(log, index, LogUser::kIndexer);
  RETURN_IF_ERROR(At("no change was trimmed", opened.status()));
  if (*opened != nullptr) {
    ASSIGN_OR_RETURN(const Trimmed trimmed, TrimChanges(index, **opened, options.keep_changes));
    std::cout << fmt::format("Trimmed {} from the log, which holds {}\n",
                             Counted(trimmed.erased, "change"), WithCommas(trimmed.left));
    leftovers.insert(leftovers.end(), trimmed.leftovers.begin(), trimmed.leftovers.end());
  }
  if (options.keep_changes.count() == 0 && !leftovers.empty())
    return FailedPrecondition("not all is erased: {}", fmt::join(leftovers, ". Also, "));
  for (const std::string& leftover : leftovers) std::cerr << "note: " << leftover << '\n';
  return absl::OkStatus();
}

absl::Status RecoverCommand(const std::string& index, const LogPlace& log, bool accepts_loss) {
  ASSIGN_OR_RETURN(const Recovery recovery, RecoverLog(log, index, accepts_loss));
  std::cout << DescribeRecovery(recovery);
  if (!accepts_loss) {
    return FailedPrecondition(
        "nothing was changed; to write the log anew from what is kept, add --accept-loss");
  }
  std::cout << fmt::format("The log is whole again, and ends at sequence {}\n",
                           recovery.log.entries.back().last);
  return absl::OkStatus();
}

}  // namespace coterie
