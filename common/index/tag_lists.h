#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/ids.h"
#include "common/containers/array.h"
#include "common/graph/sparse_matrix.h"
#include "common/index/catalog.h"

// For each tag and each number of hops, a list holds the highest frequency that each user finds
// within that many hops along the links that they follow. An entry is there only if it beats the
// user's entries for fewer hops. Lists are sorted by falling frequency, and then by user.
namespace coterie {

inline constexpr uint32_t kMaxTagHops = 4;

struct TagEntry {
  Vertex user = 0;
  uint32_t frequency = 0;  // The number of items that someone gave the tag.

  bool operator==(const TagEntry&) const = default;
};

using TagList = std::vector<TagEntry>;

inline bool ComesFirstInList(const TagEntry& a, const TagEntry& b) {
  return a.frequency != b.frequency ? a.frequency > b.frequency : a.user < b.user;
}

// What is known of the lists without reading them.
struct TagDirectory {
  uint32_t max_hops = 0;
  uint32_t users = 0;
  Array<uint32_t> max_frequency;  // By tag. 0 if nobody has used it.
  Array<uint32_t> sizes;          // By tag, and within that by hops.

  struct Row {
    uint32_t max_frequency = 0;
    std::array<uint32_t, kMaxTagHops + 1> sizes{};
  };
  const RowSource<Row>* source = nullptr;

  // False if the lists for 1 hop or more may be out of date, and so can only propose seeds.
  bool is_exact = true;

  uint32_t tags() const {
    return source != nullptr ? source->size : static_cast<uint32_t>(max_frequency.size());
  }

  uint32_t highest(TagId tag) const {
    return source != nullptr ? source->read(Number(tag)).max_frequency : max_frequency[Number(tag)];
  }

  uint32_t size(TagId tag, uint32_t hops) const {
    if (source != nullptr) return source->read(Number(tag)).sizes[hops];
    return sizes[(size_t{Number(tag)} * (max_hops + 1)) + hops];
  }
};

// A user's own use of a tag.
struct TagUse {
  TagId tag{};
  uint32_t frequency = 0;
};

using UserLinks = SparseMatrix<UserId, UserId>;

// What a search for interest groups reads, beside the lists. Immutable.
struct TagNetwork {
  NameFinder names;  // Of the tags that someone has used.
  // These have their rows in ascending order.
  UserLinks follows;
  UserLinks undirected;
  Rows<TagUse> uses;  // By user.
};

inline constexpr uint32_t kTagBlockEntries = 2048;

// Where the encoded lists are kept. A search needs the top of each list of a tag, and often no
// more, so those first blocks are stored together, as the tag's head.
class TagListSource {
 public:
  virtual ~TagListSource() = default;

  virtual const TagDirectory& directory() const = 0;

  // The tag must have been used.
  virtual absl::StatusOr<std::string> ReadHead(TagId tag) const = 0;

  // A block from 1 on, which must exist.
  virtual absl::StatusOr<std::string> ReadBlock(TagId tag, uint32_t hops, uint32_t block) const = 0;
};

}  // namespace coterie
