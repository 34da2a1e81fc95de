#include "offline/ingest/source/byte_source.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

#include "absl/strings/escaping.h"

#include "common/base/status.h"

namespace coterie {
namespace {

// Content is streamed, but its rows are kept, so a small file must not unpack without end. Real
// tables shrink to a third, and XML to a fiftieth. gzip alone has a limit of its own, 1,032.
constexpr uint64_t kMaxUnpackingRatio = 200;
constexpr uint64_t kAlwaysUnpacked = uint64_t{64} << 20;

}  // namespace

std::string Sha256::Finish() {
  std::string digest(EVP_MD_size(EVP_sha256()), '\0');
  EVP_DigestFinal_ex(state_.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return absl::BytesToHexString(digest);
}

absl::Status ByteSource::Open(const std::string& path) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return NotFound("cannot open it: {}; check the path", std::generic_category().message(errno));
  auto file = std::make_unique<FileStream>(descriptor);
  file_ = file.get();
  ASSIGN_OR_RETURN(unpacked_, Unpack(std::move(file)));
  std::error_code error;
  const uint64_t size = std::filesystem::file_size(path, error);
  file_size_ = error ? 0 : size;
  ReadAhead();
  return absl::OkStatus();
}

void ByteSource::Open(std::unique_ptr<ByteStream> stream) {
  unpacked_.stream = std::move(stream);
  ReadAhead();
}

ByteSource::Chunk ByteSource::ReadChunk() {
  absl::StatusOr<std::string> bytes = unpacked_.stream->Read();
  if (!bytes.ok()) return {bytes.status()};
  const uint64_t total = bytes_read_ + bytes->size();
  const uint64_t offset = file_ == nullptr ? total : file_->offset();
  const bool is_plain_gzip = packings().size() == 1 && packings()[0] == "gzip";
  if (!is_plain_gzip && total > kAlwaysUnpacked + (kMaxUnpackingRatio * offset)) {
    return {InvalidArgument(
        "it unpacks to more than the limit of {} and {} times its size; if that is meant, "
        "unpack it into a pipe, and give - as the file",
        ByteSize(kAlwaysUnpacked), kMaxUnpackingRatio)};
  }
  digest_.Add(*bytes);
  return {.bytes = *std::move(bytes), .file_offset = offset};
}

void ByteSource::ReadAhead() {
  // A pipe is read only on demand, or the report of a bad row would wait for the pipe's writer.
  const bool is_worthwhile = file_size_ > kInputChunkBytes / 4;
  next_ =
      std::async(is_worthwhile ? std::launch::async | std::launch::deferred : std::launch::deferred,
                 [this] { return ReadChunk(); });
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

double ByteSource::Fraction() const {
  if (file_size_ == 0) return 0;
  return static_cast<double>(chunk_.file_offset) / static_cast<double>(file_size_);
}

}  // namespace coterie
