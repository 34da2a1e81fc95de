#include "common/containers/packed_ints.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// A read takes a whole word from the byte in which its number starts, so one more follows the last.
uint64_t PackedBytes(const PackedPlace& place) {
  return place.size == 0 ? 0 : (uint64_t{place.size} * place.width / 8) + sizeof(uint64_t);
}

}  // namespace

PackedPlace Pack(std::span<const uint32_t> numbers, std::vector<uint8_t>& bytes) {
  const uint32_t greatest = numbers.empty() ? 0 : std::ranges::max(numbers);
  const PackedPlace place{bytes.size(), Size32(numbers),
                          static_cast<uint32_t>(std::bit_width(greatest))};
  bytes.resize(bytes.size() + PackedBytes(place));
  uint64_t bit = 8 * place.first_byte;
  for (const uint32_t number : numbers) {
    uint64_t word = 0;
    std::memcpy(&word, &bytes[bit / 8], sizeof(word));
    word |= uint64_t{number} << (bit % 8);
    std::memcpy(&bytes[bit / 8], &word, sizeof(word));
    bit += place.width;
  }
  return place;
}

bool LiesWithin(const PackedPlace& place, size_t bytes) {
  return place.width <= 32 && place.first_byte <= bytes &&
         PackedBytes(place) <= bytes - place.first_byte;
}

}  // namespace coterie
