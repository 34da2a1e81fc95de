#include "storage/bucket/rclone.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "common/process/child.h"
#include "storage/files/files.h"

namespace coterie {
namespace {

// rclone's exit statuses.
constexpr int kNoSuchFolder = 3;
constexpr int kNoSuchFile = 4;

// This process's, with the settings that it does not give itself.
std::vector<std::string> RcloneEnvironment() {
  std::vector<std::string> variables = Environment();
  const auto by_default = [&](const char* name, const char* value) {
    if (std::getenv(name) == nullptr) variables.push_back(fmt::format("{}={}", name, value));
  };
  by_default("RCLONE_S3_PROVIDER", std::getenv("RCLONE_S3_ENDPOINT") == nullptr ? "AWS" : "Other");
  // With rclone's own, a store that is down takes many minutes to report.
  by_default("RCLONE_CONTIMEOUT", "15s");
  by_default("RCLONE_LOW_LEVEL_RETRIES", "3");
  return variables;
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
  // RCLONE_PROGRESS would write into the output.
  arguments.insert(arguments.begin(), {"rclone", "--progress=false"});
  const MemoryFile in;
  const MemoryFile out;
  const MemoryFile err;
  if (pwrite(in.descriptor(), input.data(), input.size(), 0) < 0)
    return FileError("run", "rclone", errno);

  Child rclone;
  RETURN_IF_ERROR(rclone.Start(std::move(arguments),
                               {in.descriptor(), out.descriptor(), err.descriptor()},
                               RcloneEnvironment()));
  const int outcome = rclone.Wait();
  if (outcome > Child::kSignaled)
    return Unavailable("rclone was ended by signal {}; run this again", outcome - Child::kSignaled);
  switch (outcome) {
    case 0:
      return out.Read();
    case Child::kNoSuchProgram:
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
