#pragma once

#include <array>
#include <span>
#include <vector>

#include "absl/status/status.h"

#include "common/containers/local_map.h"
#include "server/query/groups/query.h"
#include "server/query/workspace.h"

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

// Who holds the query's tags, of those who may be members. If they are few, all are loaded from the
// lists for 0 hops, and all are notable. Otherwise only those at the top of each list are notable,
// and anyone is looked up when first asked about.
class Holdings {
 public:
  // Up to `max_loaded` holders are few. The other arguments must outlive this.
  Holdings(const GroupIndex& index, const GroupQuery& query, size_t max_loaded,
           Workspace& workspace);

  // Call once, first.
  absl::Status Load(const Heads& heads);

  bool is_complete() const { return is_complete_; }

  // Null for a user who holds none. Valid until the workspace is reset.
  const Holder* Find(Vertex user) const { return is_complete_ ? holders_.Get(user) : LookUp(user); }

  std::span<const Holding> operator[](Vertex user) const {
    const Holder* holder = Find(user);
    return holder == nullptr ? std::span<const Holding>() : holder->holdings();
  }

  std::span<const Holding> operator()(Vertex user) const { return (*this)[user]; }

  // True of all notable holders, and of few others. Far quicker than Find.
  bool MayBeNotable(Vertex user) const {
    return ((notable_[WordOf(user)] >> (user % 64)) & 1) != 0;
  }

  // For the tag at `place`, a bound on the relevance of holders who are not notable. 0 if all are.
  double overlooked(uint32_t place) const { return overlooked_[place]; }

  // Starts to fetch what Find will read.
  void Prefetch(Vertex user) const {
    if (!is_complete_) __builtin_prefetch(index_.network.uses[user].data());
  }

  // Those loaded or looked up so far, with null for some who hold none.
  const LocalMap<Holder*>& known() const { return holders_; }

 private:
  size_t WordOf(Vertex user) const { return (user / 64) & (notable_.size() - 1); }
  void Note(Vertex user) { notable_[WordOf(user)] |= uint64_t{1} << (user % 64); }
  Holding HoldingOf(uint32_t place, uint32_t frequency) const;
  const Holder* LookUp(Vertex user) const;
  absl::Status LoadAll(const Heads& heads);
  absl::Status LoadTops(const Heads& heads);

  const GroupIndex& index_;
  const GroupQuery& query_;
  Workspace& workspace_;
  size_t total_ = 0;  // The entries in the lists.
  bool is_complete_ = false;
  std::span<uint64_t> notable_;  // A bit for each user, or for the last bits of their number.
  std::array<double, kMaxQueryTags> overlooked_{};
  LocalMap<bool> tags_;  // A tag's index in it is its place in the query.
  mutable LocalMap<Holder*> holders_;
  mutable std::vector<Holding> found_;
};

}  // namespace coterie
