#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

// One T for items, and one for classes.
template <typename T>
struct ByInterest {
  T items;
  T classes;

  const T& of(bool by_class) const { return by_class ? classes : items; }
  T& of(bool by_class) { return by_class ? classes : items; }
};

// What someone is interested in, with the most telling first. A weight grows with their interest,
// and with how few others have it.
using Profile = ByInterest<std::vector<Arc>>;
using ProfileView = ByInterest<std::span<const Arc>>;

// The profiles of many users, or of many COIs.
template <typename Owner>
struct Profiles : ByInterest<SparseMatrix<Owner, InterestId>> {
  ProfileView operator[](uint32_t number) const {
    return {this->items[number], this->classes[number]};
  }
};

// How items are classed, and how much each item and class says about someone who has it. The
// indexer makes users' profiles with it, and the server those of people who are not in the index.
struct InterestModel {
  StringArray class_names;
  // These two are sorted, and leave out a root that stands for everything.
  SparseMatrix<ClassId, ClassId> ancestors;    // From each class to itself and all above it.
  SparseMatrix<ItemId, ClassId> item_classes;  // From each item to its classes and all above them.
  ByInterest<Array<float>> rarity;             // The inverse document frequency.

  bool has_classes() const { return !item_classes.entries.empty(); }

  // `interests` has distinct items with positive weights.
  Profile MakeProfile(std::span<const Arc> interests) const;

  // Calls `visit(feature, weight)` for the vector by whose cosine users are compared. Features are
  // the items, and then the classes.
  template <typename Visit>
  void ForEachFeature(ProfileView profile, Visit visit) const {
    // How much someone plays an item says little of who is like them. And since one item brings
    // several classes, those count half.
    for (const Arc& item : profile.items) visit(item.target, rarity.items[item.target]);
    for (const Arc& item_class : profile.classes)
      visit(item_classes.size() + item_class.target, item_class.weight / 2);
  }
  uint32_t feature_count() const { return item_classes.size() + class_names.size(); }
};

}  // namespace coterie
