#include "server/query/overlap/messages.h"

#include "common/base/sequences.h"
#include "server/query/communities/messages.h"

namespace coterie {

void WriteTheme(const Presenter& presenter, const CommunityTables& tables, Arc theme, uint32_t top,
                v1::OverlappingCommunity& out) {
  out.set_id(tables.names[theme.target]);
  out.set_title(TitleOf(presenter, {&tables, theme.target}));
  out.set_strength(theme.weight);
  out.set_taggings(tables.support[theme.target]);
  const auto write = [&](Kind kind, EntityList& entities) {
    const std::span<const Arc> members = tables.parts[Number(kind)].members[theme.target];
    if (kind == Kind::kTags) {
      presenter.AddTagLabels(members, top, entities);
    } else {
      presenter.AddFirst(kind, members, top, entities);
    }
    return Size32(members);
  };
  out.set_user_count(write(Kind::kUsers, *out.mutable_top_users()));
  out.set_item_count(write(Kind::kItems, *out.mutable_top_items()));
  out.set_tag_count(write(Kind::kTags, *out.mutable_top_tags()));
}

}  // namespace coterie
