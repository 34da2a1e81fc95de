#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"

#include "common/containers/sparse_map.h"
#include "server/query/groups/query.h"

namespace coterie {

// A user's own use of one of the query's tags.
struct Holding {
  uint32_t place = 0;  // Of the tag in the query.
  uint32_t frequency = 0;
  double relevance = 0;
};

// A user who holds some of the query's tags.
struct Holder {
  Holding* first = nullptr;
  uint32_t count = 0;
  TagSet tags = 0;
  double relevance = 0;  // The sum over their holdings.

  std::span<const Holding> holdings() const { return {first, count}; }  // By place.
};

// Who holds the query's tags, from the lists for 0 hops. It reuses its memory.
class Holdings {
 public:
  absl::Status Load(const TagListSource& lists, const GroupQuery& query, const Heads& heads);

  const SparseMap<Holder>& holders() const { return holders_; }

  // Empty for a user who holds none.
  std::span<const Holding> operator[](Vertex user) const {
    const Holder* holder = holders_.Find(user);
    return holder == nullptr ? std::span<const Holding>() : holder->holdings();
  }

 private:
  SparseMap<Holder> holders_;
  std::vector<Holding> holdings_;
  std::vector<std::pair<Vertex, Holding>> unsorted_;
};

}  // namespace coterie
