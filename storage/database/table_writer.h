#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "storage/files/digest.h"

namespace rocksdb {
struct Options;
class SstFileWriter;
}  // namespace rocksdb

namespace coterie {

enum class Layout : uint8_t {
  kMapped,      // Uncompressed, with each block on a page: for arrays that are read in place.
  kCompressed,  // For values that are read one at a time, through the block cache.
};

rocksdb::Options WriteOptions(Layout layout);

// Of a run of a table's entries.
struct EntriesDigest {
  uint64_t entries = 0;
  FileDigest content;  // Their keys and values.

  void Append(const EntriesDigest& later) {
    entries += later.entries;
    content.Append(later.content);
  }
};

// Writes one file of a table. It takes entries in ascending order of key. After a failure it
// ignores the rest, and Finish reports that failure.
class TableWriter {
 public:
  TableWriter(Path path, Layout layout);
  ~TableWriter();

  void Put(std::string_view key, std::string_view value);

  // Stores up to kChunkBytes for Table::MapArray. The table must be Layout::kMapped.
  void PutArray(std::string_view name, std::span<const std::byte> bytes);

  // Stores a chunk of `bytes`, which `fill` gives, and returns where they start in the file. The
  // entry takes a multiple of `stride` there.
  uint64_t PutChunk(const std::string& key, size_t bytes, size_t stride,
                    const std::function<void(std::span<std::byte>)>& fill);

  bool ok() const { return status_.ok(); }
  const Path& path() const { return path_; }

  // Of the entries since the last call.
  EntriesDigest TakeDigest();

  // RocksDB refuses a file with no keys, so then there is none.
  bool is_empty() const { return file_ == nullptr; }
  absl::Status Finish();

 private:
  Path path_;
  Layout layout_;
  std::unique_ptr<rocksdb::SstFileWriter> file_;
  std::string chunk_;
  EntriesDigest digest_;
  absl::Status status_;
};

}  // namespace coterie
