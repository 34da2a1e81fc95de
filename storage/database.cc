#include "storage/database.h"

#include <algorithm>
#include <cstring>

#include "rocksdb/cache.h"
#include "rocksdb/db.h"
#include "rocksdb/perf_level.h"
#include "rocksdb/statistics.h"
#include "rocksdb/table.h"

#include "storage/encoding.h"
#include "storage/rocksdb_status.h"

namespace coterie {
namespace {

const std::shared_ptr<rocksdb::Statistics>& SharedStatistics() {
  static const std::shared_ptr<rocksdb::Statistics> kStatistics = [] {
    auto statistics = rocksdb::CreateDBStatistics();
    statistics->set_stats_level(rocksdb::kExceptHistogramOrTimers);
    return statistics;
  }();
  return kStatistics;
}

rocksdb::ReadOptions PastTheCache() {
  rocksdb::ReadOptions options;
  options.fill_cache = false;
  return options;
}

}  // namespace

absl::StatusOr<std::optional<std::string>> Table::Get(std::string_view key) const {
  rocksdb::SetPerfLevel(rocksdb::kDisable);  // For this thread. Its counters are on by default.
  std::string value;
  const rocksdb::Status status = db_->Get(rocksdb::ReadOptions(), family_, key, &value);
  if (status.IsNotFound()) return std::nullopt;
  RETURN_IF_ERROR(FromRocksDb(status));
  return value;
}

absl::Status Table::Scan(const Visitor& visit) const {
  const std::unique_ptr<rocksdb::Iterator> entry(db_->NewIterator(PastTheCache(), family_));
  for (entry->SeekToFirst(); entry->Valid(); entry->Next()) {
    RETURN_IF_ERROR(visit(entry->key().ToStringView(), entry->value().ToStringView()));
  }
  return FromRocksDb(entry->status());
}

absl::StatusOr<uint64_t> Table::ArrayBytes(std::string_view name) const {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, Get(name));
  std::string_view header = value ? *value : std::string_view();
  uint64_t bytes = 0;
  if (!Take(header, bytes)) return Damaged(fmt::format("it has no array {}", name));
  return bytes;
}

absl::Status Table::ReadExactly(std::string_view name, std::span<std::byte> bytes) const {
  ASSIGN_OR_RETURN(const uint64_t size, ArrayBytes(name));
  if (size != bytes.size()) return Damaged(fmt::format("the array {} has the wrong size", name));
  for (size_t chunk = 0; !bytes.empty(); ++chunk) {
    rocksdb::PinnableSlice value;
    const rocksdb::Status status = db_->Get(PastTheCache(), family_, ChunkKey(name, chunk), &value);
    if (!status.IsNotFound()) RETURN_IF_ERROR(FromRocksDb(status));
    if (value.size() != std::min(kChunkBytes, bytes.size())) {
      return Damaged(fmt::format("the array {} is cut short", name));
    }
    std::memcpy(bytes.data(), value.data(), value.size());
    bytes = bytes.subspan(value.size());
  }
  return absl::OkStatus();
}

absl::Status Table::Damaged(std::string_view what) const {
  return DataLoss("the table {} is damaged: {}; rebuild the index", family_->GetName(), what);
}

Database::Database() = default;
Database::~Database() = default;

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const Path& folder, size_t cache_bytes) {
  rocksdb::BlockBasedTableOptions blocks;
  blocks.block_cache = rocksdb::NewLRUCache(cache_bytes);
  rocksdb::Options options;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(blocks));
  options.max_file_opening_threads = 1;
  options.max_open_files = -1;  // All stay open, so a version can be deleted while it is served.
  options.statistics = SharedStatistics();

  std::vector<std::string> names;
  RETURN_IF_ERROR(FromRocksDb(rocksdb::DB::ListColumnFamilies(options, folder, &names)));
  std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
  descriptors.reserve(names.size());
  for (const std::string& name : names) descriptors.emplace_back(name, options);

  rocksdb::DB* db = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  RETURN_IF_ERROR(
      FromRocksDb(rocksdb::DB::OpenForReadOnly(options, folder, descriptors, &handles, &db)));
  std::unique_ptr<Database> database(new Database());
  database->db_.reset(db);
  for (rocksdb::ColumnFamilyHandle* handle : handles) {
    database->families_[handle->GetName()].reset(handle);
  }
  return database;
}

absl::StatusOr<Table> Database::table(std::string_view name) const {
  const auto family = families_.find(name);
  if (family == families_.end())
    return DataLoss("the table {} is missing; rebuild the index", name);
  return Table(*db_, *family->second);
}

CacheCounts BlockCacheCounts() {
  return {.hits = SharedStatistics()->getTickerCount(rocksdb::BLOCK_CACHE_HIT),
          .misses = SharedStatistics()->getTickerCount(rocksdb::BLOCK_CACHE_MISS)};
}

}  // namespace coterie
