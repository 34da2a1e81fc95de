#pragma once

#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/source/byte_stream.h"

namespace coterie {

// The SHA-256 of bytes that come in pieces.
class Sha256 {
 public:
  Sha256();
  void Add(std::string_view bytes);
  // In hexadecimal. Call once, at the end.
  std::string Finish();

 private:
  struct Context;
  std::shared_ptr<Context> context_;
};

// The bytes of a file or a pipe, unpacked. "-" is standard input. While the caller works on one
// chunk of a file, another thread reads, unpacks and hashes the next.
class ByteSource {
 public:
  // The content is added to `digest`, which must outlive the source.
  static absl::StatusOr<ByteSource> Open(const std::string& path, Sha256& digest);
  // The same for bytes that need no unpacking.
  static ByteSource Of(std::unique_ptr<ByteStream> stream, Sha256& digest);

  // The next chunk, valid until the next call. Empty at the end.
  absl::StatusOr<std::string_view> Read();
  // What Read will return next. Valid until the call after that.
  absl::StatusOr<std::string_view> Peek();
  // If the file is an archive, reads on to its end, and so fails if it holds a second table.
  absl::Status CheckArchive();

  // From the outside in, as in {"gzip", "tar"}.
  const std::vector<std::string>& packings() const;
  uint64_t bytes_read() const { return bytes_read_; }
  // How much of the file has been read, from 0 to 1. Always 0 for a pipe.
  double Fraction() const;

 private:
  struct Reader;
  struct Chunk {
    absl::Status status;
    std::string bytes;
    uint64_t file_offset = 0;
  };

  ByteSource() = default;
  void ReadAhead();

  std::shared_ptr<Reader> reader_;
  uint64_t file_size_ = 0;
  uint64_t bytes_read_ = 0;
  Chunk chunk_;
  std::future<Chunk> next_;
};

}  // namespace coterie
