#include "storage/database/database_writer.h"

#include <set>
#include <utility>

#include "google/protobuf/io/coded_stream.h"
#include "rocksdb/db.h"
#include "rocksdb/sst_file_writer.h"
#include "rocksdb/table.h"

#include "storage/database/encoding.h"
#include "storage/database/rocksdb_options.h"
#include "storage/database/rocksdb_status.h"

namespace coterie {
namespace {

rocksdb::Options WriteOptions(Layout layout) {
  // Values are large and keys are short, so a key stored whole costs little, and a read is faster.
  rocksdb::BlockBasedTableOptions blocks;
  blocks.block_restart_interval = 1;
  blocks.block_size = kPageBytes;
  blocks.block_align = layout == Layout::kMapped;
  rocksdb::Options options = PortableOptions(blocks);
  options.create_if_missing = true;
  options.error_if_exists = true;
  options.compression = layout == Layout::kMapped ? rocksdb::kNoCompression : rocksdb::kZSTD;
  options.compression_opts.level = 1;
  options.disable_auto_compactions = true;
  return options;
}

}  // namespace

void TableWriter::Put(std::string_view key, std::string_view value) {
  if (!status_.ok()) return;
  status_ = FromRocksDb(file_.Put(key, value));
  record_.set_entries(record_.entries() + 1);
  record_.set_crc32(Crc32(value, Crc32(key, record_.crc32())));
}

uint64_t TableWriter::PutChunk(const std::string& key, std::string_view bytes) {
  // A value this large starts a block, and so a page. Before it come three varints (no shared
  // bytes, the key's length and the value's), the key, and eight bytes that RocksDB adds to a key.
  constexpr size_t kKeySuffixBytes = 8;
  const auto varint_bytes = google::protobuf::io::CodedOutputStream::VarintSize64;
  const size_t padded = WholePages(bytes.size());
  const size_t header = 1 + varint_bytes(key.size() + kKeySuffixBytes) +
                        varint_bytes(padded + kPageBytes - 1) + key.size() + kKeySuffixBytes;
  std::string value(kPageBytes - header - key.size(), '\0');
  value.reserve(padded + kPageBytes);
  value.append(key).append(bytes).append(padded - bytes.size(), '\0');
  Put(key, value);
  return file_.FileSize() + kPageBytes;  // The blocks before this one have been written.
}

void TableWriter::PutArray(std::string_view name, std::span<const std::byte> bytes) {
  const std::string_view content(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  std::string description(BytesOf(uint64_t{content.size()}));
  if (content.size() < kPageBytes) return Put(ArrayKey(name), description.append(content));
  for (size_t chunk = 0; chunk * kChunkBytes < content.size(); ++chunk) {
    description +=
        BytesOf(PutChunk(ChunkKey(name, chunk), content.substr(chunk * kChunkBytes, kChunkBytes)));
  }
  Put(ArrayKey(name), description);
}

absl::StatusOr<std::unique_ptr<DatabaseWriter>> DatabaseWriter::Create(const Path& folder) {
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromRocksDb(rocksdb::DB::Open(WriteOptions(Layout::kMapped), folder, &db)));
  return std::unique_ptr<DatabaseWriter>(
      new DatabaseWriter(folder, std::unique_ptr<rocksdb::DB>(db)));
}

DatabaseWriter::DatabaseWriter(Path folder, std::unique_ptr<rocksdb::DB> db)
    : folder_(std::move(folder)), db_(std::move(db)) {}

DatabaseWriter::~DatabaseWriter() = default;

absl::Status DatabaseWriter::WriteTable(const std::string& name,
                                        const std::function<void(TableWriter&)>& fill,
                                        Layout layout) {
  const rocksdb::Options options = WriteOptions(layout);
  rocksdb::ColumnFamilyHandle* handle = nullptr;
  RETURN_IF_ERROR(FromRocksDb(db_->CreateColumnFamily(options, name, &handle)));
  const std::unique_ptr<rocksdb::ColumnFamilyHandle> family(handle);

  const Path path = folder_ / (name + ".part");
  rocksdb::SstFileWriter file(rocksdb::EnvOptions(), options, family.get(),
                              /*invalidate_page_cache=*/false);
  RETURN_IF_ERROR(FromRocksDb(file.Open(path)));
  v1::Manifest::Table& record = tables_.emplace_back();
  record.set_name(name);
  TableWriter table(file, record);
  fill(table);
  RETURN_IF_ERROR(At("writing the table " + name, table.status_));

  // RocksDB refuses a file with no keys, so an empty table is a column family without files.
  if (record.entries() == 0) return FromRocksDb(options.env->DeleteFile(path));
  RETURN_IF_ERROR(FromRocksDb(file.Finish()));
  record.set_bytes(file.FileSize());
  rocksdb::IngestExternalFileOptions ingest;
  ingest.move_files = true;
  ingest.write_global_seqno = false;
  if (db_->IngestExternalFile(family.get(), {path}, ingest).ok()) return absl::OkStatus();
  // RocksDB moves a file by a hard link. Where there are none, link(2) fails with EPERM or ENOSYS,
  // which RocksDB does not take as a reason to copy.
  ingest.move_files = false;
  RETURN_IF_ERROR(FromRocksDb(db_->IngestExternalFile(family.get(), {path}, ingest)));
  return FromRocksDb(options.env->DeleteFile(path));
}

absl::Status DatabaseWriter::Finish(v1::Manifest& manifest) {
  RETURN_IF_ERROR(FromRocksDb(db_->Close()));
  db_.reset();
  manifest.mutable_tables()->Assign(tables_.begin(), tables_.end());

  std::error_code error;
  const std::set<Path> paths(std::filesystem::directory_iterator(folder_, error), {});
  if (error) return FileError("list", folder_, error.value());
  for (const Path& path : paths) {
    // Only a writer reads these, and they outweigh a small index.
    if (path.filename().string().starts_with("OPTIONS-") && std::filesystem::remove(path, error))
      continue;
    RETURN_IF_ERROR(Sync(path));
    ASSIGN_OR_RETURN(const FileDigest digest, DigestFile(path));
    v1::Manifest::File& file = *manifest.add_files();
    file.set_name(path.filename());
    file.set_bytes(digest.bytes);
    file.set_crc32(digest.crc32);
  }
  return Sync(folder_);
}

}  // namespace coterie
