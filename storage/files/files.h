#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

// The file operations that publishing is made of. Errors name the path and the system's reason.
namespace coterie {

using Path = std::filesystem::path;

// Owns a file descriptor.
class File {
 public:
  // `flags` as for open(2).
  static absl::StatusOr<File> Open(const Path& path, int flags);

  explicit File(int descriptor) : descriptor_(descriptor) {}
  File(File&& other) noexcept;
  File& operator=(File&& other) = delete;
  ~File();

  int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
};

// An error for the failed `action` on `path`, with `error_number` as errno had it.
absl::Status FileError(std::string_view action, const Path& path, int error_number);

// Takes flock(2)'s exclusive lock, which lasts while the result does, or until the process ends.
// Nothing if another has held a lock throughout `wait`. On NFS, `flags` must allow writing.
absl::StatusOr<std::optional<File>> TryToLock(const Path& path, int flags,
                                              std::chrono::steady_clock::duration wait = {});

// With its parents, unless it is there.
absl::Status MakeFolder(const Path& path);

// A file, or a folder with all in it, if it is there.
absl::Status RemoveAll(const Path& path);

absl::StatusOr<std::string> ReadFile(const Path& path);

// `path` is for the message.
absl::Status WriteAll(const File& file, const Path& path, std::string_view bytes);

// Returns once the content is on disk.
absl::Status WriteFileDurably(const Path& path, std::string_view content);

// Returns once the rename is on disk.
absl::Status RenameDurably(const Path& from, const Path& to);

// Writes by way of another name, so that a reader never sees half of the file.
absl::Status ReplaceFile(const Path& path, std::string_view content);

// Flushes a file, or a folder's list of files, to disk.
absl::Status Sync(const Path& path);

}  // namespace coterie
