#include "storage/log/embedded/log_database.h"

#include <endian.h>

#include <algorithm>
#include <thread>

#include "absl/strings/numbers.h"
#include "rocksdb/db.h"
#include "rocksdb/write_batch.h"

#include "common/base/status.h"
#include "storage/database/encoding.h"
#include "storage/database/rocksdb_options.h"

namespace coterie {
namespace {

using Recover = rocksdb::WALRecoveryMode;

constexpr const char* kFormatKey = "format";
constexpr const char* kHeaderKey = "header";
constexpr char kEntryPrefix = 's';  // After the other keys, so that the entries end the database.

// It bounds what a start must read again of the write-ahead log.
constexpr size_t kWriteBufferBytes = size_t{16} << 20;

std::string EntryKey(Sequence first) { return kEntryPrefix + std::string(BytesOf(htobe64(first))); }

std::string EntryValue(const LogEntry& entry) {
  return std::string(BytesOf(entry.last))
      .append(BytesOf(ToMicros(entry.time)))
      .append(entry.changes);
}

absl::Status Damaged(std::string_view how) {
  return LogHasLost(fmt::format("the change log is damaged ({})", how));
}

absl::Status FromLogStatus(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNoSpace())
    return ResourceExhausted("the change log's disk is full; free some disk space");
  if (!status.IsIOError() || status.IsPathNotFound()) return Damaged(status.ToString());
  return Unavailable("the change log cannot be used ({}); check its folder and its disk",
                     status.ToString());
}

absl::StatusOr<LogEntry> EntryAt(const rocksdb::Iterator& iterator) {
  RETURN_IF_ERROR(FromLogStatus(iterator.status()));
  if (!iterator.Valid()) return Damaged("it has no entry");
  std::string_view key = iterator.key().ToStringView().substr(1);
  std::string_view value = iterator.value().ToStringView();
  LogEntry entry;
  int64_t micros = 0;
  if (!Take(key, entry.first) || !Take(value, entry.last) || !Take(value, micros))
    return Damaged("an entry is cut short");
  entry.first = be64toh(entry.first);
  entry.time = FromMicros(micros);
  entry.changes = value;
  return entry;
}

rocksdb::Options LogOptions(Recover recovery) {
  rocksdb::Options options = PortableOptions();
  options.wal_recovery_mode = recovery;
  options.write_buffer_size = kWriteBufferBytes;
  options.compression = rocksdb::kLZ4Compression;
  options.max_file_opening_threads = 1;
  return options;
}

rocksdb::WriteOptions Synced() {
  rocksdb::WriteOptions options;
  options.sync = true;
  return options;
}

// It changes before RocksDB deletes any file that a reader could need.
std::string StateOfManifest(const Path& folder) {
  const std::string name(Trim(ReadFile(folder / "CURRENT").value_or("")));
  std::error_code ignored;
  return fmt::format("{} {}", name, std::filesystem::file_size(folder / name, ignored));
}

std::vector<Path> FilesOfType(const Path& folder, std::string_view extension) {
  std::vector<Path> files;
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(folder, ignored)) {
    if (file.path().extension() == extension) files.push_back(file.path());
  }
  return files;
}

// A reader also sees records that the writer has yet to sync, and must not build on one that a
// power cut could take back.
absl::Status SyncWriteAheadLogs(const Path& folder) {
  for (const Path& file : FilesOfType(folder, ".log")) {
    if (const absl::Status status = Sync(file); !absl::IsNotFound(status)) RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

}  // namespace

LogDatabase::LogDatabase(Path folder, rocksdb::DB* db) : folder_(std::move(folder)), db_(db) {}
LogDatabase::~LogDatabase() = default;

bool LogDatabase::Exists(const Path& folder) {
  std::error_code error;
  return std::filesystem::exists(folder / "CURRENT", error) || error ||
         std::filesystem::exists(AcknowledgedPath(folder), error) ||
         !FilesOfType(folder, ".sst").empty();
}

absl::Status LogDatabase::Create(const Path& folder, const LogContents& contents) {
  rocksdb::Options options = LogOptions(Recover::kAbsoluteConsistency);
  options.create_if_missing = true;
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromLogStatus(rocksdb::DB::Open(options, folder, &db)));
  LogDatabase log(folder, db);
  for (const LogEntry& entry : contents.entries)
    RETURN_IF_ERROR(FromLogStatus(db->Put({}, EntryKey(entry.first), EntryValue(entry))));
  RETURN_IF_ERROR(log.PutHeader(contents.header));
  return log.BeginAppending();
}

absl::StatusOr<std::unique_ptr<LogDatabase>> LogDatabase::OpenUnchanged(const Path& folder,
                                                                        Recover recovery) {
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromLogStatus(rocksdb::DB::OpenForReadOnly(LogOptions(recovery), folder, &db)));
  return std::unique_ptr<LogDatabase>(new LogDatabase(folder, db));
}

