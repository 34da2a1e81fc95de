#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "common/index/tag_block.h"

namespace coterie {

// Reads one list from its top down to a least frequency, and fetches each block only when it must.
class TagListCursor {
 public:
  TagListCursor() = default;
  TagListCursor(TagListCursor&&) = delete;  // The decoder points into the block.

  // `source` and the tag's `head` must outlive this.
  absl::Status Open(const TagListSource& source, TagId tag, std::string_view head, uint32_t hops,
                    uint32_t min_frequency = 1) {
    source_ = &source;
    tag_ = tag;
    hops_ = hops;
    min_frequency_ = min_frequency;
    left_ = source.directory().size(tag, hops);
    return Decode(FirstBlock(head, hops));
  }

  // Of the run in hand, or 0 at the end. A long run comes in parts, one for each block.
  uint32_t frequency() const {
    return decoder_.frequency() >= min_frequency_ ? decoder_.frequency() : 0;
  }
  uint32_t run_length() const { return decoder_.length(); }

  // Calls `visit(user)` for the run in hand, and moves to the next.
  template <typename Visit>
  absl::Status ReadRun(Visit visit) {
    left_ -= decoder_.length();
    decoder_.ReadRun(visit);
    return decoder_.frequency() > 0 ? absl::OkStatus() : FetchBlock();
  }

 private:
  absl::Status FetchBlock() {
    if (decoder_.is_damaged() || left_ < 0) return Damaged();
    if (left_ == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(block_, source_->ReadBlock(tag_, hops_, ++block_number_));
    return Decode(block_);
  }

  absl::Status Decode(std::string_view block) {
    decoder_ = TagBlockDecoder(block, source_->directory().users);
    return (decoder_.frequency() > 0) == (left_ > 0) ? absl::OkStatus() : Damaged();
  }

  static absl::Status Damaged() {
    return DataLoss("a tag's list does not decode; rebuild the index");
  }

  const TagListSource* source_ = nullptr;
  TagId tag_{};
  uint32_t hops_ = 0;
  uint32_t min_frequency_ = 1;

  std::string block_;
  uint32_t block_number_ = 0;
  TagBlockDecoder decoder_;
  int64_t left_ = 0;  // Entries, by the directory.
};

}  // namespace coterie
