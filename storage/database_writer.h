#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/files.h"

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

  // Stores a vector or a span of plain values, of any length, under the key `name`.
  template <typename Values>
  void PutArray(std::string_view name, const Values& values) {
    const std::span<const std::byte> bytes = std::as_bytes(std::span(values));
    PutChunks(name, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }

  bool ok() const { return status_.ok(); }

 private:
  friend class DatabaseWriter;

  TableWriter(rocksdb::SstFileWriter& file, v1::Manifest::Table& record)
      : file_(file), record_(record) {}

  void PutChunks(std::string_view name, std::string_view bytes);

  rocksdb::SstFileWriter& file_;
  v1::Manifest::Table& record_;
  absl::Status status_;
};

enum class Compression : uint8_t {
  kFast,
  kSmall,  // For large tables whose bytes are skewed but rarely repeat.
};

// Makes a new RocksDB database, one table at a time. Not thread-safe.
class DatabaseWriter {
 public:
  static absl::StatusOr<std::unique_ptr<DatabaseWriter>> Create(const Path& folder);
  ~DatabaseWriter();

  // Adds the table `name`, with whatever `fill` puts in it.
  absl::Status WriteTable(const std::string& name, const std::function<void(TableWriter&)>& fill,
                          Compression compression = Compression::kFast);

  // Closes the database, syncs it, and lists its tables and files in `manifest`.
  absl::Status Finish(v1::Manifest& manifest);

 private:
  DatabaseWriter(Path folder, std::unique_ptr<rocksdb::DB> db);

  Path folder_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<v1::Manifest::Table> tables_;
};

}  // namespace coterie
