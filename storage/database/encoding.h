#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

// How numbers and arrays become keys and values. See docs/internals/index-format.md.
namespace coterie {

static_assert(std::endian::native == std::endian::little,
              "values are stored as they lie in memory");

// Big-endian, so that keys sort as their numbers do.
inline std::string NumberKey(uint32_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16),
          static_cast<char>(number >> 8), static_cast<char>(number)};
}

// An array of at least a page is stored in chunks, each padded so that it starts on a page of its
// table's file. The padding ends with the chunk's key, by which a reader confirms the place.
inline constexpr size_t kPageBytes = 4096;
inline constexpr size_t kChunkBytes = size_t{8} << 20;

// An array of more than one chunk lies in files of its chunks alone, which several ranks can write.
// The chunks of a huge one are longer, and start a whole number of huge pages apart, so that they
// can be mapped by those. That takes a sixteenth more space.
inline constexpr uint64_t kHugeArrayBytes = uint64_t{512} << 20;
inline constexpr size_t kHugeChunkBytes = size_t{32} << 20;

constexpr size_t ChunkBytesOf(uint64_t array_bytes) {
  return array_bytes < kHugeArrayBytes ? kChunkBytes : kHugeChunkBytes;
}

// What RocksDB adds to a key in a file.
inline constexpr size_t kKeySuffixBytes = 8;

constexpr size_t WholePages(size_t bytes) {
  return (bytes + kPageBytes - 1) / kPageBytes * kPageBytes;
}

// The key of an array's size, which is followed by a small array itself, or else by the offsets of
// the chunks that are in the same file. It sorts after them, as those are known once they are
// written.
inline std::string ArrayKey(std::string_view array) { return std::string(array) + '\1'; }
inline std::string ChunkKey(std::string_view array, size_t chunk) {
  return std::string(array) + '\0' + NumberKey(static_cast<uint32_t>(chunk));
}

template <typename T>
  requires std::is_trivially_copyable_v<T>
std::string_view BytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}

// Removes a T from the front of `bytes`, or returns false if there are too few.
template <typename T>
  requires std::is_trivially_copyable_v<T>
bool Take(std::string_view& bytes, T& value) {
  if (bytes.size() < sizeof(T)) return false;
  std::memcpy(&value, bytes.data(), sizeof(T));
  bytes.remove_prefix(sizeof(T));
  return true;
}

}  // namespace coterie
