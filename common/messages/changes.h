#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "common/base/attribute_value.h"
#include "common/base/ids.h"
#include "coterie/v1/changes.pb.h"

namespace coterie {

inline constexpr int kMaxChangesInACall = 10'000;
// What a line of an input file may have.
inline constexpr size_t kMaxChangeBytes = size_t{1} << 20;
// Each class is looked up, and brings its ancestors, while other changes wait.
inline constexpr int kMaxClassesOfAnItem = 1000;

// These fail with INVALID_ARGUMENT if a change breaks a rule of the input. They are for new
// changes: a log may hold some from before a rule, and Play takes those too.
absl::Status CheckChange(const v1::Change& change);
absl::Status CheckChanges(const v1::ApplyChangesRequest& request);

// What checked changes do to the input's tables. The server and the indexer each have one, and both
// go through Play, so that a change means the same before an update and after it.
class ChangeSink {
 public:
  virtual ~ChangeSink() = default;

  // Of users and items, by id. Find returns kNone for one that is unknown or was removed.
  virtual uint32_t Find(Kind kind, std::string_view id) const = 0;
  virtual uint32_t FindOrAdd(Kind kind, std::string_view id) = 0;
  // A name or a text that is not given stays as it is.
  virtual void Describe(Kind kind, uint32_t entity, std::optional<std::string_view> name,
                        std::optional<std::string_view> text) = 0;
  // In place of all that the item had.
  virtual void Classify(uint32_t item, std::span<const std::string_view> classes) = 0;
  // Unless it `merges`, the entity first loses all its attributes. The names are distinct.
  virtual void SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                             bool merges) = 0;
  virtual void Remove(Kind kind, uint32_t entity) = 0;

  // Of tags, by name. Without `may_add` it returns kNone for an unknown one.
  virtual uint32_t FindTag(std::string_view name, bool may_add) = 0;

  // A weight of 0 takes the row away. The ends of a link differ.
  virtual void SetLink(Kind kind, uint32_t source, uint32_t target, float weight) = 0;
  virtual void SetInterest(uint32_t user, uint32_t item, float weight) = 0;
  virtual void SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) = 0;
};

// A new tag's id is its name, unless that is the id of another tag, as a number may be.
template <typename IsTaken>
std::string IdOfNewTag(std::string_view name, IsTaken is_taken) {
  std::string id(name);
  while (is_taken(id)) id += '~';
  return id;
}

void Play(const v1::Change& change, ChangeSink& sink);

}  // namespace coterie
