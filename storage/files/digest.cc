#include "storage/files/digest.h"

#include <fcntl.h>
#include <libdeflate.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <string>
#include <vector>

#include "tbb/parallel_for.h"

#include "common/base/status.h"
#include "storage/files/mapped_file.h"

namespace coterie {
namespace {

constexpr uint64_t kPieceBytes = uint64_t{32} << 20;

// Mapping saves a copy. The pages are read in first, as an error would otherwise be a SIGBUS.
bool DigestMapped(const File& file, Extent piece, FileDigest& digest) {
  void* const place = mmap(nullptr, piece.bytes, PROT_READ, MAP_SHARED, file.descriptor(),
                           static_cast<off_t>(piece.offset));
  if (place == MAP_FAILED) return false;
  madvise(place, piece.bytes, MADV_HUGEPAGE);
  const bool is_there = madvise(place, piece.bytes, MADV_POPULATE_READ) == 0;
  if (is_there) digest.Add({static_cast<const char*>(place), piece.bytes});
  munmap(place, piece.bytes);
  return is_there;
}

absl::StatusOr<FileDigest> DigestPiece(const File& file, const Path& path, Extent piece) {
  FileDigest digest;
  if (piece.bytes == kPieceBytes && DigestMapped(file, piece, digest)) return digest;
  std::string buffer(size_t{1} << 18, '\0');
  while (digest.bytes < piece.bytes) {
    const ssize_t count = pread(file.descriptor(), buffer.data(),
                                std::min<uint64_t>(buffer.size(), piece.bytes - digest.bytes),
                                static_cast<off_t>(piece.offset + digest.bytes));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return FileError("read", path, errno);
    if (count > 0) digest.Add({buffer.data(), static_cast<size_t>(count)});
  }
  return digest;
}

}  // namespace

uint32_t Crc32(std::string_view bytes, uint32_t crc) {
  if (bytes.empty()) return crc;  // A null pointer would start the sum over.
  return libdeflate_crc32(crc, bytes.data(), bytes.size());
}

void FileDigest::Add(std::string_view more) {
  bytes += more.size();
  crc32 = Crc32(more, crc32);
}

void FileDigest::Append(const FileDigest& later) {
  bytes += later.bytes;
  crc32 =
      static_cast<uint32_t>(crc32_combine(crc32, later.crc32, static_cast<z_off_t>(later.bytes)));
}

absl::StatusOr<FileDigest> DigestFile(const Path& path) {
  ASSIGN_OR_RETURN(const File file, File::Open(path, O_RDONLY));
  std::error_code error;
  const uint64_t bytes = std::filesystem::file_size(path, error);
  if (error) return FileError("read", path, error.value());
  std::vector<absl::StatusOr<FileDigest>> pieces((bytes + kPieceBytes - 1) / kPieceBytes);
  tbb::parallel_for(size_t{0}, pieces.size(), [&](size_t piece) {
    const uint64_t offset = piece * kPieceBytes;
    pieces[piece] = DigestPiece(file, path, {offset, std::min(kPieceBytes, bytes - offset)});
  });
  FileDigest digest;
  for (const absl::StatusOr<FileDigest>& piece : pieces) {
    RETURN_IF_ERROR(piece.status());
    digest.Append(*piece);
  }
  return digest;
}

}  // namespace coterie
