#include "common/changes/community_edits.h"

#include "common/base/strings.h"

namespace coterie {

std::optional<StoredCommunity> EditedCommunity(const Communities& communities,
                                               const v1::Change& change) {
  const std::optional<StoredCommunity> found = communities.Find(change.community().id());
  if (!found || !found->tables->pages ||
      found->pages().history.origin != change.community().origin())
    return std::nullopt;
  return found;
}

void ApplyCommunityChange(const v1::Change& change, StoredCommunity community,
                          CommunityEdit& edit) {
  const v1::Change::Community& said = change.community();
  const bool is_own = said.id() == community.id();
  if ((said.has_title() || change.remove()) && (is_own || !edit.has_own_title)) {
    edit.title = change.remove() ? "" : Trim(said.title());
    edit.has_own_title = is_own;
  }
  if ((said.has_hidden() || change.remove()) && (is_own || !edit.is_own_hiding)) {
    edit.is_hidden = !change.remove() && said.hidden();
    edit.is_own_hiding = is_own;
  }
}

CommunityEdits ResolveCommunityChanges(const Communities& communities, const StringArray& changes) {
  CommunityEdits edits;
  v1::Change change;
  for (uint32_t i = 0; i < changes.size(); ++i) {
    change.ParseFromArray(changes[i].data(), static_cast<int>(changes[i].size()));
    if (const std::optional<StoredCommunity> community = EditedCommunity(communities, change))
      ApplyCommunityChange(change, *community, edits[community->key()]);
  }
  return edits;
}

}  // namespace coterie
