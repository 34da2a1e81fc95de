#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/index/attributes.h"
#include "common/index/catalog.h"

namespace coterie {

// What has happened to the columns of some Attributes since they were stored.
class AttributePatch {
 public:
  virtual ~AttributePatch() = default;

  virtual bool HasField(std::string_view field) const = 0;
  // Up to `count` of those.
  virtual std::vector<std::string> Fields(size_t count) const = 0;

  // Nothing if the stored value holds. Null if the entity now has none.
  virtual std::optional<const AttributeValue*> Changed(uint32_t entity,
                                                       std::string_view field) const = 0;

  // The entities that have been given `text` in a field, or without that, any value. They may have
  // lost it again.
  virtual uint32_t CountGiven(std::string_view field,
                              std::optional<std::string_view> text) const = 0;
  virtual void AddGiven(std::string_view field, std::optional<std::string_view> text,
                        std::vector<uint32_t>& entities) const = 0;
};

// All that a filter can ask about the entities of one kind. It owns nothing.
struct EntityFields {
  const Catalog* catalog = nullptr;
  const Attributes* stored = nullptr;
  const AttributePatch* patch = nullptr;  // Null without live changes.

  bool Has(std::string_view field) const;

  // For a message. If there are very many, only some.
  std::vector<std::string> Names() const;

  std::optional<AttributeValue> Get(uint32_t entity, std::string_view field) const;
};

}  // namespace coterie
