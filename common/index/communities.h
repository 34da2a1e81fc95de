#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "common/index/community_set.h"

namespace coterie {

// A stored community of any kind. It is valid while the tables of its family are.
struct StoredCommunity {
  const CommunityTables* tables = nullptr;
  uint32_t number = 0;

  std::string id() const { return tables->names[number]; }
  uint32_t size() const { return tables->SizeOf(number); }
  uint32_t key() const { return tables->first_key + number; }  // Distinct within a version.

  // These need its family's pages.
  const CommunityPages& pages() const { return *tables->pages; }
  bool is_catch_all() const { return pages().catch_all == number; }

  // The given title. `name_of` gives the name of a member, and `shows` tells of a label's number,
  // whether it may be shown. If a part may not, the title names the first two members who may.
  using NameOf = absl::FunctionRef<std::optional<std::string_view>(Kind, uint32_t entity)>;
  std::string Title(NameOf name_of, absl::FunctionRef<bool(uint32_t label)> shows) const;

  bool operator==(const StoredCommunity&) const = default;
};

// What editors have said of one community.
struct CommunityEdit {
  std::string title;
  bool is_hidden = false;
  // Whether that was said of the community itself, and not of one that has ended in it.
  bool has_own_title = false;
  bool is_own_hiding = false;
};
using CommunityEdits = absl::flat_hash_map<uint32_t, CommunityEdit>;  // By key.

// Null if there is none.
inline const CommunityEdit* FindEdit(const CommunityEdits& edits, uint32_t key) {
  const auto found = edits.find(key);
  return found != edits.end() ? &found->second : nullptr;
}

// All stored communities of a version. Immutable.
struct Communities {
  // One for each of AllFamilies. One that the build left out says how to get it.
  std::map<std::string, absl::StatusOr<CommunityTables>, std::less<>> families;

  // Null if the version lacks it.
  const CommunityTables* FindFamily(std::string_view name) const;

  // The community with this id, or if that has ended, the one that took most of its members.
  std::optional<StoredCommunity> Find(std::string_view id) const;

  // A family without pages has no hierarchy.
  std::optional<StoredCommunity> Parent(StoredCommunity community) const;
  std::vector<StoredCommunity> Children(StoredCommunity community) const;

  // Whether it is hidden, or one that holds it is. `edit_of` gives null for a key that has none.
  bool IsHidden(StoredCommunity community,
                absl::FunctionRef<const CommunityEdit*(uint32_t key)> edit_of) const;
};

// From 0 to 1, for one of a row of members. Counts of taggings or links go by the greatest.
inline float StrengthAmong(std::span<const Arc> members, const Arc& member) {
  return member.weight / std::max(1.0F, members.front().weight);
}

// How strongly an entity belongs to a community of the other kind, from 0 to 1, where `inside` of
// `all` that it is tied to by likes are members. 0 if that may be chance.
//
// For a user, it is the share of their likes that lie there, less the share of everyone's. For an
// item, it is the share of the members who like it, less the share of all others who do.
float TieStrength(const CommunityTables& tables, uint32_t community, double inside, double all);

}  // namespace coterie
