#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

struct gzFile_s;       // NOLINT(readability-identifier-naming)
struct evp_md_ctx_st;  // NOLINT(readability-identifier-naming)

namespace coterie {

// The bytes of a file or a pipe, unpacked if they are gzipped. "-" is standard input.
class ByteSource {
 public:
  static absl::StatusOr<ByteSource> Open(const std::string& path);

  // The next chunk, valid until the next call. Empty at the end.
  absl::StatusOr<std::string_view> Read();

  bool gzipped() const;
  uint64_t bytes_read() const { return bytes_read_; }

  // How much of the file has been read, from 0 to 1. Always 0 for a pipe.
  double Fraction() const;

  // Of all that was read, in hexadecimal. Call once, at the end.
  std::string Sha256();

 private:
  ByteSource();

  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> digest_;
  std::string buffer_;
  uint64_t file_size_ = 0;
  uint64_t bytes_read_ = 0;
};

}  // namespace coterie
