#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"

#include "offline/ingest/source/byte_source.h"
#include "offline/ingest/source/byte_stream.h"
#include "offline/ingest/source/transcoder.h"
#include "offline/progress_callback.h"

namespace coterie {

inline constexpr size_t kMaxLineBytes = size_t{1} << 20;

// The lines of a text file as UTF-8, without their ends, which may be LF, CRLF or CR.
class LineReader {
 public:
  // With no `encoding` and no byte-order mark, a line that is not UTF-8 is read as Windows-1252.
  static absl::StatusOr<LineReader> Open(ByteSource source, const std::string& encoding,
                                         ProgressCallback progress);

  // Valid until the next call. Nothing at the end, or on a failure, which status() then holds.
  std::optional<std::string_view> Next();

  // The line `ahead` lines after the one that Next will return. Valid until Next passes it.
  std::optional<std::string_view> Peek(size_t ahead);

  // The text that comes next, as it is: `bytes` or more, unless it ends before. Empty while a line
  // that was peeked at is unread. Valid until the next call of any method.
  std::string_view Unread(size_t bytes);
  // Passes over the first `bytes` of that, which end a line.
  void Skip(size_t bytes);

  // The start of the text, until the first call of any other method.
  std::string_view head() const { return buffer_; }
  bool head_is_whole() const { return source_.bytes_read() < kInputChunkBytes; }
  // For a format that has no lines, instead of those two: more text, or none at the end or on a
  // failure. It is UTF-8 for sure only if transcodes().
  std::string_view NextChunk();
  bool transcodes() const { return transcoder_.has_value(); }

  const absl::Status& status() const { return status_; }

  // Of the line that Next last returned, counting from 1.
  uint64_t line_number() const { return lines_read_ - peeked_.size(); }

  const std::string& encoding() const { return encoding_; }
  uint64_t TakeWindows1252Lines() { return std::exchange(windows_1252_lines_, 0); }
  ByteSource& source() { return source_; }

 private:
  explicit LineReader(ByteSource source) : source_(std::move(source)) {}

  std::optional<std::string_view> ReadLine();
  std::optional<std::string_view> Decode(std::string_view line);
  absl::Status Append(std::string_view chunk);
  bool Refill();

  ByteSource source_;
  ProgressCallback progress_;
  std::string encoding_;
  std::optional<Transcoder> transcoder_;
  std::optional<Transcoder> windows_1252_;
  absl::Status status_;

  std::string buffer_;
  size_t position_ = 0;  // Where the next line starts in the buffer.
  bool at_end_ = false;
  std::deque<std::string> peeked_;
  std::string current_;  // The line last taken from `peeked_`.
  std::string decoded_;
  uint64_t lines_read_ = 0;
  uint64_t windows_1252_lines_ = 0;
};

}  // namespace coterie
