#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"

#include "common/changes/player.h"
#include "offline/dataset.h"
#include "offline/replay/attribute_editor.h"
#include "offline/replay/feedback_editor.h"

namespace coterie {

struct EditedDataset {
  Dataset dataset;
  ByKind<std::vector<uint32_t>> numbers;  // Of each entity that it had before, or kNone.
  // For each table of RowCounts, about how many rows were added, changed or removed.
  std::map<std::string, uint64_t> rows_changed;
};

// The rows of each table that communities come from, by its flag.
std::map<std::string, uint64_t> RowCounts(const Dataset& dataset);

// Makes changes to a Dataset. Entities keep their order, and new ones follow.
class DatasetEditor final : public ChangeSink {
 public:
  // `undirected` is for a table of links that only the changes bring.
  DatasetEditor(Dataset dataset, bool undirected);

  const Dataset& given() const { return dataset_; }

  // While this is set, a change that is no removal leaves alone what the given tables have.
  void set_only_fills_gaps(bool only_fills_gaps) { only_fills_gaps_ = only_fills_gaps; }

  // Brings back the id of a removed entity, with its interactions that are dated after `since`.
  void AddReturn(Kind kind, uint32_t removed, Micros since);

  // The ids of the entities that changes have added, and not removed again.
  std::vector<std::string_view> AddedIds(Kind kind) const;
  // The id of each removed user, with the latest date among their interactions.
  std::vector<std::pair<std::string_view, Micros>> RemovedUsers() const;

  // Nothing of a removed entity is left in the result. Every rank must have made the same changes.
  EditedDataset Finish(Communicator& communicator, const FeedbackEditor::Combine& combine) &&;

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
  void SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) override;
  void AddInteraction(uint32_t user, const Interaction& live) override {
    feedback_.Add(user, live);
  }

 private:
  struct LinkEdit {
    float weight = 0;
    bool only_fills_gap = false;
  };
  using LinkEdits = absl::btree_map<std::pair<uint32_t, uint32_t>, LinkEdit>;
  using Numbers = std::vector<uint32_t>;  // Each entity's in the result, or kNone.

  // One that was removed and has come again has a new number, and so none of its old rows.
  struct EntityEdits {
    std::vector<bool> is_removed;  // Of all numbers so far.
    std::vector<std::string> added_ids;
    absl::flat_hash_map<std::string, uint32_t> added;
    absl::flat_hash_map<uint32_t, std::string> names;
    absl::flat_hash_map<uint32_t, std::string> texts;
    AttributeEditor attributes;
  };

  std::string_view IdOf(Kind kind, uint32_t entity) const;
  // Whether only gaps are filled, and `entity` is one of the given tables.
  bool Yields(Kind kind, uint32_t entity) const {
    return only_fills_gaps_ && entity < dataset_.entities[kind].size();
  }

  std::vector<Tagging> FinishTaggings();
  Numbers FinishEntities(Kind kind);
  std::map<std::string, uint64_t> CountChanges(std::map<std::string, uint64_t> rows_before,
                                               uint64_t pairs) const;
  void FinishClasses(const Numbers& items);
  void FinishVectors(const Numbers& items);

  Dataset dataset_;
  bool undirected_;
  bool only_fills_gaps_ = false;
  ByKind<EntityEdits> entities_;
  absl::flat_hash_map<std::string, uint32_t> tags_;     // By folded name.
  absl::flat_hash_map<std::string, uint32_t> classes_;  // Likewise.
  absl::flat_hash_map<uint32_t, std::vector<uint32_t>> item_classes_;
  ByKind<LinkEdits> links_;
  FeedbackEditor feedback_;
  absl::flat_hash_map<uint32_t, std::vector<float>> vectors_;
  absl::btree_map<Tagging, bool> taggings_;
};

}  // namespace coterie
