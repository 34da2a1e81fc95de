#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/containers/array.h"
#include "storage/files/files.h"
#include "storage/files/mapped_file.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
}  // namespace rocksdb

namespace coterie {

class Database;

// Reads one table. Thread-safe, cheap to copy, and valid while its Database is.
class Table {
 public:
  using Visitor = std::function<absl::Status(std::string_view key, std::string_view value)>;

  // Through the block cache. Nothing if there is no such key.
  absl::StatusOr<std::optional<std::string>> Get(std::string_view key,
                                                 bool fill_cache = true) const;

  // Every entry, in order, until `visit` fails.
  absl::Status Scan(const Visitor& visit) const;

  // In the order in which they were added.
  std::vector<Path> Files() const;

  // What DatabaseWriter::WriteArrays wrote, mapped from the table's files where it lies. The result
  // may outlive the Database.
  absl::StatusOr<Array<std::byte>> MapArray(std::string_view name) const;

  // The error for a table whose content makes no sense.
  absl::Status Damaged(std::string_view what) const;

 private:
  friend class Database;

  Table(const Database& database, rocksdb::ColumnFamilyHandle& family);

  absl::StatusOr<Array<std::byte>> CopyChunks(std::string_view name,
                                              std::span<const Extent> chunks) const;

  const Database* database_;
  rocksdb::DB* db_;
  rocksdb::ColumnFamilyHandle* family_;
};

// A finished database, open read-only. It writes nothing to its folder. Thread-safe.
class Database {
 public:
  // Without `cache_bytes`, blocks are read where they lie in mapped files, which suits one pass.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const Path& folder,
                                                        std::optional<size_t> cache_bytes);
  ~Database();

  bool Has(std::string_view table) const { return families_.contains(table); }

  // Fails with DATA_LOSS if there is no such table. Ask Has about those that are optional.
  absl::StatusOr<Table> table(std::string_view name) const;

  // Reads a byte of each page of the arrays that have been mapped. Even from the page cache, the
  // first read of a page is a fault, and a query to a large index meets hundreds of pages.
  void TouchMappedPages(const std::stop_token& stop = {}) const;

 private:
  friend class Table;

  Database();

  std::unique_ptr<rocksdb::DB> db_;
  std::map<std::string, std::unique_ptr<rocksdb::ColumnFamilyHandle>, std::less<>> families_;
  mutable std::mutex mutex_;
  mutable std::vector<Array<std::byte>> mapped_;
};

// Of all databases that this process has opened.
struct CacheCounts {
  uint64_t hits = 0;
  uint64_t misses = 0;
};
CacheCounts BlockCacheCounts();

}  // namespace coterie
