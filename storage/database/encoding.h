#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

// How numbers and arrays become keys and values. See docs/index-format.md.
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

constexpr size_t WholePages(size_t bytes) {
  return (bytes + kPageBytes - 1) / kPageBytes * kPageBytes;
}

// The key of an array's size, which is followed by a small array itself, or else by each chunk's
// offset in the file. It sorts after the chunks, whose offsets are known once they are written.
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
