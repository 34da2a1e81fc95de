#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"

#include "common/changes/player.h"
#include "offline/changes/attribute_editor.h"
#include "offline/dataset.h"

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

  // Nothing of a removed entity is left in the result. Every rank must have made the same changes.
  EditedDataset Finish(Communicator& communicator) &&;

  uint32_t Find(Kind kind, std::string_view id) const override;
  uint32_t FindOrAdd(Kind kind, std::string_view id) override;
  void Describe(Kind kind, uint32_t entity, std::optional<std::string_view> name,
                std::optional<std::string_view> text) override;
  void Classify(uint32_t item, std::span<const std::string_view> classes) override;
  void SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                     bool merges) override;
  void SetVector(uint32_t item, std::span<const float> vector) override;
  void Remove(Kind kind, uint32_t entity) override;
  uint32_t FindTag(std::string_view name, bool may_add) override;
  void SetLink(Kind kind, uint32_t source, uint32_t target, float weight) override;
  void SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) override;
  Feedback GetFeedback(uint32_t user, uint32_t item) const override;
  void SetFeedback(uint32_t user, uint32_t item, const Feedback& feedback) override;

 private:
  using Weights = absl::btree_map<std::pair<uint32_t, uint32_t>, float>;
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

  std::vector<Tagging> FinishTaggings();
  Numbers FinishEntities(Kind kind);
  std::map<std::string, uint64_t> CountChanges(std::map<std::string, uint64_t> rows_before) const;
  void FinishClasses(const Numbers& items);
  void FinishVectors(const Numbers& items);
  void FinishInterests(const Numbers& users, const Numbers& items);

  Dataset dataset_;
  bool undirected_;
  ByKind<EntityEdits> entities_;
  absl::flat_hash_map<std::string, uint32_t> tags_;     // By folded name.
  absl::flat_hash_map<std::string, uint32_t> classes_;  // Likewise.
  absl::flat_hash_map<uint32_t, std::vector<uint32_t>> item_classes_;
  ByKind<Weights> links_;
  absl::btree_map<std::pair<uint32_t, uint32_t>, Feedback> interests_;
  absl::flat_hash_map<uint32_t, std::vector<float>> vectors_;
  absl::btree_map<Tagging, bool> taggings_;
};

}  // namespace coterie
