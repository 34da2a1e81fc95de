#include "storage/database/table_writer.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "google/protobuf/io/coded_stream.h"
#include "rocksdb/sst_file_writer.h"
#include "rocksdb/table.h"

#include "storage/database/encoding.h"
#include "storage/database/rocksdb_options.h"
#include "storage/database/rocksdb_status.h"

namespace coterie {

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

TableWriter::TableWriter(Path path, Layout layout) : path_(std::move(path)), layout_(layout) {}

TableWriter::~TableWriter() = default;

void TableWriter::Put(std::string_view key, std::string_view value) {
  if (file_ == nullptr) {
    rocksdb::EnvOptions writing;
    writing.bytes_per_sync = kChunkBytes;  // The disk works while the next chunk is made.
    // With no column family named in it, a later version can take the file as it is.
    file_ = std::make_unique<rocksdb::SstFileWriter>(writing, WriteOptions(layout_), nullptr,
                                                     /*invalidate_page_cache=*/false);
    status_ = FromRocksDb(file_->Open(path_));
  }
  if (!status_.ok()) return;
  status_ = FromRocksDb(file_->Put(key, value));
  ++digest_.entries;
  digest_.content.Add(key);
  digest_.content.Add(value);
}

uint64_t TableWriter::PutChunk(const std::string& key, size_t bytes, size_t stride,
                               const std::function<void(std::span<std::byte>)>& fill) {
  // A value this large has a block of its own, which starts on a page. Before it come three varints
  // (no shared bytes, the key's length and the value's) and the key. After it comes one more page,
  // for the end of the block.
  constexpr size_t kAround = 2 * kPageBytes;
  const auto varint_bytes = google::protobuf::io::CodedOutputStream::VarintSize64;
  const size_t padded = ((bytes + kAround + stride - 1) / stride * stride) - kAround;
  const size_t header = 1 + varint_bytes(key.size() + kKeySuffixBytes) +
                        varint_bytes(padded + kPageBytes - 1) + key.size() + kKeySuffixBytes;
  const size_t head = kPageBytes - header;
  chunk_.resize(head + padded);
  std::ranges::copy(key, std::fill_n(chunk_.data(), head - key.size(), '\0'));
  fill(std::as_writable_bytes(std::span(chunk_).subspan(head, bytes)));
  std::fill_n(chunk_.data() + head + bytes, padded - bytes, '\0');
  Put(key, chunk_);
  return file_->FileSize() + kPageBytes;  // The blocks before this one have been written.
}

void TableWriter::PutArray(std::string_view name, std::span<const std::byte> bytes) {
  std::string description(BytesOf(uint64_t{bytes.size()}));
  if (bytes.size() < kPageBytes) {
    description.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  } else {
    description += BytesOf(PutChunk(
        ChunkKey(name, 0), bytes.size(), kPageBytes,
        [&](std::span<std::byte> out) { std::memcpy(out.data(), bytes.data(), bytes.size()); }));
  }
  Put(ArrayKey(name), description);
}

EntriesDigest TableWriter::TakeDigest() { return std::exchange(digest_, {}); }

absl::Status TableWriter::Finish() {
  if (status_.ok() && file_ != nullptr) status_ = FromRocksDb(file_->Finish());
  return status_;
}

}  // namespace coterie
