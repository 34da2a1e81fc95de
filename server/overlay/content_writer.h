#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/btree_map.h"

#include "common/layout/content_rows.h"
#include "server/overlay/audience_writer.h"

namespace coterie {

// The part of an OverlayWriter that follows what new items are about. The content of an established
// item waits for the next update, as does a class or a word that no stored item has.
class ContentWriter {
 public:
  // Both must outlive this.
  ContentWriter(Overlay& overlay, AudienceWriter& audiences)
      : overlay_(overlay), stored_(overlay.stored().content), audiences_(audiences) {}

  // These are as those of a ChangeSink, but `folded_classes` have their ancestors.
  void Describe(uint32_t item, std::optional<std::string_view> name,
                std::optional<std::string_view> text);
  void Classify(uint32_t item, std::span<const std::string> folded_classes);
  void SetVector(uint32_t item, std::span<const float> vector);

  // Call after the last change of each entry of the log.
  void EndEntry(Sequence sequence);

  // Of the rows that it has made.
  uint64_t bytes() const { return bytes_; }

 private:
  struct Draft {
    std::vector<uint32_t> features;
    std::vector<float> vector;
  };

  // Null for an item whose content it does not follow.
  Draft* DraftOf(uint32_t item);
  void Drop(FeatureType type, Draft& draft) const;
  void Add(std::string_view feature, Draft& draft) const;

  Overlay& overlay_;
  const ItemContent& stored_;
  AudienceWriter& audiences_;
  const VectorRegions regions_{stored_};
  absl::btree_map<uint32_t, Draft> entry_;  // The items that it has changed.
  uint64_t bytes_ = 0;
};

}  // namespace coterie
