#include "offline/ingest/source/byte_stream.h"

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "common/base/status.h"

namespace coterie {

absl::StatusOr<std::string> ByteStream::Read() {
  if (peeked_) return *std::exchange(peeked_, std::nullopt);
  std::string chunk(at_end_ ? 0 : kInputChunkBytes, '\0');
  size_t size = 0;
  while (size < chunk.size() && !at_end_) {
    ASSIGN_OR_RETURN(const size_t count, ReadSome(chunk.data() + size, chunk.size() - size));
    at_end_ = count == 0;
    size += count;
  }
  chunk.resize(size);
  return chunk;
}

absl::StatusOr<std::string_view> ByteStream::Peek() {
  ASSIGN_OR_RETURN(std::string chunk, Read());
  return peeked_.emplace(std::move(chunk));
}

FileStream::~FileStream() { close(descriptor_); }

absl::StatusOr<size_t> FileStream::ReadSome(char* bytes, size_t size) {
  const ssize_t count = TEMP_FAILURE_RETRY(read(descriptor_, bytes, size));
  if (count < 0) return DataLoss("cannot read it: {}", std::generic_category().message(errno));
  offset_ += count;
  return count;
}

}  // namespace coterie
