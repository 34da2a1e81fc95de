#include "offline/ingest/source/line_reader.h"

#include <algorithm>
#include <utility>

#include "common/base/status.h"

namespace coterie {

absl::StatusOr<LineReader> LineReader::Open(ByteSource source, const std::string& encoding,
                                            ProgressCallback progress) {
  LineReader reader(std::move(source));
  reader.progress_ = std::move(progress);
  ASSIGN_OR_RETURN(const std::string_view head, reader.source_.Read());
  const std::string_view marked = SniffEncoding(head);
  reader.encoding_ = marked.empty() ? encoding : marked;
  if (reader.encoding_.empty()) {
    reader.encoding_ = "UTF-8";
    ASSIGN_OR_RETURN(reader.windows_1252_, Transcoder::Create("windows-1252"));
  } else {
    ASSIGN_OR_RETURN(reader.transcoder_, Transcoder::Create(reader.encoding_));
  }
  RETURN_IF_ERROR(reader.Append(head));
  return reader;
}

absl::Status LineReader::Append(std::string_view chunk) {
  at_end_ = chunk.empty();
  if (transcoder_) return transcoder_->Append(chunk, at_end_, buffer_);
  buffer_ += chunk;
  return absl::OkStatus();
}

bool LineReader::Refill() {
  buffer_.erase(0, position_);
  position_ = 0;
  const absl::StatusOr<std::string_view> chunk = source_.Read();
  status_ = chunk.ok() ? Append(*chunk) : chunk.status();
  progress_(source_.Fraction());
  return status_.ok();
}

std::string_view LineReader::NextChunk() {
  while (position_ == buffer_.size() && !at_end_ && status_.ok()) Refill();
  return std::string_view(buffer_).substr(std::exchange(position_, buffer_.size()));
}

std::string_view LineReader::Unread(size_t bytes) {
  if (!peeked_.empty()) return {};
  while (buffer_.size() - position_ < bytes && !at_end_ && status_.ok()) Refill();
  return std::string_view(buffer_).substr(position_);
}

void LineReader::Skip(size_t bytes) {
  lines_read_ += std::ranges::count(std::string_view(buffer_).substr(position_, bytes), '\n');
  position_ += bytes;
}

std::optional<std::string_view> LineReader::Decode(std::string_view line) {
  // Files that were joined end to end have byte-order marks further down as well.
  if (line.starts_with("\uFEFF")) line.remove_prefix(3);
  if (!windows_1252_ || IsUtf8(line)) return line;
  ++windows_1252_lines_;
  decoded_.clear();
  status_ = windows_1252_->Append(line, /*is_last=*/true, decoded_);
  return status_.ok() ? std::optional<std::string_view>(decoded_) : std::nullopt;
}

std::optional<std::string_view> LineReader::ReadLine() {
  while (status_.ok()) {
    // The string's own terminating zero stops this scan at the end of the buffer.
    const char* const begin = buffer_.c_str() + position_;
    const char* end = begin;
    int high_bits = 0;
    for (;; ++end) {
      if (static_cast<signed char>(*end) > '\r') [[likely]]
        continue;
      if (*end == '\n' || *end == '\r' || *end == '\0') break;
      high_bits |= *end & 0x80;
    }
    const std::string_view line(begin, end);
    const size_t left = buffer_.size() - position_ - line.size();

    if (line.size() > kMaxLineBytes) {
      status_ =
          InvalidArgument("line {} is longer than the limit of 1 MiB; shorten it", lines_read_ + 1);
    } else if (left > 0 && *end == '\0') {
      status_ = InvalidArgument(
          "line {} has a zero byte, so this is not text; save the table as CSV, or name its "
          "encoding with --encoding",
          lines_read_ + 1);
    } else if (left < 2 && !at_end_) {  // A CR may yet be followed by an LF.
      Refill();
    } else if (left == 0 && line.empty()) {
      break;
    } else {
      position_ += line.size() + std::min<size_t>(left, end[0] == '\r' && end[1] == '\n' ? 2 : 1);
      ++lines_read_;
      return high_bits == 0 ? line : Decode(line);
    }
  }
  return std::nullopt;
}

std::optional<std::string_view> LineReader::Next() {
  if (peeked_.empty()) return ReadLine();
  current_ = std::move(peeked_.front());
  peeked_.pop_front();
  return current_;
}

std::optional<std::string_view> LineReader::Peek(size_t ahead) {
  while (peeked_.size() <= ahead) {
    const std::optional<std::string_view> line = ReadLine();
    if (!line) return std::nullopt;
    peeked_.emplace_back(*line);
  }
  return peeked_[ahead];
}

}  // namespace coterie
