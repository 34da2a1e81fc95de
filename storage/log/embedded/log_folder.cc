#include "storage/log/embedded/log_folder.h"

#include <fcntl.h>

#include <vector>

#include "common/base/status.h"
#include "storage/log/embedded/log_database.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

constexpr const char* kOwnerFile = "OWNER";
constexpr const char* kScratchFolder = "scratch";
constexpr const char* kNextFolder = "next";  // A whole database, on its way into place.
constexpr const char* kReplacedFolder = "replaced";

// Long enough for a server that was killed to be gone, or for `prune` to finish.
constexpr std::chrono::seconds kWaitForOwner(3);

absl::StatusOr<std::vector<Path>> DatabaseFiles(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  for (const auto& file : fs::directory_iterator(folder, error)) {
    const Path name = file.path().filename();
    if (file.is_regular_file(error) && name != kOwnerFile && name != LogFolder::kRemovalsFile)
      files.push_back(file.path());
  }
  if (error) return FileError("list", folder, error.value());
  return files;
}

absl::Status CopyDatabase(const Path& from, const Path& to) {
  ASSIGN_OR_RETURN(const std::vector<Path> files, DatabaseFiles(from));
  for (const Path& file : files) {
    std::error_code error;
    fs::copy_file(file, to / file.filename(), error);
    if (error) return FileError("copy", file, error.value());
    RETURN_IF_ERROR(Sync(to / file.filename()));
  }
  return Sync(to);
}

}  // namespace

bool LogFolder::HasLog() const {
  return LogDatabase::Exists(path_) || LogDatabase::Exists(path_ / kNextFolder);
}

absl::StatusOr<std::optional<File>> LogFolder::TryToOwn() const {
  return TryToLock(path_ / kOwnerFile, O_RDWR | O_CREAT);
}

absl::StatusOr<File> LogFolder::Own() const {
  RETURN_IF_ERROR(At("--changes embedded needs to write", MakeFolder(path_)));
  ASSIGN_OR_RETURN(std::optional<File> lock,
                   TryToLock(path_ / kOwnerFile, O_RDWR | O_CREAT, kWaitForOwner));
  if (lock) return *std::move(lock);
  return FailedPrecondition(
      "another process is writing to the change log in {}; stop it first, as replicas need "
      "--changes postgresql://...",
      path_.string());
}

absl::Status LogFolder::Install(const LogContents& contents) const {
  RETURN_IF_ERROR(RemoveAll(path_ / kScratchFolder));
  RETURN_IF_ERROR(LogDatabase::Create(path_ / kScratchFolder, contents));
  RETURN_IF_ERROR(RenameDurably(path_ / kScratchFolder, path_ / kNextFolder));
  RETURN_IF_ERROR(Sync(fs::absolute(path_).parent_path()));
  return FinishInstall();
}

absl::Status LogFolder::FinishInstall() const {
  if (!LogDatabase::Exists(path_ / kNextFolder)) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<Path> old, DatabaseFiles(path_));
  const Path aside = path_ / kReplacedFolder / std::to_string(ToMicros(LogTimeNow()));
  if (!old.empty()) RETURN_IF_ERROR(MakeFolder(aside));
  for (const Path& file : old) RETURN_IF_ERROR(RenameDurably(file, aside / file.filename()));
  RETURN_IF_ERROR(CopyDatabase(path_ / kNextFolder, path_));
  RETURN_IF_ERROR(RemoveAll(path_ / kScratchFolder));
  RETURN_IF_ERROR(RenameDurably(path_ / kNextFolder, path_ / kScratchFolder));
  return RemoveAll(path_ / kScratchFolder);
}

absl::StatusOr<LogContents> LogFolder::Salvage() const {
  const Path copy = path_ / kScratchFolder;
  RETURN_IF_ERROR(RemoveAll(copy));
  RETURN_IF_ERROR(MakeFolder(copy));
  const absl::Status copied = CopyDatabase(path_, copy);
  absl::StatusOr<LogContents> contents = copied.ok() ? LogDatabase::Salvage(copy) : copied;
  RETURN_IF_ERROR(RemoveAll(copy));
  return contents;
}

absl::Status LogFolder::EraseReplaced(std::chrono::seconds keep) const {
  RETURN_IF_ERROR(RemoveAll(path_ / kScratchFolder));
  std::error_code is_missing;
  const auto replaced_at = fs::last_write_time(path_ / kReplacedFolder, is_missing);
  if (is_missing || replaced_at > fs::file_time_type::clock::now() - keep) return absl::OkStatus();
  return RemoveAll(path_ / kReplacedFolder);
}

absl::Status LogFolder::EraseAll() const {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(path_, error))
    RETURN_IF_ERROR(RemoveAll(entry.path()));
  if (error) return FileError("list", path_, error.value());
  fs::remove(path_, error);  // A mount point stays.
  return absl::OkStatus();
}

}  // namespace coterie
