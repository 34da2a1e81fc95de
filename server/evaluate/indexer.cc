#include "server/evaluate/indexer.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr const char* kIndexer = "coterie-index";

std::string IndexerPath() {
  std::error_code error;
  const Path beside =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path() / kIndexer;
  return std::filesystem::exists(beside, error) ? beside.string() : kIndexer;
}

std::vector<char*> EnvironmentWithoutSettings() {
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("COTERIE_")) variables.push_back(*variable);
  }
  variables.push_back(nullptr);
  return variables;
}

}  // namespace

absl::Status RunIndexer(std::vector<std::string> arguments, const Path& output,
                        const StopCheck& stop) {
  RETURN_IF_ERROR(stop());
  arguments.insert(arguments.begin(), IndexerPath());
  std::vector<char*> words(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &files, nullptr, words.data(),
                                 EnvironmentWithoutSettings().data());
  posix_spawn_file_actions_destroy(&files);
  if (error != 0)
    return Unavailable("cannot run {}: {}; install it beside this program, or on the PATH",
                       kIndexer, std::generic_category().message(error));
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    if (!stop().ok()) kill(child, SIGTERM);
  }
  RETURN_IF_ERROR(stop());
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return absl::OkStatus();
  return FailedPrecondition(
      "`{} {}` failed; see its message above. TMPDIR needs room for a copy of the index", kIndexer,
      arguments[1]);
}

}  // namespace coterie
