#pragma once

#include <string>
#include <string_view>

#include "absl/container/flat_hash_set.h"

#include "coterie/v1/communities.pb.h"
#include "server/query/communities/ties.h"
#include "server/query/presenter.h"

// Reads and writes stored communities of every kind.

namespace coterie {

// Whether it has the form of one, whatever it leads to.
bool IsStoredId(const Snapshot& snapshot, std::string_view id);

// The community that `id` leads to. Fails with NOT_FOUND if there is none, or it is hidden.
absl::StatusOr<StoredCommunity> FindCommunity(const Snapshot& snapshot, std::string_view field,
                                              std::string_view id);

// The same, but an id that leads nowhere is FAILED_PRECONDITION, as a personalized community's is.
absl::StatusOr<StoredCommunity> FindCommunityOfAList(const Snapshot& snapshot,
                                                     std::string_view field, std::string_view id);

// The families of a request's `kind`, the coarsest first. They all have pages. `graph` is the one
// to prefer where the kind leaves that open.
absl::StatusOr<std::vector<const CommunityTables*>> ReadFamilies(const Snapshot& snapshot,
                                                                 v1::CommunityKind kind,
                                                                 Kind graph);

v1::CommunityKind ToProtoKind(CommunityKind kind);

// Fails if the index is too old to have the family's pages.
absl::Status RequirePages(const CommunityTables& tables);

// Who is near the members of a family.
NeighborSource NeighborSourceOf(const Snapshot& snapshot, const CommunityFamily& family);

// It names no member whom `presenter` hides. Empty if the community has no page, or is hidden.
std::string TitleOf(const Presenter& presenter, StoredCommunity community);

// Those that may be shown. It must have a page.
std::vector<std::string_view> LabelsOf(const Snapshot& snapshot, StoredCommunity community);

// Holds one request's rule for the communities that may be shown, and writes them.
class CommunityPresenter {
 public:
  explicit CommunityPresenter(const Snapshot& snapshot) : entities_(snapshot) {}

  // Takes a request's `filter`, `exclude_ids`, `only_ids` and `attributes`.
  template <typename Request>
  absl::Status Read(const Request& request) {
    RETURN_IF_ERROR(entities_.Read(request, {kGraphKinds.begin(), kGraphKinds.end()},
                                   Presenter::Scope::kKindsWithItsFields));
    excluded_ = KeysOf(request.exclude_ids());
    only_ = KeysOf(request.only_ids());
    shows_any_ = only_.empty() && (request.only_ids().empty() || entities_.keeps_any());
    return absl::OkStatus();
  }

  const Snapshot& snapshot() const { return entities_.snapshot(); }
  const Presenter& entities() const { return entities_; }

  bool Shows(StoredCommunity community) const {
    return (shows_any_ || only_.contains(community.key())) &&
           !excluded_.contains(community.key()) && !snapshot().IsHidden(community);
  }

  // It must have a page.
  void Write(StoredCommunity community, v1::Community& out) const;

 private:
  absl::flat_hash_set<uint32_t> KeysOf(const Presenter::Strings& ids) const;
  void AddTopMembers(StoredCommunity community, Kind kind, EntityList& list) const;

  Presenter entities_;
  absl::flat_hash_set<uint32_t> excluded_;
  absl::flat_hash_set<uint32_t> only_;
  bool shows_any_ = true;  // Or else only those.
};

}  // namespace coterie
