#include "storage/database/chunk_places.h"

#include <unistd.h>

#include <map>
#include <string>

#include "google/protobuf/io/coded_stream.h"

#include "storage/database/encoding.h"

namespace coterie {
namespace {

// Empty if the file ends before.
std::string ReadAt(const File& file, uint64_t offset, size_t count) {
  std::string bytes(count, '\0');
  if (pread(file.descriptor(), bytes.data(), count, static_cast<off_t>(offset)) !=
      std::ssize(bytes))
    bytes.clear();
  return bytes;
}

bool IsInPlace(const FileExtent& chunk, const std::string& key) {
  const auto page = static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  const auto file_bytes = static_cast<uint64_t>(lseek(chunk.file->descriptor(), 0, SEEK_END));
  return chunk.offset % page == 0 && chunk.offset <= file_bytes &&
         chunk.bytes <= file_bytes - chunk.offset &&
         ReadAt(*chunk.file, chunk.offset - key.size(), key.size()) == key;
}

// Steps from each chunk of a file to the next, as TableWriter::PutChunk has laid them.
void ListChunks(const File& file, std::map<std::string, FileExtent>& by_key) {
  for (uint64_t offset = 0;;) {
    const std::string page = ReadAt(file, offset, kPageBytes);
    google::protobuf::io::CodedInputStream header(reinterpret_cast<const uint8_t*>(page.data()),
                                                  static_cast<int>(page.size()));
    uint32_t shared = 0;
    uint32_t key_bytes = 0;
    uint32_t value_bytes = 0;
    std::string key;
    if (!header.ReadVarint32(&shared) || !header.ReadVarint32(&key_bytes) ||
        !header.ReadVarint32(&value_bytes) || key_bytes <= kKeySuffixBytes ||
        key_bytes > kPageBytes || value_bytes < kPageBytes ||
        !header.ReadString(&key, static_cast<int>(key_bytes - kKeySuffixBytes)) ||
        !page.ends_with(key))
      return;
    by_key[key] = {{.offset = offset + kPageBytes}, &file};
    offset += WholePages(value_bytes) + kPageBytes;
  }
}

}  // namespace

std::optional<std::vector<FileExtent>> FindChunks(std::span<const File> files,
                                                  std::string_view array,
                                                  std::span<const Extent> chunks) {
  std::map<std::string, FileExtent> listed;
  if (chunks.front().offset == 0) {
    for (const File& file : files) ListChunks(file, listed);
  }
  std::vector<FileExtent> places;
  for (const Extent& chunk : chunks) {
    const std::string key = ChunkKey(array, places.size());
    FileExtent& place =
        places.emplace_back(chunk.offset == 0 ? listed[key] : FileExtent{chunk, &files.back()});
    place.bytes = chunk.bytes;
    if (place.file == nullptr || !IsInPlace(place, key)) return std::nullopt;
  }
  return places;
}

}  // namespace coterie
