#pragma once

#include "common/index/entity_fields.h"
#include "server/overlay/overlay.h"

namespace coterie {

// An overlay's changes to the fields of users or of items, as of one sequence. The caller must have
// entered an epoch, and `tags` must outlive this.
class AttributeView final : public AttributePatch {
 public:
  AttributeView(const Overlay& overlay, Kind kind, const Catalog& tags, Sequence sequence)
      : overlay_(overlay),
        changes_(overlay.attributes[kind]),
        kind_(kind),
        tags_(tags),
        sequence_(sequence) {}

  bool HasField(std::string_view field) const override {
    return changes_.HasField(field, sequence_);
  }
  std::vector<std::string> Fields(size_t count) const override {
    return changes_.Fields(count, sequence_);
  }
  std::optional<const AttributeValue*> Changed(uint32_t entity,
                                               std::string_view field) const override;
  uint32_t CountGiven(std::string_view field, std::optional<std::string_view> text) const override;
  void AddGiven(std::string_view field, std::optional<std::string_view> text,
                std::vector<uint32_t>& entities) const override;

 private:
  std::optional<AttributeValue> TagsOf(uint32_t entity, std::span<const Arc> edits) const;

  const Overlay& overlay_;
  const AttributeChanges& changes_;
  Kind kind_;
  const Catalog& tags_;
  Sequence sequence_;
};

}  // namespace coterie
