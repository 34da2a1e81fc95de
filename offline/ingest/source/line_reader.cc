#include "offline/ingest/source/line_reader.h"

#include <algorithm>
#include <utility>

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr std::string_view kByteOrderMark = "\uFEFF";

uint64_t CountLines(std::string_view text) {
  return std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r'));
}

}  // namespace

absl::StatusOr<LineReader> LineReader::Open(ByteSource& source, const std::string& encoding,
                                            std::string_view table, ProgressCallback progress) {
  ASSIGN_OR_RETURN(const std::string_view first_chunk, source.Peek());
  LineReader reader("");
  reader.source_ = &source;
  reader.progress_ = std::move(progress);
  reader.encoding_ = EncodingOf(first_chunk, encoding);
  reader.encoding_flag_ = fmt::format("--{}-encoding", table);
  reader.transcoder_ = Transcoder::Create(reader.encoding_);
  if (!reader.transcoder_) {
    return InvalidArgument("the encoding {} is unknown; give {} a name such as windows-1251",
                           Quoted(reader.encoding_), reader.encoding_flag_);
  }
  if (reader.Unread(1).starts_with(kByteOrderMark)) reader.Skip(kByteOrderMark.size());
  RETURN_IF_ERROR(reader.status_);
  return reader;
}

absl::Status LineReader::Decode(std::string_view chunk) {
  if (transcoder_->Append(chunk, buffer_)) return absl::OkStatus();
  return InvalidArgument(
      "line {} is not valid {}; name the file's encoding with {}, such as windows-1252, "
      "windows-1251 or shift_jis",
      lines_read_ + CountLines(buffer_) + 1, Printable(encoding_), encoding_flag_);
}

void LineReader::Refill() {
  buffer_.erase(0, std::exchange(position_, 0));
  const absl::StatusOr<std::string_view> chunk = source_->Read();
  status_ = chunk.ok() ? Decode(*chunk) : chunk.status();
  progress_(source_->Fraction());
  if (!status_.ok() || chunk->empty()) source_ = nullptr;
}

std::string_view LineReader::Unread(size_t bytes) {
  if (!peeked_.empty()) return {};
  while (buffer_.size() - position_ < bytes && source_ != nullptr) Refill();
  return std::string_view(buffer_).substr(position_);
}

void LineReader::Skip(size_t bytes) {
  lines_read_ += std::ranges::count(std::string_view(buffer_).substr(position_, bytes), '\n');
  position_ += bytes;
}

Head LineReader::PeekHead() {
  // Lines that are longer than this would be too few in one chunk.
  constexpr size_t kLongLineBytes = 2048;
  constexpr size_t kLinesJudged = 8;
  std::string_view text = Unread(kInputChunkBytes / 2);
  if (CountLines(text.substr(0, kLinesJudged * kLongLineBytes)) < kLinesJudged)
    text = Unread(2 * kMaxLineBytes);
  const size_t end = text.find_last_of("\r\n");
  if (source_ != nullptr && end != std::string_view::npos) text = text.substr(0, end + 1);
  return {text, source_ == nullptr};
}

std::optional<std::string_view> LineReader::ReadLine() {
  while (status_.ok()) {
    // The string's own terminating zero stops this scan at the end of the buffer.
    const char* const begin = buffer_.c_str() + position_;
    const char* const end = begin + std::strcspn(begin, "\r\n");
    std::string_view line(begin, end);
    const size_t left = buffer_.size() - position_ - line.size();

    if (line.size() > kMaxLineBytes) {
      status_ =
          InvalidArgument("line {} is longer than the limit of 1 MiB; shorten it", lines_read_ + 1);
    } else if (left > 0 && *end == '\0') {
      status_ = InvalidArgument(
          "line {} has a zero byte, so this is not text; save the table as CSV, or name its "
          "encoding with {}, such as UTF-16LE",
          lines_read_ + 1, encoding_flag_);
    } else if (left < 2 && source_ != nullptr) {  // A CR may yet be followed by an LF.
      Refill();
    } else if (left == 0 && line.empty()) {
      break;
    } else {
      position_ += line.size() + std::min<size_t>(left, end[0] == '\r' && end[1] == '\n' ? 2 : 1);
      ++lines_read_;
      // Files that were joined end to end have byte-order marks further down as well.
      if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
      return line;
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

absl::Status AtLine(uint64_t line, const absl::Status& status) {
  return status.ok() ? status : At(fmt::format("line {}", line), status);
}

}  // namespace coterie
