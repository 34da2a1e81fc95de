#pragma once

#include <span>
#include <vector>

#include "absl/status/status.h"

#include "server/query/groups/query.h"
#include "server/query/local_map.h"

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

// Who holds the query's tags. If they are few, all are loaded from the lists for 0 hops. Otherwise
// only the top of each list is, and anyone else is looked up when first asked about.
class Holdings {
 public:
  // The arguments must outlive this.
  Holdings(const GroupIndex& index, const GroupQuery& query, Workspace& workspace);

  // Call once, first.
  absl::Status Load(const Heads& heads);

  // Null for a user who holds none. Valid until the workspace is reset.
  const Holder* Find(Vertex user) const { return is_complete_ ? holders_.Get(user) : LookUp(user); }

  std::span<const Holding> operator[](Vertex user) const {
    const Holder* holder = Find(user);
    return holder == nullptr ? std::span<const Holding>() : holder->holdings();
  }

  // Starts to fetch what Find will read for these users.
  void Prefetch(std::span<const LocalMap<Vertex>::Entry> users) const;

  // Those loaded or looked up so far, with null for some who hold none.
  const LocalMap<Holder*>& known() const { return holders_; }

 private:
  Holding HoldingOf(uint32_t place, uint32_t frequency) const;
  const Holder* LookUp(Vertex user) const;
  absl::Status LoadAll(const Heads& heads);
  absl::Status LoadTops(const Heads& heads);

  const GroupIndex& index_;
  const GroupQuery& query_;
  Workspace& workspace_;
  size_t total_ = 0;  // The entries in the lists.
  bool is_complete_ = false;
  LocalMap<bool> tags_;  // A tag's index in it is its place in the query.
  mutable LocalMap<Holder*> holders_;
  mutable std::vector<Holding> found_;
};

}  // namespace coterie
