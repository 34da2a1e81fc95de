#include "offline/ingest/byte_source.h"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "absl/strings/escaping.h"
#include "openssl/evp.h"
#include "zlib.h"

#include "common/status.h"

namespace coterie {

ByteSource::ByteSource()
    : file_(nullptr, gzclose),
      digest_(EVP_MD_CTX_new(), EVP_MD_CTX_free),
      buffer_(size_t{1} << 18, '\0') {
  EVP_DigestInit_ex(digest_.get(), EVP_sha256(), nullptr);
}

absl::StatusOr<ByteSource> ByteSource::Open(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    return InvalidArgument("this is a folder; give the table's file");
  }
  ByteSource source;
  source.file_.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe"));
  if (source.file_ == nullptr) {
    return NotFound("cannot open it: {}; check the path", std::generic_category().message(errno));
  }
  gzbuffer(source.file_.get(), 1 << 17);
  const uint64_t size = std::filesystem::file_size(path, error);
  source.file_size_ = error ? 0 : size;
  return source;
}

absl::StatusOr<std::string_view> ByteSource::Read() {
  const int count = gzread(file_.get(), buffer_.data(), static_cast<unsigned>(buffer_.size()));
  int error = Z_OK;
  gzerror(file_.get(), &error);
  if (error == Z_ERRNO)
    return DataLoss("cannot read it: {}", std::generic_category().message(errno));
  if (error != Z_OK) return DataLoss("its gzip data is damaged or cut short; fetch it again");
  EVP_DigestUpdate(digest_.get(), buffer_.data(), count);
  bytes_read_ += count;
  return std::string_view(buffer_.data(), count);
}

bool ByteSource::gzipped() const { return gzdirect(file_.get()) == 0; }

double ByteSource::Fraction() const {
  if (file_size_ == 0) return 0;
  return static_cast<double>(gzoffset(file_.get())) / static_cast<double>(file_size_);
}

std::string ByteSource::Sha256() {
  std::string digest(32, '\0');
  EVP_DigestFinal_ex(digest_.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return absl::BytesToHexString(digest);
}

}  // namespace coterie
