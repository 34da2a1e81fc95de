#include "offline/ingest/source/byte_source.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "absl/strings/escaping.h"

#include "common/base/status.h"
#include "offline/ingest/source/unpack.h"

namespace coterie {
namespace {

// Content is streamed, but its rows are kept, so a small file must not unpack without end. Real
// tables shrink to a third, and XML to a fiftieth. gzip alone has a limit of its own, 1,032.
constexpr uint64_t kMaxUnpackingRatio = 200;
constexpr uint64_t kAlwaysUnpacked = uint64_t{64} << 20;

}  // namespace

struct Sha256::Context {
  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> state{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

Sha256::Sha256() : context_(std::make_shared<Context>()) {
  EVP_DigestInit_ex(context_->state.get(), EVP_sha256(), nullptr);
}

void Sha256::Add(std::string_view bytes) {
  EVP_DigestUpdate(context_->state.get(), bytes.data(), bytes.size());
}

std::string Sha256::Finish() {
  std::string digest(EVP_MD_size(EVP_sha256()), '\0');
  EVP_DigestFinal_ex(context_->state.get(), reinterpret_cast<unsigned char*>(digest.data()),
                     nullptr);
  return absl::BytesToHexString(digest);
}

struct ByteSource::Reader {
  Chunk Read() {
    absl::StatusOr<std::string> bytes = unpacked.stream->Read();
    if (!bytes.ok()) return {bytes.status()};
    total += bytes->size();
    const uint64_t offset = file == nullptr ? total : file->offset();
    const bool is_plain_gzip = unpacked.packings.size() == 1 && unpacked.packings[0] == "gzip";
    if (!is_plain_gzip && total > kAlwaysUnpacked + (kMaxUnpackingRatio * offset)) {
      return {InvalidArgument(
          "it unpacks to more than the limit of {} and {} times its size; if that is meant, "
          "unpack it into a pipe, and give - as the file",
          ByteSize(kAlwaysUnpacked), kMaxUnpackingRatio)};
    }
    digest->Add(*bytes);
    return {.bytes = *std::move(bytes), .file_offset = offset};
  }

  Unpacked unpacked;
  const FileStream* file = nullptr;  // At the bottom of `unpacked`, if there is one.
  Sha256* digest = nullptr;
  uint64_t total = 0;
};

absl::StatusOr<ByteSource> ByteSource::Open(const std::string& path, Sha256& digest) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return NotFound("cannot open it: {}; check the path", std::generic_category().message(errno));
  auto file = std::make_unique<FileStream>(descriptor);
  ByteSource source;
  source.reader_ = std::make_shared<Reader>(Reader{.file = file.get(), .digest = &digest});
  ASSIGN_OR_RETURN(source.reader_->unpacked, Unpack(std::move(file)));
  std::error_code error;
  const uint64_t size = std::filesystem::file_size(path, error);
  source.file_size_ = error ? 0 : size;
  source.ReadAhead();
  return source;
}

ByteSource ByteSource::Of(std::unique_ptr<ByteStream> stream, Sha256& digest) {
  ByteSource source;
  source.reader_ = std::make_shared<Reader>(
      Reader{.unpacked = {.stream = std::move(stream)}, .digest = &digest});
  source.ReadAhead();
  return source;
}

void ByteSource::ReadAhead() {
  // A pipe is read only on demand, or the report of a bad row would wait for the pipe's writer.
  const bool is_worthwhile = file_size_ > kInputChunkBytes / 4;
  next_ =
      std::async(is_worthwhile ? std::launch::async | std::launch::deferred : std::launch::deferred,
                 [reader = reader_] { return reader->Read(); });
}

absl::StatusOr<std::string_view> ByteSource::Peek() {
  if (next_.valid()) chunk_ = next_.get();
  RETURN_IF_ERROR(chunk_.status);
  return chunk_.bytes;
}

absl::StatusOr<std::string_view> ByteSource::Read() {
  ASSIGN_OR_RETURN(const std::string_view bytes, Peek());
  bytes_read_ += bytes.size();
  if (!bytes.empty()) ReadAhead();
  return bytes;
}

absl::Status ByteSource::CheckArchive() {
  while (reader_->unpacked.is_archive) {
    ASSIGN_OR_RETURN(const std::string_view chunk, Read());
    if (chunk.empty()) break;
  }
  return absl::OkStatus();
}

const std::vector<std::string>& ByteSource::packings() const { return reader_->unpacked.packings; }

double ByteSource::Fraction() const {
  if (file_size_ == 0) return 0;
  return static_cast<double>(chunk_.file_offset) / static_cast<double>(file_size_);
}

}  // namespace coterie
