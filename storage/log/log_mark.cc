#include "storage/log/log_mark.h"

#include <fcntl.h>
#include <unistd.h>

#include <vector>

#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "storage/files/digest.h"
#include "storage/log/change_log.h"

namespace coterie {
namespace {

// Every mark has this length, so that one replaces another whole. It is within a disk's sector.
constexpr size_t kMarkBytes = 192;

std::string TextOf(const LogMark& mark) {
  const std::string fields =
      fmt::format("{},{},{},{},{}", mark.position.sequence, ToMicros(mark.position.time),
                  mark.log_id, mark.dataset, mark.is_postgres ? "postgresql" : kEmbedded);
  return fmt::format("{:{}}\n", fmt::format("{},{:08x}", fields, Crc32(fields)), kMarkBytes - 1);
}

std::optional<LogMark> ParseMark(std::string_view text) {
  const std::vector<std::string_view> fields = Split(text, ',');
  LogMark mark;
  int64_t micros = 0;
  if (fields.size() != 6 || !absl::SimpleAtoi(ToAbsl(fields[0]), &mark.position.sequence) ||
      !absl::SimpleAtoi(ToAbsl(fields[1]), &micros))
    return std::nullopt;
  mark.position.time = FromMicros(micros);
  mark.log_id = fields[2];
  mark.dataset = fields[3];
  mark.is_postgres = fields[4] != kEmbedded;
  return text.starts_with(TextOf(mark)) ? std::optional(mark) : std::nullopt;
}

}  // namespace

std::optional<LogMark> ReadMark(const Path& path) {
  // A read that meets a write may see half of each.
  constexpr int kReads = 5;
  for (int read = 0; read < kReads; ++read) {
    if (std::optional<LogMark> mark = ParseMark(ReadFile(path).value_or(""))) return mark;
  }
  return std::nullopt;
}

absl::StatusOr<MarkWriter> MarkWriter::Open(const Path& path, LogMark mark) {
  ASSIGN_OR_RETURN(File file, File::Open(path, O_WRONLY | O_CREAT));
  const LogPosition position = mark.position;
  MarkWriter writer(path, std::move(file), std::move(mark));
  RETURN_IF_ERROR(writer.Write(position));
  RETURN_IF_ERROR(Sync(path));
  RETURN_IF_ERROR(Sync(std::filesystem::absolute(path).parent_path()));
  return writer;
}

absl::Status MarkWriter::Write(const LogPosition& position) {
  mark_.position = position;
  const std::string text = TextOf(mark_);
  if (pwrite(file_.descriptor(), text.data(), text.size(), 0) == std::ssize(text))
    return absl::OkStatus();
  return FileError("write", path_, errno);
}

}  // namespace coterie
