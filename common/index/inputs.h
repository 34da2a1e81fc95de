#pragma once

#include <array>
#include <compare>
#include <optional>

#include "common/base/ids.h"
#include "common/containers/array.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

struct Tagging {
  UserId user{};
  ItemId item{};
  TagId tag{};

  uint32_t operator[](Kind kind) const {
    return std::array{Number(item), Number(user), Number(tag)}[Number(kind)];
  }
  auto operator<=>(const Tagging&) const = default;
};

// The links among users or among items as they were given, with each row in ascending order.
struct GivenLinks {
  SparseMatrix<EntityId, EntityId> arcs;
  uint8_t is_undirected = 0;  // If 1, each link is there both ways.
};

// The input that neither the catalogs nor the tables of links and interests hold. With those and
// the manifest's parameters, a version has all that it was built from.
struct Descriptions {
  ByKind<StringArray> texts;
  Array<Tagging> taggings;  // Sorted, and distinct.
  StringArray class_names;
  SparseMatrix<ClassId, ClassId> class_parents;
  SparseMatrix<ItemId, ClassId> item_classes;
};

}  // namespace coterie
