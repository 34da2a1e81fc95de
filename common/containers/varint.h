#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace coterie {

// Seven bits a byte, lowest first; the high bit says that more follow.
inline void AppendVarint(uint32_t value, std::string& bytes) {
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  bytes += static_cast<char>(value);
}

// Removes one varint from the front of `bytes`. Nothing if it is cut short or too large.
inline std::optional<uint32_t> TakeVarint(std::string_view& bytes) {
  if (!bytes.empty() && static_cast<uint8_t>(bytes.front()) < 0x80) [[likely]] {
    const auto only = static_cast<uint8_t>(bytes.front());
    bytes.remove_prefix(1);
    return only;
  }
  uint32_t value = 0;
  for (int shift = 0; !bytes.empty(); shift += 7) {
    const auto byte = static_cast<uint8_t>(bytes.front());
    bytes.remove_prefix(1);
    if (shift == 28 && byte > 0x0F) break;
    value |= (byte & 0x7FU) << shift;
    if (byte < 0x80) return value;
  }
  return std::nullopt;
}

}  // namespace coterie
