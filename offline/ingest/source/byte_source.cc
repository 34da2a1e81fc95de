#include "offline/ingest/source/byte_source.h"

#include <openssl/evp.h>
#include <unistd.h>
#include <zlib.h>

#include <filesystem>

#include "absl/strings/escaping.h"

#include "common/base/status.h"

namespace coterie {

struct ByteSource::Stream {
  Chunk Read() const {
    Chunk chunk{.bytes = std::string(size_t{1} << 18, '\0')};
    const int count =
        gzread(file.get(), chunk.bytes.data(), static_cast<unsigned>(chunk.bytes.size()));
    int error = Z_OK;
    gzerror(file.get(), &error);
    if (error == Z_ERRNO)
      return {DataLoss("cannot read it: {}", std::generic_category().message(errno))};
    if (error != Z_OK) return {DataLoss("its gzip data is damaged or cut short; fetch it again")};
    chunk.bytes.resize(count);
    chunk.file_offset = gzoffset(file.get());
    chunk.gzipped = gzdirect(file.get()) == 0;
    EVP_DigestUpdate(digest.get(), chunk.bytes.data(), count);
    return chunk;
  }

  std::unique_ptr<gzFile_s, int (*)(gzFile)> file{nullptr, gzclose};
  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> digest{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

absl::StatusOr<ByteSource> ByteSource::Open(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    return InvalidArgument("this is a folder; give the table's file");
  }
  ByteSource source;
  source.stream_ = std::make_shared<Stream>();
  auto& [file, digest] = *source.stream_;
  file.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe"));
  if (file == nullptr) {
    return NotFound("cannot open it: {}; check the path", std::generic_category().message(errno));
  }
  gzbuffer(file.get(), 1 << 17);
  EVP_DigestInit_ex(digest.get(), EVP_sha256(), nullptr);
  const uint64_t size = std::filesystem::file_size(path, error);
  source.file_size_ = error ? 0 : size;
  source.ReadAhead();
  return source;
}

void ByteSource::ReadAhead() {
  // A pipe is read only on demand, or the report of a bad row would wait for the pipe's writer.
  const bool is_worthwhile = file_size_ > (1 << 16);
  next_ =
      std::async(is_worthwhile ? std::launch::async | std::launch::deferred : std::launch::deferred,
                 [stream = stream_] { return stream->Read(); });
}

absl::StatusOr<std::string_view> ByteSource::Read() {
  if (next_.valid()) chunk_ = next_.get();
  RETURN_IF_ERROR(chunk_.status);
  bytes_read_ += chunk_.bytes.size();
  if (!chunk_.bytes.empty()) ReadAhead();
  return chunk_.bytes;
}

double ByteSource::Fraction() const {
  if (file_size_ == 0) return 0;
  return static_cast<double>(chunk_.file_offset) / static_cast<double>(file_size_);
}

std::string ByteSource::Sha256() {
  if (next_.valid()) next_.wait();
  std::string digest(32, '\0');
  EVP_DigestFinal_ex(stream_->digest.get(), reinterpret_cast<unsigned char*>(digest.data()),
                     nullptr);
  return absl::BytesToHexString(digest);
}

}  // namespace coterie
