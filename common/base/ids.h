#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

namespace coterie {

// Entities are numbered from 0 within their kind. Where kinds meet, each has a type of its own.
enum class UserId : uint32_t {};
enum class ItemId : uint32_t {};
enum class TagId : uint32_t {};
enum class ClassId : uint32_t {};

// These say what the rows or columns of a SparseMatrix are, where that is none of the above.
enum class EntityId : uint32_t {};    // A user, an item or a tag; the matrix's owner says which.
enum class InterestId : uint32_t {};  // An item or a class, likewise.
enum class FeatureId : uint32_t {};   // The items, and after them the classes.
enum class CommunityId : uint32_t {};
enum class LabelId : uint32_t {};
enum class TermId : uint32_t {};
enum class NodeId : uint32_t {};      // Of a community tree.
enum class PositionId : uint32_t {};  // A vertex, by its place in a VertexOrder.

template <typename Id>
constexpr uint32_t Number(Id id) {
  return static_cast<uint32_t>(id);
}

// A user's number in the user graph, or an item's in the item graph.
using Vertex = uint32_t;

inline constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();
inline constexpr size_t kMaxIdBytes = 1024;

// Weights are kept as floats. Within these bounds, their sums and shares stay finite.
inline constexpr double kMinWeight = 1e-30;
inline constexpr double kMaxWeight = 1e25;
constexpr bool IsWeight(double number) {
  return number == 0 || (number >= kMinWeight && number <= kMaxWeight);
}

// The number of a change in the log, from 1. 0 is before the first.
using Sequence = uint64_t;

// A graph is named by the kind of its vertices.
enum class Kind : uint8_t { kItems, kUsers, kTags };
inline constexpr std::array kAllKinds = {Kind::kItems, Kind::kUsers, Kind::kTags};
inline constexpr std::array kGraphKinds = {Kind::kItems, Kind::kUsers};

constexpr std::string_view KindName(Kind kind) {
  return std::array{"items", "users", "tags"}[Number(kind)];
}

// The flags of `coterie-index build` that give an index the graph of `kind`.
constexpr std::string_view GraphFlags(Kind kind) {
  return kind == Kind::kItems ? "--item-links, --interests or --taggings" : "--links";
}

// The flags that give the vertices of that graph words to be searched and labelled by.
constexpr std::string_view TextFlags(Kind kind) {
  return kind == Kind::kItems ? "--items, --item-classes or --taggings" : "--users or --taggings";
}

// One T for each kind.
template <typename T>
class ByKind {
 public:
  T& operator[](Kind kind) { return values_[Number(kind)]; }
  const T& operator[](Kind kind) const { return values_[Number(kind)]; }

 private:
  std::array<T, kAllKinds.size()> values_ = {T(), T(), T()};
};

}  // namespace coterie
