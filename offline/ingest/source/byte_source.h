#pragma once

#include <future>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace coterie {

// The bytes of a file or a pipe, unpacked if they are gzipped. "-" is standard input. While the
// caller works on one chunk of a file, another thread reads, unpacks and hashes the next.
class ByteSource {
 public:
  static absl::StatusOr<ByteSource> Open(const std::string& path);

  // The next chunk, valid until the next call. Empty at the end.
  absl::StatusOr<std::string_view> Read();

  bool gzipped() const { return chunk_.gzipped; }
  uint64_t bytes_read() const { return bytes_read_; }
  // How much of the file has been read, from 0 to 1. Always 0 for a pipe.
  double Fraction() const;
  // Of all that was read, in hexadecimal. Call once, at the end.
  std::string Sha256();

 private:
  struct Stream;
  struct Chunk {
    absl::Status status;
    std::string bytes;
    uint64_t file_offset = 0;
    bool gzipped = false;
  };

  ByteSource() = default;
  void ReadAhead();

  std::shared_ptr<Stream> stream_;
  uint64_t file_size_ = 0;
  uint64_t bytes_read_ = 0;
  Chunk chunk_;
  std::future<Chunk> next_;
};

}  // namespace coterie
