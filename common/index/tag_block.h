#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/containers/varint.h"
#include "common/index/tag_lists.h"

// A block of a list is runs of one frequency: the frequency, the length, and the gaps between the
// users, all as varints.
namespace coterie {

// One tag's lists, ready to store.
struct PackedTagLists {
  uint32_t max_frequency = 0;
  std::vector<uint32_t> sizes;  // By hops.
  std::string head;             // Each list's first block, after its length as a varint.
  std::vector<std::vector<std::string>> later_blocks;  // By hops.
};

// `lists` has one list for each number of hops, from 0.
PackedTagLists PackTagLists(std::span<const TagList> lists);

// One list's first block, as a view into `head`. Empty if the list is, or if the head is damaged.
std::string_view FirstBlock(std::string_view head, uint32_t hops);

// Decodes a block as it is consumed, so that a search pays for no more than it reads.
class TagBlockDecoder {
 public:
  TagBlockDecoder() = default;

  // `bytes` must outlive this. Every user must be below `users`.
  TagBlockDecoder(std::string_view bytes, uint32_t users) : bytes_(bytes), users_(users) {
    ReadHeader();
  }

  // Of the run in hand. 0 at the end, and after damage.
  uint32_t frequency() const { return frequency_; }
  uint32_t length() const { return length_; }
  bool is_damaged() const { return is_damaged_; }

  // Calls `visit(user)` for the run in hand, and moves to the next.
  template <typename Visit>
  void ReadRun(Visit visit) {
    std::string_view bytes = bytes_;  // A local stays in registers across `visit`.
    uint64_t user = 0;
    for (uint32_t left = length_; left > 0; --left, ++user) {
      user += TakeVarint(bytes).value_or(kNone);
      if (user >= users_) return Fail();
      visit(static_cast<Vertex>(user));
    }
    bytes_ = bytes;
    ReadHeader();
  }

 private:
  void ReadHeader();
  void Fail();

  std::string_view bytes_;
  uint32_t users_ = 0;
  uint32_t frequency_ = 0;
  uint32_t length_ = 0;
  bool is_damaged_ = false;
};

}  // namespace coterie