absl::StatusOr<std::unique_ptr<LogDatabase>> LogDatabase::OpenToWrite(const Path& folder) {
  // Opening to write deletes whatever it has passed over, so look first.
  const std::optional<LogMark> acknowledged = ReadMark(AcknowledgedPath(folder));
  Recover recovery = Recover::kTolerateCorruptedTailRecords;
  auto look = OpenUnchanged(folder, recovery);
  // A record that fails its checksum is a torn one if it comes after the mark.
  if (absl::IsDataLoss(look.status()) && acknowledged)
    look = OpenUnchanged(folder, recovery = Recover::kPointInTimeRecovery);
  RETURN_IF_ERROR(look.status());
  RETURN_IF_ERROR((*look)->CheckWhole(acknowledged));
  // Damage to entries that no start reads would otherwise stop the writes at the next compaction.
  RETURN_IF_ERROR(FromLogStatus((*look)->db_->VerifyChecksum()));
  look->reset();
  rocksdb::DB* db = nullptr;
  const absl::Status opened = FromLogStatus(rocksdb::DB::Open(LogOptions(recovery), folder, &db));
  if (opened.ok()) return std::unique_ptr<LogDatabase>(new LogDatabase(folder, db));
  if (!absl::IsResourceExhausted(opened)) return opened;
  ASSIGN_OR_RETURN(std::unique_ptr<LogDatabase> readable, OpenUnchanged(folder, recovery));
  readable->can_write_ = opened;
  return readable;
}

absl::StatusOr<std::unique_ptr<LogDatabase>> LogDatabase::OpenToRead(const Path& folder) {
  constexpr int kAttempts = 50;
  constexpr auto kPause = std::chrono::milliseconds(100);
  for (int attempt = 0; attempt < kAttempts; ++attempt, std::this_thread::sleep_for(kPause)) {
    const std::string before = StateOfManifest(folder);
    const std::optional<LogMark> acknowledged = ReadMark(AcknowledgedPath(folder));
    rocksdb::DB* db = nullptr;
    absl::Status status = FromLogStatus(rocksdb::DB::OpenAsSecondary(
        LogOptions(Recover::kTolerateCorruptedTailRecords), folder, folder, &db));
    std::unique_ptr<LogDatabase> log(new LogDatabase(folder, db));
    if (status.ok()) status = log->CheckWhole(acknowledged);
    if (before != StateOfManifest(folder)) continue;
    RETURN_IF_ERROR(status);
    RETURN_IF_ERROR(SyncWriteAheadLogs(folder));
    return log;
  }
  return Unavailable("the change log in {} does not hold still; try again", folder.string());
}

// As it is, the database gives what is left of a damaged table, and its write-ahead log up to the
// first fault. Repaired, it gives what follows that. (kSkipAnyCorruptedRecords would too, but
// RocksDB 7.8 then loops forever on a record whose type is damaged.)
absl::StatusOr<LogContents> LogDatabase::Salvage(const Path& folder) {
  LogContents contents{.acknowledged = ReadMark(AcknowledgedPath(folder))};
  if (FilesOfType(folder, ".sst").empty() && FilesOfType(folder, ".log").empty()) return contents;
  const auto read = [&] {
    const auto log = OpenUnchanged(folder, Recover::kPointInTimeRecovery);
    const absl::Status status = log.ok() ? (*log)->AddReadable(contents) : log.status();
    return absl::IsDataLoss(status) ? absl::OkStatus() : status;
  };
  RETURN_IF_ERROR(read());
  // The repair would read these, and may fail at them.
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    if (file.path().extension() != ".sst" && file.path().extension() != ".log")
      RETURN_IF_ERROR(RemoveAll(file.path()));
  }
  RETURN_IF_ERROR(
      FromLogStatus(rocksdb::RepairDB(folder, LogOptions(Recover::kPointInTimeRecovery))));
  RETURN_IF_ERROR(read());
  std::vector<LogEntry>& entries = contents.entries;
  std::ranges::stable_sort(entries, {}, &LogEntry::first);
  entries.erase(std::ranges::unique(entries, {}, &LogEntry::first).begin(), entries.end());
  return contents;
}

