#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/files/files.h"

namespace rocksdb {
class DB;
class SstFileWriter;
}  // namespace rocksdb

namespace coterie {

// Takes one table's entries, in ascending order of key. After a failure it ignores the rest, and
// DatabaseWriter::WriteTable reports that failure.
class TableWriter {
 public:
  void Put(std::string_view key, std::string_view value);

  // Stores bytes of any length for Table::MapArray. The table must be Layout::kMapped.
  void PutArray(std::string_view name, std::span<const std::byte> bytes);

  bool ok() const { return status_.ok(); }

 private:
  friend class DatabaseWriter;

  TableWriter(rocksdb::SstFileWriter& file, v1::Manifest::Table& record)
      : file_(file), record_(record) {}

  // Returns where `bytes` start in the file.
  uint64_t PutChunk(const std::string& key, std::string_view bytes);

  rocksdb::SstFileWriter& file_;
  v1::Manifest::Table& record_;
  absl::Status status_;
};

enum class Layout : uint8_t {
  kMapped,      // Uncompressed, with each block on a page: for arrays that are read in place.
  kCompressed,  // For values that are read one at a time, through the block cache.
};

// Makes a new RocksDB database, one table at a time. Not thread-safe.
class DatabaseWriter {
 public:
  static absl::StatusOr<std::unique_ptr<DatabaseWriter>> Create(const Path& folder);
  ~DatabaseWriter();

  // Adds the table `name`, with whatever `fill` puts in it.
  absl::Status WriteTable(const std::string& name, const std::function<void(TableWriter&)>& fill,
                          Layout layout);

  // Closes the database, syncs it, and lists its tables and files in `manifest`.
  absl::Status Finish(v1::Manifest& manifest);

 private:
  DatabaseWriter(Path folder, std::unique_ptr<rocksdb::DB> db);

  Path folder_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<v1::Manifest::Table> tables_;
};

}  // namespace coterie
