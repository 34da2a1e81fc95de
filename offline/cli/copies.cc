#include "offline/cli/copies.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <iostream>
#include <thread>
#include <tuple>

#include "fmt/ranges.h"

#include "common/base/status.h"
#include "storage/bucket/bucket.h"

namespace coterie {
namespace {

// Each failure doubles the pause, up to this many times its length. A version that is damaged would
// otherwise be fetched over and over.
constexpr int kMaxPauseFactor = 16;

void PrintCopied(const Copied& copied, std::string_view where, bool says_no_news) {
  if (copied.is_new || says_no_news)
    std::cout << fmt::format("Version {} is {} the published one in {}\n", copied.version,
                             copied.is_new ? "now" : "already", where);
  if (!copied.deleted.empty())
    std::cout << fmt::format("Deleted {} there: {}\n", Counted(copied.deleted.size(), "version"),
                             fmt::join(copied.deleted, ", "));
  std::cout.flush();
}

[[noreturn]] void FollowBucket(const std::string& index, const CopyOptions& options) {
  // The first process of a container ignores a signal that it does not handle.
  for (const int signal : {SIGTERM, SIGINT})
    std::ignore = std::signal(signal, [](int) { _exit(0); });
  bool says_no_news = true;
  for (int factor = 1;;) {
    const absl::StatusOr<Copied> copied = Pull(options.place, index, options.keep);
    if (copied.ok()) {
      PrintCopied(*copied, index, says_no_news);
    } else {
      std::cerr << fmt::format("will try again: {}\n", Printable(Message(copied.status())));
    }
    says_no_news = !copied.ok();
    factor = copied.ok() ? 1 : std::min(2 * factor, kMaxPauseFactor);
    std::this_thread::sleep_for(std::chrono::duration<double>(factor * options.every_seconds));
  }
}

}  // namespace

absl::Status PushCommand(const std::string& index, const CopyOptions& options) {
  ASSIGN_OR_RETURN(const Copied copied, Push(index, options.place, options.force));
  PrintCopied(copied, "the bucket", /*says_no_news=*/true);
  return absl::OkStatus();
}

absl::Status PullCommand(const std::string& index, const CopyOptions& options) {
  if (options.every_seconds > 0) FollowBucket(index, options);
  ASSIGN_OR_RETURN(const Copied copied, Pull(options.place, index, options.keep));
  PrintCopied(copied, index, /*says_no_news=*/true);
  return absl::OkStatus();
}

}  // namespace coterie
