#include "storage/changes/embedded/log_database.h"

#include <endian.h>

#include <thread>

#include "absl/strings/numbers.h"
#include "rocksdb/db.h"
#include "rocksdb/write_batch.h"

#include "common/base/status.h"
#include "storage/database/encoding.h"

namespace coterie {
namespace {

using Micros = std::chrono::microseconds;

constexpr const char* kFormatKey = "format";
constexpr char kEntryPrefix = 's';  // After kFormatKey, so that the entries end the database.

// It bounds what a start must read again of the write-ahead log.
constexpr size_t kWriteBufferBytes = size_t{16} << 20;

std::string EntryKey(Sequence first) { return kEntryPrefix + std::string(BytesOf(htobe64(first))); }

std::string EntryValue(const LogEntry& entry) {
  const int64_t time = std::chrono::duration_cast<Micros>(entry.time.time_since_epoch()).count();
  return std::string(BytesOf(entry.last)).append(BytesOf(time)).append(entry.changes);
}

absl::Status FromLogStatus(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsCorruption())
    return DataLoss("the change log is damaged ({}); restore it from a backup", status.ToString());
  if (status.IsNoSpace())
    return ResourceExhausted("the change log's disk is full; free some disk space");
  return Unavailable("the change log cannot be used ({}); check its folder and its disk",
                     status.ToString());
}

absl::StatusOr<LogEntry> EntryAt(const rocksdb::Iterator& iterator) {
  RETURN_IF_ERROR(FromLogStatus(iterator.status()));
  const absl::Status damaged = DataLoss("the change log is damaged; restore it from a backup");
  if (!iterator.Valid()) return damaged;
  std::string_view key = iterator.key().ToStringView().substr(1);
  LogEntry entry{.changes = iterator.value().ToStringView()};
  int64_t time = 0;
  if (!Take(key, entry.first) || !Take(entry.changes, entry.last) || !Take(entry.changes, time))
    return damaged;
  entry.first = be64toh(entry.first);
  entry.time += Micros(time);
  return entry;
}

class SilentLogger final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*values*/) override {}
};

rocksdb::Options LogOptions(rocksdb::WALRecoveryMode recovery) {
  rocksdb::Options options;
  options.wal_recovery_mode = recovery;
  options.write_buffer_size = kWriteBufferBytes;
  options.compression = rocksdb::kLZ4Compression;
  options.allow_fallocate = false;
  options.db_host_id = "";
  options.max_file_opening_threads = 1;
  options.info_log = std::make_shared<SilentLogger>();
  return options;
}

rocksdb::WriteOptions Synced() {
  rocksdb::WriteOptions options;
  options.sync = true;
  return options;
}

// It changes before RocksDB deletes any file that a reader could need.
std::string MarkOfManifest(const Path& folder) {
  const std::string name(Trim(ReadFile(folder / "CURRENT").value_or("")));
  std::error_code ignored;
  return fmt::format("{} {}", name, std::filesystem::file_size(folder / name, ignored));
}

// A reader also sees records that the writer has yet to sync, and must not build on one that a
// power cut could take back.
absl::Status SyncWriteAheadLogs(const Path& folder) {
  std::error_code error;
  for (const auto& file : std::filesystem::directory_iterator(folder, error)) {
    const absl::Status status =
        file.path().extension() == ".log" ? Sync(file.path()) : absl::OkStatus();
    if (!absl::IsNotFound(status)) RETURN_IF_ERROR(status);
  }
  return error ? FileError("list", folder, error.value()) : absl::OkStatus();
}

}  // namespace

LogDatabase::LogDatabase(rocksdb::DB* db) : db_(db) {}
LogDatabase::~LogDatabase() = default;

bool LogDatabase::Exists(const Path& folder) {
  std::error_code error;
  return std::filesystem::exists(folder / "CURRENT", error) || error;
}

absl::StatusOr<bool> LogDatabase::IsOnlyTailDamaged(const Path& folder) {
  const auto last_by = [&](rocksdb::WALRecoveryMode recovery) -> absl::StatusOr<Sequence> {
    rocksdb::DB* db = nullptr;
    RETURN_IF_ERROR(FromLogStatus(rocksdb::DB::OpenForReadOnly(LogOptions(recovery), folder, &db)));
    return LogDatabase(db).Bounds().value_or(LogBounds()).last;
  };
  ASSIGN_OR_RETURN(const Sequence before, last_by(rocksdb::WALRecoveryMode::kPointInTimeRecovery));
  ASSIGN_OR_RETURN(const Sequence all, last_by(rocksdb::WALRecoveryMode::kSkipAnyCorruptedRecords));
  return before == all;
}

