#pragma once

#include <openssl/evp.h>

#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/source/byte_stream.h"
#include "offline/ingest/source/unpack.h"

namespace coterie {

// The SHA-256 of bytes that come in pieces.
class Sha256 {
 public:
  Sha256() { EVP_DigestInit_ex(state_.get(), EVP_sha256(), nullptr); }
  void Add(std::string_view bytes) { EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size()); }
  // In hexadecimal. Call once, at the end.
  std::string Finish();

 private:
  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> state_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

// The bytes of a file or a pipe, unpacked. "-" is standard input. While the caller works on one
// chunk of a file, another thread reads, unpacks and hashes the next.
class ByteSource {
 public:
  // The content is added to `digest`, which must outlive the source.
  explicit ByteSource(Sha256& digest) : digest_(digest) {}

  // Call one of these first. The second is for bytes that need no unpacking.
  absl::Status Open(const std::string& path);
  void Open(std::unique_ptr<ByteStream> stream);

  // The next chunk, valid until the next call. Empty at the end.
  absl::StatusOr<std::string_view> Read();
  // What Read will return next. Valid until the call after that.
  absl::StatusOr<std::string_view> Peek();

  // From the outside in, as in {"gzip", "tar"}.
  const std::vector<std::string>& packings() const { return unpacked_.packings; }
  uint64_t bytes_read() const { return bytes_read_; }
  // How much of the file has been read, from 0 to 1. Always 0 for a pipe.
  double Fraction() const;

 private:
  struct Chunk {
    absl::Status status;
    std::string bytes;
    uint64_t file_offset = 0;
  };

  Chunk ReadChunk();
  void ReadAhead();

  Sha256& digest_;
  Unpacked unpacked_;
  const FileStream* file_ = nullptr;  // At the bottom of that, if there is one.
  uint64_t file_size_ = 0;
  uint64_t bytes_read_ = 0;
  Chunk chunk_;
  std::future<Chunk> next_;  // Last, so that its thread ends before the others go.
};

}  // namespace coterie
