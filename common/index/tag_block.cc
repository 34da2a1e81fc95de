#include "common/index/tag_block.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {
namespace {

std::string EncodeBlock(std::span<const TagEntry> entries) {
  std::string bytes;
  while (!entries.empty()) {
    const uint32_t frequency = entries.front().frequency;
    const std::span run(entries.begin(),
                        std::ranges::partition_point(entries, [&](const TagEntry& entry) {
                          return entry.frequency == frequency;
                        }));
    AppendVarint(frequency, bytes);
    AppendVarint(Size32(run), bytes);
    Vertex next = 0;
    for (const TagEntry& entry : run) {
      AppendVarint(entry.user - next, bytes);
      next = entry.user + 1;
    }
    entries = entries.subspan(run.size());
  }
  return bytes;
}

}  // namespace

PackedTagLists PackTagLists(std::span<const TagList> lists) {
  PackedTagLists packed{.max_frequency = lists[0].empty() ? 0 : lists[0].front().frequency};
  for (std::span<const TagEntry> list : lists) {
    packed.sizes.push_back(Size32(list));
    const auto next_block = [&] {
      const auto entries = list.first(std::min<size_t>(list.size(), kTagBlockEntries));
      list = list.subspan(entries.size());
      return EncodeBlock(entries);
    };
    const std::string first = next_block();
    AppendVarint(Size32(first), packed.head);
    packed.head += first;
    std::vector<std::string>& later = packed.later_blocks.emplace_back();
    while (!list.empty()) later.push_back(next_block());
  }
  return packed;
}

std::string_view FirstBlock(std::string_view head, uint32_t hops) {
  std::string_view block;
  for (uint32_t list = 0; list <= hops; ++list) {
    const uint32_t length = TakeVarint(head).value_or(0);
    block = head.substr(0, length);
    head.remove_prefix(block.size());
  }
  return block;
}

void TagBlockDecoder::ReadHeader() {
  const uint32_t above = frequency_ == 0 ? kNone : frequency_;
  frequency_ = 0;
  length_ = 0;
  if (bytes_.empty()) return;
  frequency_ = TakeVarint(bytes_).value_or(0);
  length_ = TakeVarint(bytes_).value_or(0);
  if (frequency_ == 0 || frequency_ >= above || length_ == 0) Fail();
}

void TagBlockDecoder::Fail() {
  *this = {};
  is_damaged_ = true;
}

}  // namespace coterie
