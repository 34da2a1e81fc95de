#include "storage/database/database.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "rocksdb/cache.h"
#include "rocksdb/db.h"
#include "rocksdb/perf_level.h"
#include "rocksdb/statistics.h"
#include "rocksdb/table.h"

#include "storage/database/chunk_places.h"
#include "storage/database/copied_arrays.h"
#include "storage/database/encoding.h"
#include "storage/database/rocksdb_status.h"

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

Table::Table(const Database& database, rocksdb::ColumnFamilyHandle& family)
    : database_(&database), db_(database.db_.get()), family_(&family) {}

absl::StatusOr<std::optional<std::string>> Table::Get(std::string_view key, bool fill_cache) const {
  rocksdb::SetPerfLevel(rocksdb::kDisable);  // For this thread. Its counters are on by default.
  std::string value;
  const rocksdb::Status status =
      db_->Get(fill_cache ? rocksdb::ReadOptions() : PastTheCache(), family_, key, &value);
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

std::vector<Path> Table::Files() const {
  rocksdb::ColumnFamilyMetaData about;
  db_->GetColumnFamilyMetaData(family_, &about);
  std::map<uint64_t, Path> by_number;
  for (const rocksdb::LevelMetaData& level : about.levels) {
    for (const rocksdb::SstFileMetaData& file : level.files)
      by_number[file.file_number] = Path(file.directory) / file.relative_filename;
  }
  std::vector<Path> paths;
  for (const auto& [number, path] : by_number) paths.push_back(path);
  return paths;
}

absl::StatusOr<Array<std::byte>> Table::MapArray(std::string_view name) const {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, Get(ArrayKey(name)));
  std::string_view rest = value ? *value : std::string_view();
  uint64_t bytes = 0;
  if (!Take(rest, bytes)) return Damaged(fmt::format("it has no array {}", name));
  if (bytes < kPageBytes && rest.size() == bytes) {
    const std::span<const std::byte> content = std::as_bytes(std::span(rest));
    return Array<std::byte>(std::vector(content.begin(), content.end()));
  }

  // The chunks in the same file as the size have their offsets beside it.
  const bool has_offsets = !rest.empty();
  const uint64_t chunk_bytes = has_offsets ? kChunkBytes : ChunkBytesOf(bytes);
  std::vector<File> files;
  uint64_t room = 0;
  for (const Path& path : Files()) {
    ASSIGN_OR_RETURN(File file, File::Open(path, O_RDONLY));
    room += lseek(files.emplace_back(std::move(file)).descriptor(), 0, SEEK_END);
  }
  std::vector<Extent> chunks;
  for (uint64_t offset = 0; bytes > 0 && (has_offsets ? Take(rest, offset) : bytes <= room);
       bytes -= chunks.back().bytes)
    chunks.push_back({offset, std::min(bytes, chunk_bytes)});
  if (bytes > 0 || chunks.empty()) return Damaged(fmt::format("the array {} is cut short", name));

  const std::optional<std::vector<FileExtent>> places = FindChunks(files, name, chunks);
  // A machine with larger pages has to copy.
  if (!places) return CopyChunks(name, chunks);
  ASSIGN_OR_RETURN(const Array<std::byte> array, MapExtents(family_->GetName(), *places));
  const std::scoped_lock lock(database_->mutex_);
  return database_->mapped_.emplace_back(array);
}

absl::StatusOr<Array<std::byte>> Table::CopyChunks(std::string_view name,
                                                   std::span<const Extent> chunks) const {
  std::vector<std::byte> content;
  for (size_t chunk = 0; chunk < chunks.size(); ++chunk) {
    ASSIGN_OR_RETURN(const std::optional<std::string> value,
                     Get(ChunkKey(name, chunk), /*fill_cache=*/false));
    if (!value || value->size() / kPageBytes * kPageBytes < chunks[chunk].bytes)
      return Damaged(fmt::format("the array {} is cut short", name));
    const auto* first =
        reinterpret_cast<const std::byte*>(value->data() + (value->size() % kPageBytes));
    content.insert(content.end(), first, first + chunks[chunk].bytes);
  }
  copied_array_bytes += content.size();
  return Array<std::byte>(std::move(content));
}

absl::Status Table::Damaged(std::string_view what) const {
  return DataLoss("the table {} is damaged: {}; rebuild the index", family_->GetName(), what);
}

Database::Database() = default;
Database::~Database() = default;

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const Path& folder,
                                                         std::optional<size_t> cache_bytes) {
  rocksdb::BlockBasedTableOptions blocks;
  blocks.block_cache = rocksdb::NewLRUCache(cache_bytes.value_or(0));
  rocksdb::Options options;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(blocks));
  options.allow_mmap_reads = !cache_bytes;
  options.advise_random_on_open = cache_bytes.has_value();  // It turns off the readahead.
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
  return Table(*this, *family->second);
}

void Database::TouchMappedPages(const std::stop_token& stop) const {
  const std::scoped_lock lock(mutex_);
  for (const Array<std::byte>& array : mapped_) {
    const volatile std::byte* const bytes = array.data();
    for (size_t i = 0; i < array.size() && !stop.stop_requested(); i += kPageBytes)
      static_cast<void>(bytes[i]);
  }
}

CacheCounts BlockCacheCounts() {
  return {.hits = SharedStatistics()->getTickerCount(rocksdb::BLOCK_CACHE_HIT),
          .misses = SharedStatistics()->getTickerCount(rocksdb::BLOCK_CACHE_MISS)};
}

}  // namespace coterie
