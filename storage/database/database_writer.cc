#include "storage/database/database_writer.h"

#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>
#include <set>
#include <utility>

#include "rocksdb/db.h"
#include "rocksdb/env.h"
#include "rocksdb/sst_file_reader.h"
#include "rocksdb/table_properties.h"

#include "storage/database/encoding.h"
#include "storage/database/rocksdb_status.h"

namespace coterie {
namespace {

// RocksDB opens a file that it ingests for writing, only to sync it, which Finish does too. A
// server that has a linked file mapped would take that for an overwrite; see overwrite_guard.h.
rocksdb::Env& EnvThatNeverReopens() {
  static class : public rocksdb::EnvWrapper {
   public:
    using EnvWrapper::EnvWrapper;
    rocksdb::Status ReopenWritableFile(const std::string& /*path*/,
                                       std::unique_ptr<rocksdb::WritableFile>* /*file*/,
                                       const rocksdb::EnvOptions& /*options*/) override {
      return rocksdb::Status::NotSupported();
    }
  } env(rocksdb::Env::Default());
  return env;
}

// Some early files name their table by its number, which another database gives to another table.
bool FitsAnyTable(const Path& path) {
  rocksdb::SstFileReader file(WriteOptions(Layout::kMapped));
  return file.Open(path).ok() &&
         file.GetTableProperties()->column_family_id ==
             rocksdb::TablePropertiesCollectorFactory::Context::kUnknownColumnFamily;
}

bool HoldsAt(const ArrayPart& part, std::span<const std::byte> stored) {
  // Short at first, as most arrays that differ do so early.
  std::vector<std::byte> piece(kPageBytes);
  for (uint64_t done = 0; done < part.bytes;) {
    piece.resize(std::min({2 * piece.size(), kChunkBytes, part.bytes - done}));
    part.read(done, piece);
    if (std::memcmp(piece.data(), &stored[done], piece.size()) != 0) return false;
    done += piece.size();
  }
  return true;
}

}  // namespace

absl::StatusOr<std::unique_ptr<DatabaseWriter>> DatabaseWriter::Create(const Path& folder) {
  rocksdb::Options options = WriteOptions(Layout::kMapped);
  options.env = &EnvThatNeverReopens();
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromRocksDb(rocksdb::DB::Open(options, folder, &db)));
  return std::unique_ptr<DatabaseWriter>(
      new DatabaseWriter(folder, std::unique_ptr<rocksdb::DB>(db)));
}

absl::StatusOr<std::unique_ptr<DatabaseWriter>> DatabaseWriter::Join(const DatabaseWriter* of_root,
                                                                     Communicator& communicator) {
  // A folder of the same path may be another disk's. A file of a random name tells.
  std::string mark;
  if (of_root != nullptr) {
    mark = std::filesystem::absolute(of_root->folder_) /
           fmt::format("{}.mark", std::random_device()());
    RETURN_IF_ERROR(ReplaceFile(mark, ""));
  }
  mark = communicator.Gather(mark, Communicator::kAll)[0];
  const Path folder = Path(mark).parent_path();
  const bool is_shared = access(mark.c_str(), F_OK) == 0 && access(folder.c_str(), W_OK) == 0;
  communicator.Gather("", Communicator::kAll);
  if (of_root == nullptr)
    return std::unique_ptr<DatabaseWriter>(new DatabaseWriter(is_shared ? folder : "", nullptr));
  RETURN_IF_ERROR(RemoveAll(mark));
  return nullptr;
}

DatabaseWriter::DatabaseWriter(Path folder, std::unique_ptr<rocksdb::DB> db)
    : folder_(std::move(folder)), db_(std::move(db)) {}

DatabaseWriter::~DatabaseWriter() = default;

void DatabaseWriter::LinkUnchanged(const Database& earlier, const v1::Manifest& manifest) {
  earlier_ = &earlier;
  earlier_manifest_ = &manifest;
}

absl::Status DatabaseWriter::WriteTable(const std::string& name,
                                        const std::function<void(TableWriter&)>& fill,
                                        Layout layout) {
  TableWriter table(folder_ / (name + ".part"), layout);
  fill(table);
  RETURN_IF_ERROR(At("writing the table " + name, table.Finish()));
  TableFiles files{.digest = table.TakeDigest()};
  if (!table.is_empty()) files.paths.push_back(table.path());
  return Ingest(name, files, layout);
}

