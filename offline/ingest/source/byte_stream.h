#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace coterie {

// Small enough to stay in a core's cache, and large enough to tell a file's format by.
inline constexpr size_t kInputChunkBytes = size_t{1} << 18;

inline bool HasMagicAt(std::string_view head, size_t offset, std::string_view magic) {
  return offset < head.size() && head.substr(offset).starts_with(magic);
}

// A sequence of bytes, in chunks. Each chunk but the last has kInputChunkBytes.
class ByteStream {
 public:
  ByteStream() = default;
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  virtual ~ByteStream() = default;

  // The next chunk. Empty at the end.
  absl::StatusOr<std::string> Read();
  // What Read will return next. Valid until then.
  absl::StatusOr<std::string_view> Peek();

 private:
  // Writes up to `size` bytes, and returns how many. 0 is the end, after which it is not called.
  virtual absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) = 0;

  std::optional<std::string> peeked_;
  bool at_end_ = false;
};

// The bytes of a file or a pipe, as they are.
class FileStream final : public ByteStream {
 public:
  // Takes ownership of `descriptor`.
  explicit FileStream(int descriptor) : descriptor_(descriptor) {}
  ~FileStream() override;

  uint64_t offset() const { return offset_; }
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override;

 private:
  const int descriptor_;
  uint64_t offset_ = 0;
};

}  // namespace coterie
