#pragma once

#include <memory>

#include "storage/files/files.h"
#include "storage/log/change_log.h"
#include "storage/log/log_contents.h"

namespace rocksdb {
class DB;
enum class WALRecoveryMode : char;
}  // namespace rocksdb

namespace coterie {

// The RocksDB database of an embedded log; docs/internals/index-format.md has its layout. Reading
// is thread-safe, also beside one thread that appends and one that trims.
//
// RocksDB takes much damage to its write-ahead log for the end of that, so the folder also has a
// mark of the last change that was acknowledged. Opening fails with DATA_LOSS unless the database
// reaches the mark, and then leaves the files as they are.
class LogDatabase {
 public:
  // Whether the folder has anything of a log, whole or not.
  static bool Exists(const Path& folder);

  // There must be nothing yet.
  static absl::Status Create(const Path& folder, const LogContents& contents);

  // Only one process at a time may. It drops a last record that a crash left torn. On a full
  // disk it still opens, to be read, and `can_write` then says so.
  static absl::StatusOr<std::unique_ptr<LogDatabase>> OpenToWrite(const Path& folder);

  // What is durable at this moment, whether or not another process is writing.
  static absl::StatusOr<std::unique_ptr<LogDatabase>> OpenToRead(const Path& folder);

  // All that can be read of a log that nobody has open. It may change the files.
  static absl::StatusOr<LogContents> Salvage(const Path& folder);

  ~LogDatabase();

  const absl::Status& can_write() const { return can_write_; }

  // As in ChangeLog. After a failure to write, it must be opened again.
  absl::Status Put(const LogEntry& entry);
  absl::StatusOr<bool> Scan(Sequence from, uint32_t count, const ChangeLog::Visitor& visit) const;
  absl::StatusOr<LogState> Inspect() const;
  absl::Status PutHeader(const stored::LogHeader& header);
  absl::Status Trim(Sequence through, std::chrono::seconds keep);

 private:
  LogDatabase(Path folder, rocksdb::DB* db);

  static absl::StatusOr<std::unique_ptr<LogDatabase>> OpenUnchanged(
      const Path& folder, rocksdb::WALRecoveryMode recovery);

  absl::StatusOr<uint64_t> ReadFormat() const;
  absl::Status AddReadable(LogContents& contents) const;

  // Opens the mark, and brings a log of format 1 into this one.
  absl::Status BeginAppending();

  // `acknowledged` must have been read before the database was opened.
  absl::Status CheckWhole(const std::optional<LogMark>& acknowledged) const;
  absl::Status CheckWriteAheadLogHasNoGap() const;

  const Path folder_;
  std::unique_ptr<rocksdb::DB> db_;
  absl::Status can_write_;
  std::optional<MarkWriter> acknowledged_;
};

}  // namespace coterie
