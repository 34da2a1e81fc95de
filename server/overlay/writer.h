#pragma once

#include <deque>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/changes/pair_history.h"
#include "common/changes/player.h"
#include "server/overlay/audience_writer.h"
#include "server/overlay/content_writer.h"
#include "server/overlay/overlay.h"
#include "server/overlay/taggings.h"
#include "server/overlay/trend_writer.h"

namespace coterie {

// Turns changes into an overlay's edits. Not thread-safe, but any number of requests may read the
// overlay meanwhile, at sequences up to the one that the last Apply reached.
class OverlayWriter final : private ChangeSink {
 public:
  // The first change will be the one after `sequence`.
  static absl::StatusOr<std::unique_ptr<OverlayWriter>> Create(
      std::shared_ptr<const ServedVersion> version, Sequence sequence);

  // For one entry of the log, with its time. Each change takes the next sequence.
  void Apply(std::span<const v1::ApplyChangesRequest* const> entry, Micros logged_at);
  void Apply(const v1::ApplyChangesRequest& entry, Micros logged_at) {
    Apply(std::array{&entry}, logged_at);
  }

  // About what the changes so far take in memory and in the log.
  uint64_t bytes() const;

  std::shared_ptr<const Overlay> overlay() const { return overlay_; }
  Sequence sequence() const { return sequence_; }

 private:
  using Pair = std::pair<uint32_t, uint32_t>;

  // What is between a user and an item.
  struct UserItem {
    PairHistory* history = nullptr;  // Null while it is just the row.
    float interest = 0;
    uint32_t tags = 0;
  };

  OverlayWriter(std::shared_ptr<Overlay> overlay, Array<Tagging> taggings, ChangeHashes past);

  uint32_t Find(Kind kind, std::string_view id) const override;
  uint32_t FindOrAdd(Kind kind, std::string_view id) override;
  void Describe(Kind kind, uint32_t entity, std::optional<std::string_view> name,
                std::optional<std::string_view> text) override;
  void Classify(uint32_t item, std::span<const std::string_view> classes) override;
  AttributeType TypeOfAttribute(Kind kind, const std::string& name, AttributeType if_new) override;
  void SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                     bool merges) override;
  void SetVector(uint32_t item, std::span<const float> vector) override;
  void Remove(Kind kind, uint32_t entity) override;
  uint32_t FindTag(std::string_view name, bool may_add) override;
  void SetLink(Kind kind, uint32_t source, uint32_t target, float weight) override;
  void AddInteraction(uint32_t user, const Interaction& live) override;
  void SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) override;

  void EditCommunity(const v1::Change& change);

  UserItem StoredUserItem(uint32_t user, uint32_t item);
  Reaction ReactionOf(uint32_t user, uint32_t item, const UserItem& own, bool has_times) const;
  template <typename Update>
  void UpdateUserItem(uint32_t user, uint32_t item, Update update);
  void SetLikeTime(uint32_t user, const Reaction& before, const Reaction& now);
  void UpdateTagUses(const Tagging& tagging, bool is_there);
  void SetFrequency(uint32_t user, uint32_t tag, uint32_t frequency);
  void RemoveLinks(Kind kind, uint32_t entity);
  void RemoveTaggingsOfUser(uint32_t user);

  const ServedTables& stored() const { return overlay_->stored(); }

  std::shared_ptr<Overlay> overlay_;
  ChangePlayer player_;
  AudienceWriter audiences_{*overlay_};
  ContentWriter content_{*overlay_, audiences_};
  TrendWriter trend_{*overlay_};
  Sequence sequence_;
  uint64_t logged_bytes_ = 0;
  ByKind<Catalog> catalogs_;  // With every change so far.
  ByKind<GivenLinks> links_;
  Interactions interactions_;
  LiveTaggings taggings_;
  bool derives_interests_;
  bool derives_item_graph_;

  // The values that have changed, as far as a later change depends on them.
  ByKind<absl::flat_hash_map<Pair, float>> link_weights_;
  absl::flat_hash_map<Pair, UserItem> user_items_;
  std::deque<PairHistory> histories_;  // Apart from those, which move as their table grows.
  uint64_t history_bytes_ = 0;
};

}  // namespace coterie