absl::Status DatabaseWriter::WriteArrays(const std::string& name, const TableArrays& arrays,
                                         Communicator& communicator) {
  if (IsUnchanged(name, arrays, communicator)) {
    // Not every file system has hard links, and not every file can be linked.
    const absl::StatusOr<TableFiles> links =
        communicator.is_root() ? LinkFiles(name) : TableFiles();
    if (SumOverRanks(communicator, links.ok() ? 0 : 1) == 0) {
      return communicator.is_root() ? Ingest(name, *links, Layout::kMapped) : absl::OkStatus();
    }
  }
  const absl::StatusOr<TableFiles> files =
      WriteArrayFiles(arrays, folder_.empty() ? "" : (folder_ / name).string(), communicator);
  RETURN_IF_ERROR(At("writing the table " + name, files.status()));
  return communicator.is_root() ? Ingest(name, *files, Layout::kMapped) : absl::OkStatus();
}

bool DatabaseWriter::IsUnchanged(const std::string& name, const TableArrays& arrays,
                                 Communicator& communicator) const {
  if (earlier_ == nullptr || !earlier_->Has(name)) return false;
  const Table table = earlier_->table(name).value();
  return std::ranges::all_of(arrays, [&](const auto& array) {
    const std::vector<uint64_t> sizes = JoinValues(communicator, std::vector{array.second.bytes});
    const auto before = [&](uint32_t rank) {
      return std::accumulate(sizes.data(), sizes.data() + rank, uint64_t{0});
    };
    const absl::StatusOr<Array<std::byte>> stored = table.MapArray(array.first);
    const bool is_same = stored.ok() && stored->size() == before(communicator.size()) &&
                         HoldsAt(array.second, stored->subspan(before(communicator.rank())));
    return SumOverRanks(communicator, is_same ? 0 : 1) == 0;
  });
}

absl::StatusOr<TableFiles> DatabaseWriter::LinkFiles(const std::string& name) const {
  const auto record =
      std::ranges::find(earlier_manifest_->tables(), name, &v1::Manifest::Table::name);
  if (record == earlier_manifest_->tables().end()) return NotFound("no table {}", name);
  TableFiles files{.digest = {.entries = record->entries(), .content = {.crc32 = record->crc32()}}};
  const std::vector<Path> paths = earlier_->table(name)->Files();
  if (!std::ranges::all_of(paths, FitsAnyTable))
    return FailedPrecondition("the files of {} cannot be linked; write it anew", name);
  std::error_code error;
  for (const Path& path : paths) {
    if (!error)
      std::filesystem::create_hard_link(
          path, files.paths.emplace_back(folder_ / (path.filename() += ".link")), error);
  }
  if (!error) return files;
  for (const Path& path : files.paths) RETURN_IF_ERROR(RemoveAll(path));
  return FileError("link", name, error.value());
}

// The file with the arrays' sizes goes last, so that a search for one ends in it.
absl::Status DatabaseWriter::Ingest(const std::string& name, const TableFiles& files,
                                    Layout layout) {
  rocksdb::ColumnFamilyHandle* handle = nullptr;
  RETURN_IF_ERROR(FromRocksDb(db_->CreateColumnFamily(WriteOptions(layout), name, &handle)));
  const std::unique_ptr<rocksdb::ColumnFamilyHandle> family(handle);
  v1::Manifest::Table& record = tables_.emplace_back();
  record.set_name(name);
  record.set_entries(files.digest.entries);
  record.set_crc32(files.digest.content.crc32);
  for (const Path& path : files.paths) {
    std::error_code error;
    record.set_bytes(record.bytes() + std::filesystem::file_size(path, error));
    if (error) return FileError("find", path, error.value());
    rocksdb::IngestExternalFileOptions ingest;
    ingest.move_files = true;
    ingest.write_global_seqno = false;
    if (db_->IngestExternalFile(family.get(), {path}, ingest).ok()) continue;
    // RocksDB moves a file by a hard link. Where there are none, link(2) fails with EPERM or
    // ENOSYS, which RocksDB does not take as a reason to copy.
    ingest.move_files = false;
    RETURN_IF_ERROR(FromRocksDb(db_->IngestExternalFile(family.get(), {path}, ingest)));
    RETURN_IF_ERROR(RemoveAll(path));
  }
  return absl::OkStatus();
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
