#include "storage/files/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <thread>
#include <utility>

#include "common/base/status.h"

namespace coterie {

absl::StatusOr<File> File::Open(const Path& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor < 0) return FileError("open", path, errno);
  return File(descriptor);
}

File::File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status FileError(std::string_view action, const Path& path, int error_number) {
  return ErrorMaker{absl::ErrnoToStatusCode(error_number)}(
      "cannot {} {}: {}", action, path.string(), std::generic_category().message(error_number));
}

absl::StatusOr<std::optional<File>> TryToLock(const Path& path, int flags,
                                              std::chrono::steady_clock::duration wait) {
  constexpr auto kTryEvery = std::chrono::milliseconds(50);
  ASSIGN_OR_RETURN(File file, File::Open(path, flags));
  const auto end = std::chrono::steady_clock::now() + wait;
  while (flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return FileError("lock", path, errno);
    if (std::chrono::steady_clock::now() >= end) return std::nullopt;
    std::this_thread::sleep_for(kTryEvery);
  }
  return file;
}

absl::Status MakeFolder(const Path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  return error ? FileError("create the folder", path, error.value()) : absl::OkStatus();
}

absl::Status RemoveAll(const Path& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  return error ? FileError("delete", path, error.value()) : absl::OkStatus();
}

absl::StatusOr<std::string> ReadFile(const Path& path) {
  ASSIGN_OR_RETURN(const File file, File::Open(path, O_RDONLY));
  std::string content;
  std::string buffer(size_t{1} << 16, '\0');
  while (true) {
    const ssize_t count = read(file.descriptor(), buffer.data(), buffer.size());
    if (count == 0) return content;
    if (count < 0 && errno != EINTR) return FileError("read", path, errno);
    if (count > 0) content.append(buffer.data(), count);
  }
}

absl::Status WriteAll(const File& file, const Path& path, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(file.descriptor(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return FileError("write", path, errno);
    if (count > 0) bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status WriteFileDurably(const Path& path, std::string_view content) {
  ASSIGN_OR_RETURN(const File file, File::Open(path, O_WRONLY | O_CREAT | O_TRUNC));
  RETURN_IF_ERROR(WriteAll(file, path, content));
  return fsync(file.descriptor()) == 0 ? absl::OkStatus() : FileError("sync", path, errno);
}

absl::Status RenameDurably(const Path& from, const Path& to) {
  if (rename(from.c_str(), to.c_str()) != 0) return FileError("create", to, errno);
  return Sync(to.parent_path());
}

absl::Status ReplaceFile(const Path& path, std::string_view content) {
  const Path whole = std::filesystem::absolute(path);
  const Path part = whole.string() + ".new";
  RETURN_IF_ERROR(WriteFileDurably(part, content));
  return RenameDurably(part, whole);
}

absl::Status Sync(const Path& path) {
  ASSIGN_OR_RETURN(const File file, File::Open(path, O_RDONLY));
  return fsync(file.descriptor()) == 0 ? absl::OkStatus() : FileError("sync", path, errno);
}

}  // namespace coterie