absl::StatusOr<std::unique_ptr<LogDatabase>> LogDatabase::OpenToWrite(const Path& folder,
                                                                      Sequence start) {
  // RocksDB's default would drop all that follows any damage, without a word.
  rocksdb::Options options = LogOptions(rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords);
  options.create_if_missing = true;
  rocksdb::DB* db = nullptr;
  rocksdb::Status status = rocksdb::DB::Open(options, folder, &db);
  if (status.IsCorruption() && IsOnlyTailDamaged(folder).value_or(false)) {
    options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
    status = rocksdb::DB::Open(options, folder, &db);
  }
  RETURN_IF_ERROR(FromLogStatus(status));
  std::unique_ptr<LogDatabase> log(new LogDatabase(db));
  ASSIGN_OR_RETURN(const bool is_begun, log->CheckFormat());
  if (is_begun) return log;

  rocksdb::WriteBatch batch;
  RETURN_IF_ERROR(FromLogStatus(batch.Put(kFormatKey, std::to_string(kLogFormat))));
  RETURN_IF_ERROR(
      FromLogStatus(batch.Put(EntryKey(start), EntryValue({.first = start, .last = start}))));
  RETURN_IF_ERROR(FromLogStatus(db->Write(Synced(), &batch)));
  // Out of the write-ahead log, so that the loss of that cannot pass for a new log.
  RETURN_IF_ERROR(FromLogStatus(db->Flush({})));
  RETURN_IF_ERROR(Sync(std::filesystem::absolute(folder).parent_path()));
  return log;
}

absl::StatusOr<std::unique_ptr<LogDatabase>> LogDatabase::OpenToRead(const Path& folder) {
  constexpr int kAttempts = 50;
  constexpr auto kPause = std::chrono::milliseconds(100);
  for (int attempt = 0; attempt < kAttempts; ++attempt, std::this_thread::sleep_for(kPause)) {
    const std::string mark = MarkOfManifest(folder);
    rocksdb::DB* db = nullptr;
    const rocksdb::Status status = rocksdb::DB::OpenAsSecondary(
        LogOptions(rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords), folder, folder, &db);
    std::unique_ptr<LogDatabase> log(new LogDatabase(db));
    if (mark != MarkOfManifest(folder)) continue;
    RETURN_IF_ERROR(FromLogStatus(status));
    ASSIGN_OR_RETURN(const bool is_begun, log->CheckFormat());
    if (!is_begun) continue;
    RETURN_IF_ERROR(SyncWriteAheadLogs(folder));
    return log;
  }
  return Unavailable("the change log in {} does not hold still; try again", folder.string());
}

absl::StatusOr<bool> LogDatabase::CheckFormat() const {
  std::string value;
  const rocksdb::Status status = db_->Get({}, kFormatKey, &value);
  if (status.IsNotFound()) return false;
  RETURN_IF_ERROR(FromLogStatus(status));
  uint64_t format = 0;
  RETURN_IF_ERROR(CheckLogFormat(absl::SimpleAtoi(value, &format) ? format : UINT64_MAX));
  return true;
}

absl::Status LogDatabase::Put(const LogEntry& entry) {
  return FromLogStatus(db_->Put(Synced(), EntryKey(entry.first), EntryValue(entry)));
}

absl::Status LogDatabase::Scan(Sequence after, const ChangeLog::Visitor& visit) const {
  const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
  for (iterator->Seek(EntryKey(after + 1)); iterator->Valid(); iterator->Next()) {
    ASSIGN_OR_RETURN(const LogEntry entry, EntryAt(*iterator));
    RETURN_IF_ERROR(visit(entry));
  }
  return FromLogStatus(iterator->status());
}

absl::StatusOr<LogBounds> LogDatabase::Bounds() const {
  const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
  iterator->Seek(EntryKey(0));
  ASSIGN_OR_RETURN(const LogEntry first, EntryAt(*iterator));
  iterator->SeekToLast();
  ASSIGN_OR_RETURN(const LogEntry last, EntryAt(*iterator));
  return LogBounds{.trimmed = first.last, .last = last.last};
}

absl::Status LogDatabase::Trim(Sequence through, std::chrono::seconds keep) {
  const auto cutoff = std::chrono::system_clock::now() - keep;
  LogEntry edge;
  const absl::Status scanned = Scan(0, [&](const LogEntry& entry) {
    if (entry.last > through || entry.time > cutoff) return absl::CancelledError("");
    edge = {entry.first, entry.last, entry.time};
    return absl::OkStatus();
  });
  if (!absl::IsCancelled(scanned)) RETURN_IF_ERROR(scanned);
  if (edge.first == 0) return absl::OkStatus();

  rocksdb::WriteBatch batch;
  RETURN_IF_ERROR(FromLogStatus(batch.DeleteRange(EntryKey(0), EntryKey(edge.first))));
  RETURN_IF_ERROR(FromLogStatus(batch.Put(EntryKey(edge.first), EntryValue(edge))));
  RETURN_IF_ERROR(FromLogStatus(db_->Write(Synced(), &batch)));
  // Until they are compacted, the files still hold what was deleted.
  RETURN_IF_ERROR(FromLogStatus(db_->Flush({})));
  rocksdb::CompactRangeOptions compaction;
  compaction.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForce;
  const std::string end = EntryKey(edge.first);
  const rocksdb::Slice end_slice(end);
  return FromLogStatus(db_->CompactRange(compaction, nullptr, &end_slice));
}

}  // namespace coterie
