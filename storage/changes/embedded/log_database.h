#pragma once

#include <memory>

#include "storage/changes/change_log.h"

namespace rocksdb {
class DB;
}  // namespace rocksdb

namespace coterie {

// The RocksDB database of an embedded log; docs/index-format.md has its layout. Reading is
// thread-safe, also beside one thread that appends and one that trims.
class LogDatabase {
 public:
  // Only one process at a time may. A new database starts after `start`. A last record that a crash
  // left torn is dropped, and other damage fails with DATA_LOSS.
  static absl::StatusOr<std::unique_ptr<LogDatabase>> OpenToWrite(const Path& folder,
                                                                  Sequence start);

  // What is durable at this moment, whether or not another process is writing.
  static absl::StatusOr<std::unique_ptr<LogDatabase>> OpenToRead(const Path& folder);

  static bool Exists(const Path& folder);

  ~LogDatabase();

  // As in ChangeLog. After a failure to write, it must be opened again.
  absl::Status Put(const LogEntry& entry);
  absl::Status Scan(Sequence after, const ChangeLog::Visitor& visit) const;
  absl::StatusOr<LogBounds> Bounds() const;
  absl::Status Trim(Sequence through, std::chrono::seconds keep);

 private:
  explicit LogDatabase(rocksdb::DB* db);

  // Whether no whole record follows the damage in the write-ahead log.
  static absl::StatusOr<bool> IsOnlyTailDamaged(const Path& folder);

  // False for a database that has nothing in it yet.
  absl::StatusOr<bool> CheckFormat() const;

  std::unique_ptr<rocksdb::DB> db_;
};

}  // namespace coterie