absl::Status LogDatabase::AddReadable(LogContents& contents) const {
  if (const absl::Status format = ReadFormat().status(); !absl::IsDataLoss(format))
    RETURN_IF_ERROR(format);
  std::string header;
  if (contents.header.id().empty() && db_->Get({}, kHeaderKey, &header).ok())
    contents.header.ParseFromString(header);
  // Ever longer steps find the far side of a damaged block.
  for (Sequence next = 0, step = 1; step != 0; next += step, step *= 2) {
    const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
    for (iterator->Seek(EntryKey(next)); iterator->Valid(); iterator->Next()) {
      ASSIGN_OR_RETURN(const LogEntry entry, EntryAt(*iterator));
      contents.entries.push_back(entry);
      next = entry.last;
      step = 1;
    }
    if (iterator->status().ok()) break;
  }
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> LogDatabase::ReadFormat() const {
  std::string value;
  RETURN_IF_ERROR(FromLogStatus(db_->Get({}, kFormatKey, &value)));
  uint64_t format = 0;
  RETURN_IF_ERROR(CheckLogFormat(absl::SimpleAtoi(value, &format) ? format : UINT64_MAX));
  return format;
}

absl::Status LogDatabase::CheckWhole(const std::optional<LogMark>& acknowledged) const {
  ASSIGN_OR_RETURN(const uint64_t format, ReadFormat());
  ASSIGN_OR_RETURN(const LogState state, Inspect());
  if (acknowledged && state.end.sequence < acknowledged->position.sequence) {
    return Damaged(fmt::format("it ends at {}, and changes up to {} were acknowledged",
                               state.end.sequence, acknowledged->position.sequence));
  }
  if (!acknowledged && format > 1) return Damaged("its file ACKNOWLEDGED cannot be read");
  if (!acknowledged && FilesOfType(folder_, ".log").empty())
    return Damaged("its write-ahead file is missing");
  return CheckWriteAheadLogHasNoGap();
}

// The other files have checksums that RocksDB heeds.
absl::Status LogDatabase::CheckWriteAheadLogHasNoGap() const {
  std::vector<rocksdb::LiveFileMetaData> tables;
  db_->GetLiveFilesMetaData(&tables);
  std::string last_in_tables = EntryKey(0);
  for (const auto& table : tables) last_in_tables = std::max(last_in_tables, table.largestkey);
  std::optional<Sequence> before;
  const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
  for (iterator->Seek(last_in_tables); iterator->Valid(); iterator->Next()) {
    ASSIGN_OR_RETURN(const LogEntry entry, EntryAt(*iterator));
    if (before && entry.first != *before + 1)
      return Damaged(
          fmt::format("it lacks the changes from {} to {}", *before + 1, entry.first - 1));
    before = entry.last;
  }
  return FromLogStatus(iterator->status());
}

absl::Status LogDatabase::BeginAppending() {
  ASSIGN_OR_RETURN(const LogState state, Inspect());
  ASSIGN_OR_RETURN(MarkWriter mark,
                   MarkWriter::Open(AcknowledgedPath(folder_), {state.end, state.header.id()}));
  acknowledged_.emplace(std::move(mark));
  if (ReadFormat().value_or(0) == kLogFormat) return absl::OkStatus();
  RETURN_IF_ERROR(FromLogStatus(db_->Put(Synced(), kFormatKey, std::to_string(kLogFormat))));
  // Out of the write-ahead log, so that it is not lost with that.
  return FromLogStatus(db_->Flush({}));
}

absl::Status LogDatabase::Put(const LogEntry& entry) {
  if (!acknowledged_) RETURN_IF_ERROR(BeginAppending());
  RETURN_IF_ERROR(FromLogStatus(db_->Put(Synced(), EntryKey(entry.first), EntryValue(entry))));
  return acknowledged_->Write(entry.end());
}

absl::Status LogDatabase::PutHeader(const stored::LogHeader& header) {
  RETURN_IF_ERROR(FromLogStatus(db_->Put(Synced(), kHeaderKey, header.SerializeAsString())));
  return FromLogStatus(db_->Flush({}));
}

absl::StatusOr<bool> LogDatabase::Scan(Sequence from, uint32_t count,
                                       const ChangeLog::Visitor& visit) const {
  const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
  iterator->SeekForPrev(EntryKey(from));
  RETURN_IF_ERROR(FromLogStatus(iterator->status()));
  if (!iterator->Valid() || iterator->key()[0] != kEntryPrefix) iterator->Seek(EntryKey(0));
  uint32_t visited = 0;
  do {
    ASSIGN_OR_RETURN(const LogEntry entry, EntryAt(*iterator));
    RETURN_IF_ERROR(visit(entry));
    if (visited++ == count) return true;
    iterator->Next();
  } while (iterator->Valid());
  RETURN_IF_ERROR(FromLogStatus(iterator->status()));
  return false;
}

absl::StatusOr<LogState> LogDatabase::Inspect() const {
  LogState state;
  std::string header;
  if (const rocksdb::Status status = db_->Get({}, kHeaderKey, &header); !status.IsNotFound())
    RETURN_IF_ERROR(FromLogStatus(status));
  if (!state.header.ParseFromString(header)) return Damaged("its header cannot be read");
  const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator({}));
  iterator->Seek(EntryKey(0));
  ASSIGN_OR_RETURN(const LogEntry first, EntryAt(*iterator));
  if (!first.changes.empty()) return Damaged("its start is missing");
  state.trimmed = first.end();
  iterator->SeekToLast();
  ASSIGN_OR_RETURN(const LogEntry last, EntryAt(*iterator));
  state.end = last.end();
  return state;
}

absl::Status LogDatabase::Trim(Sequence through, std::chrono::seconds keep) {
  const LogTime cutoff = LogTimeNow() - keep;
  LogEntry edge;
  const auto advance = [&](const LogEntry& entry) {
    if (entry.last > through || entry.time > cutoff) return absl::CancelledError("");
    edge = {entry.first, entry.last, entry.time};
    return absl::OkStatus();
  };
  const absl::Status scanned = Scan(0, UINT32_MAX, advance).status();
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
