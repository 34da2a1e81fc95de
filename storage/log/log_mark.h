#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"

#include "storage/files/files.h"
#include "storage/log/log_position.h"

namespace coterie {

// How far a log had come. It is kept apart from the log, so that the log cannot go back unnoticed.
struct LogMark {
  LogPosition position;
  std::string log_id;
  std::string dataset;
  bool is_postgres = false;
};

// The last change that a server has acknowledged. An index folder has one, and so has an embedded
// log's own folder.
inline Path AcknowledgedPath(const Path& folder) { return folder / "ACKNOWLEDGED"; }

// The last change that has been trimmed from an index folder's log, for those who do not open that.
inline Path TrimmedPath(const Path& index) { return index / "TRIMMED"; }

// Nothing if the file is missing or damaged.
std::optional<LogMark> ReadMark(const Path& path);

// Writes a mark again and again, in place and without a sync, which takes a microsecond. It
// outlasts the process at once. A power cut may leave an earlier mark, and never a later one.
class MarkWriter {
 public:
  // Returns once `mark` is on disk.
  static absl::StatusOr<MarkWriter> Open(const Path& path, LogMark mark);

  absl::Status Write(const LogPosition& position);

 private:
  MarkWriter(Path path, File file, LogMark mark)
      : path_(std::move(path)), file_(std::move(file)), mark_(std::move(mark)) {}

  Path path_;
  File file_;
  LogMark mark_;
};

}  // namespace coterie
