#include "storage/versions/index_folder.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/numbers.h"

#include "common/base/status.h"

namespace coterie {
std::string VersionName(uint32_t version) { return fmt::format("{:06}", version); }

std::optional<uint32_t> ParseVersionName(std::string_view name) {
  uint32_t version = 0;
  if (!absl::SimpleAtoi(ToAbsl(name), &version) || name != VersionName(version))
    return std::nullopt;
  return version;
}

Path VersionFolder(const Path& index, uint32_t version) { return index / VersionName(version); }

absl::StatusOr<std::vector<uint32_t>> ListVersions(const Path& index) {
  std::error_code error;
  std::vector<uint32_t> versions;
  for (const auto& entry : std::filesystem::directory_iterator(index, error)) {
    if (const auto version = ParseVersionName(entry.path().filename().string())) {
      versions.push_back(*version);
    }
  }
  if (error) return FileError("list", index, error.value());
  std::ranges::sort(versions);
  return versions;
}

absl::StatusOr<uint32_t> CurrentVersion(const Path& index) {
  const Path path = index / "CURRENT";
  const absl::StatusOr<std::string> content = ReadFile(path);
  if (absl::IsNotFound(content.status())) {
    return NotFound("{0} holds no published index; make one with `coterie-index build --out {0}`",
                    index.string());
  }
  RETURN_IF_ERROR(content.status());
  if (const auto version = ParseVersionName(Trim(*content))) return *version;
  return DataLoss(
      "{} should name a version, such as 000001, but holds {}; if this is an index folder, "
      "correct or remove that file",
      path.string(), Quoted(Trim(*content)));
}

absl::Status SetCurrentVersion(const Path& index, uint32_t version) {
  return ReplaceFile(index / "CURRENT", VersionName(version) + "\n");
}

absl::StatusOr<File> LockVersions(const Path& index) {
  // On NFS an exclusive lock needs a file that is open for writing.
  ASSIGN_OR_RETURN(File file, File::Open(index / "VERSIONS.lock", O_RDWR | O_CREAT));
  if (flock(file.descriptor(), LOCK_EX) != 0) return FileError("lock", index, errno);
  return file;
}

}  // namespace coterie
