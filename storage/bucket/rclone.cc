#include "storage/bucket/rclone.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "storage/files/files.h"

namespace coterie {
namespace {

// rclone's exit statuses, and the shell's for a program that is not there.
constexpr int kNoSuchFolder = 3;
constexpr int kNoSuchFile = 4;
constexpr int kNoSuchProgram = 127;

// A file in memory. Unlike a pipe, it needs no reader while the child runs.
class MemoryFile {
 public:
  MemoryFile() : descriptor_(memfd_create("rclone", MFD_CLOEXEC)) {}
  MemoryFile(MemoryFile&&) = delete;
  ~MemoryFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }

  std::string Read() const {
    std::string text(std::max<off_t>(0, lseek(descriptor_, 0, SEEK_END)), '\0');
    text.resize(std::max<ssize_t>(0, pread(descriptor_, text.data(), text.size(), 0)));
    return text;
  }

 private:
  int descriptor_;
};

// This process's, with the settings that it does not give itself.
std::vector<std::string> RcloneEnvironment() {
  std::vector<std::string> variables;
  for (char** variable = environ; *variable != nullptr; ++variable)
    variables.emplace_back(*variable);
  const auto by_default = [&](const char* name, const char* value) {
    if (std::getenv(name) == nullptr) variables.push_back(fmt::format("{}={}", name, value));
  };
  by_default("RCLONE_S3_PROVIDER", std::getenv("RCLONE_S3_ENDPOINT") == nullptr ? "AWS" : "Other");
  // With rclone's own, a store that is down takes many minutes to report.
  by_default("RCLONE_CONTIMEOUT", "15s");
  by_default("RCLONE_LOW_LEVEL_RETRIES", "3");
  return variables;
}

std::vector<char*> PointersTo(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  return pointers;
}

// Its last message, which may have several lines, as one.
std::string LastComplaint(const std::string& log) {
  const size_t last = log.rfind("Failed to ");
  std::string text = log.substr(last == std::string::npos ? 0 : last);
  std::ranges::replace_if(text, absl::ascii_isspace, ' ');
  absl::RemoveExtraAsciiWhitespace(&text);
  return Shorten(text, 400);
}

}  // namespace

std::string RclonePath(std::string_view place) {
  constexpr std::string_view kS3 = "s3://";
  while (place.size() > 1 && place.ends_with('/')) place.remove_suffix(1);
  // A mistyped bucket is then not created, and nobody needs the right to create one.
  return place.starts_with(kS3)
             ? fmt::format(":s3,env_auth,no_check_bucket:{}", place.substr(kS3.size()))
             : std::string(place);
}

absl::StatusOr<std::string> Rclone(std::vector<std::string> arguments, std::string_view input) {
  arguments.insert(arguments.begin(), "rclone");
  std::vector<std::string> environment = RcloneEnvironment();
  const std::vector<char*> words = PointersTo(arguments);
  const std::vector<char*> variables = PointersTo(environment);
  const std::array<MemoryFile, 3> streams;
  const auto& [in, out, err] = streams;
  if (pwrite(in.descriptor(), input.data(), input.size(), 0) < 0)
    return FileError("run", "rclone", errno);

  const pid_t child = fork();
  if (child < 0) return FileError("run", "rclone", errno);
  if (child == 0) {
    // One that outlived its parent would write on, after the locks are gone.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (int number = 0; number < 3; ++number) dup2(streams[number].descriptor(), number);
    execvpe(words[0], words.data(), variables.data());
    _exit(kNoSuchProgram);
  }
  int outcome = 0;
  while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) continue;
  if (!WIFEXITED(outcome))
    return Unavailable("rclone was ended by signal {}; run this again", WTERMSIG(outcome));
  switch (WEXITSTATUS(outcome)) {
    case 0:
      return out.Read();
    case kNoSuchProgram:
      return FailedPrecondition("cannot run rclone; install it, as with `apt-get install rclone`");
    case kNoSuchFolder:
    case kNoSuchFile:
      return NotFound("rclone: {}; check the bucket's name", LastComplaint(err.Read()));
    default:
      return Unavailable("rclone: {}; check the bucket's name, the endpoint and the credentials",
                         LastComplaint(err.Read()));
  }
}

}  // namespace coterie
