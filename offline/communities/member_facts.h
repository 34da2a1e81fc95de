#pragma once

#include <optional>
#include <vector>

#include "common/graph/sparse_matrix.h"
#include "common/text/blocked_words.h"
#include "offline/dataset.h"

namespace coterie {

// What the entities of one kind can be labelled with.
struct MemberLabels {
  StringList names;
  std::vector<bool> is_blocked;
  SparseMatrix<EntityId, LabelId> strongest;  // The few that each carries, the strongest first.
  // For items. These two are as VertexLabels has them.
  SparseMatrix<EntityId, LabelId> all;
  std::vector<uint32_t> of_tags;
  bool are_of_items = false;  // Whether items have the same labels.
};

// What the pages of all families need to know of users and items. Each part is made when it is
// first asked for.
class MemberFacts {
 public:
  // `dataset` must outlive this. `least_users` is as CollectLabels takes it.
  MemberFacts(const Dataset& dataset, uint32_t least_users, BlockedWords blocked)
      : dataset_(dataset), least_users_(least_users), blocked_(std::move(blocked)) {}

  // Users go by the labels of what they like, where items have any.
  const MemberLabels& labels(Kind kind);

  // From each user to the items that they like, or from each item to those users. Null if the data
  // has no interests.
  const Graph* likes(Kind kind);

  // An item's number of users. For want of interests, and for users, what SetPopularity gave, or 1.
  float popularity(Kind kind, uint32_t entity);
  void SetPopularity(Kind kind, std::span<const double> by_entity) {
    popularity_[kind].assign(by_entity.begin(), by_entity.end());
  }

  // Items count by their popularity, and users alike.
  float WeightInATitle(Kind kind, uint32_t entity) {
    constexpr float kLeast = 0.01F;  // For a community in which nothing has been liked or cited.
    return kind == Kind::kItems ? std::max(kLeast, popularity(kind, entity)) : 1;
  }

  std::string_view id(Kind kind, uint32_t entity) const {
    return dataset_.entities[kind].ids[entity];
  }
  std::string_view name(Kind kind, uint32_t entity) const {
    const std::string_view given = dataset_.entities[kind].names[entity];
    return given.empty() ? id(kind, entity) : given;
  }
  bool MayBeNamed(Kind kind, uint32_t entity) const { return !blocked_.Blocks(name(kind, entity)); }
  uint32_t count(Kind kind) const { return dataset_.entities[kind].size(); }

 private:
  const Dataset& dataset_;
  uint32_t least_users_;
  BlockedWords blocked_;
  ByKind<std::optional<MemberLabels>> labels_;
  std::optional<Graph> users_of_items_;
  ByKind<std::vector<float>> popularity_;
};

}  // namespace coterie
