#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "common/base/attribute_value.h"
#include "common/base/feedback.h"
#include "common/changes/change_memory.h"
#include "common/index/interactions.h"
#include "coterie/v1/changes.pb.h"
#include "coterie/v1/manifest.pb.h"

namespace coterie {

// What checked changes do to the input's tables. The server and the indexer each have one, and both
// go through a ChangePlayer, so that a change means the same before an update and after it.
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
  // An attribute that has no value yet takes `if_new`.
  virtual AttributeType TypeOfAttribute(Kind kind, const std::string& name,
                                        AttributeType if_new) = 0;
  // Unless it `merges`, the entity first loses all its attributes. The names are distinct.
  virtual void SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                             bool merges) = 0;
  // An empty one takes it away.
  virtual void SetVector(uint32_t item, std::span<const float> vector) = 0;
  virtual void Remove(Kind kind, uint32_t entity) = 0;

  // Of tags, by name. Without `may_add` it returns kNone for an unknown one.
  virtual uint32_t FindTag(std::string_view name, bool may_add) = 0;

  // A weight of 0 takes the row away. The ends of a link differ.
  virtual void SetLink(Kind kind, uint32_t source, uint32_t target, float weight) = 0;
  virtual void SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) = 0;
  virtual void AddInteraction(uint32_t user, const Interaction& live) = 0;
};

// A new tag's id is its name, unless that is the id of another tag, as a number may be.
template <typename IsTaken>
std::string IdOfNewTag(std::string_view name, IsTaken is_taken) {
  std::string id(name);
  while (is_taken(id)) id += '~';
  return id;
}

// The settings that the version was built with.
absl::StatusOr<FeedbackRules> FeedbackRulesOf(const v1::Manifest& manifest);

// Makes changes to a sink, in the log's order.
class ChangePlayer {
 public:
  ChangePlayer(FeedbackRules rules, ChangeHashes past)
      : rules_(std::move(rules)), memory_(std::move(past)) {}

  // `logged_at` is the time of its entry in the log. Returns false if the change is dropped: a
  // repeated event, or a row that a removal rules out.
  bool Play(const v1::Change& change, Micros logged_at, ChangeSink& sink);

  ChangeMemory& memory() { return memory_; }
  const ChangeMemory& memory() const { return memory_; }

 private:
  class OneChange;

  FeedbackRules rules_;
  ChangeMemory memory_;
};

}  // namespace coterie
