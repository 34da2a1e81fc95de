#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "offline/ingest/source/byte_source.h"
#include "offline/ingest/source/transcoder.h"
#include "offline/progress_callback.h"

namespace coterie {

inline constexpr size_t kMaxLineBytes = size_t{1} << 20;

// The start of a file's text.
struct Head {
  std::string_view text;
  bool is_whole = false;  // Whether the file has no more.
};

// The lines of a text file as UTF-8, without their ends, which may be LF, CRLF or CR.
class LineReader {
 public:
  // `source` must outlive the reader. Its bytes are in the encoding that EncodingOf gives. Any that
  // is not fails, with its line and the flag --`table`-encoding.
  static absl::StatusOr<LineReader> Open(ByteSource& source, const std::string& encoding,
                                         std::string_view table, ProgressCallback progress);
  // The lines of a copy of `text`, which is UTF-8.
  explicit LineReader(std::string_view text) : buffer_(text) {}

  // Valid until the next call. Nothing at the end, or on a failure, which status() then holds.
  std::optional<std::string_view> Next();

  // The line `ahead` lines after the one that Next will return. Valid until Next passes it.
  std::optional<std::string_view> Peek(size_t ahead);

  // The text that comes next, as it is: `bytes` or more, unless it ends before. Empty while a line
  // that was peeked at is unread. Valid until the next call of any method.
  std::string_view Unread(size_t bytes);
  // Passes over the first `bytes` of that.
  void Skip(size_t bytes);

  // Whole lines, enough to plan by, which stay unread. Call before any other method. It is valid
  // until the next call of one.
  Head PeekHead();

  const absl::Status& status() const { return status_; }
  // Of the line that Next last returned, counting from 1.
  uint64_t line_number() const { return lines_read_ - peeked_.size(); }
  const std::string& encoding() const { return encoding_; }

 private:
  std::optional<std::string_view> ReadLine();
  void Refill();
  absl::Status Decode(std::string_view chunk);

  ByteSource* source_ = nullptr;  // Null once the buffer has the end of the text.
  ProgressCallback progress_;
  std::string encoding_;
  std::string encoding_flag_;
  std::optional<Transcoder> transcoder_;
  absl::Status status_;

  std::string buffer_;
  size_t position_ = 0;  // Where the next line starts in the buffer.
  std::deque<std::string> peeked_;
  std::string current_;  // The line last taken from `peeked_`.
  uint64_t lines_read_ = 0;
};

// An error in one line of a file. OK stays OK.
absl::Status AtLine(uint64_t line, const absl::Status& status);

}  // namespace coterie
