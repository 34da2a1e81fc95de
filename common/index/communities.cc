#include "common/index/communities.h"

#include <algorithm>

#include "common/text/titles.h"

namespace coterie {

std::string StoredCommunity::Title(NameOf name_of, absl::FunctionRef<bool(uint32_t)> shows) const {
  if (is_catch_all()) return std::string(kTitleOfACatchAll);
  const StoredTitle& title = pages().titles[number];
  std::vector<std::string> parts;
  bool is_whole = true;
  for (const uint32_t part : title.parts) {
    if (part == kNone) break;
    std::optional<std::string_view> text;
    if (title.kind != StoredTitle::kByLabels) text = name_of(static_cast<Kind>(title.kind), part);
    if (title.kind == StoredTitle::kByLabels && shows(part)) text = pages().label_names[part];
    is_whole = is_whole && text;
    parts.emplace_back(text.value_or(""));
  }
  if (is_whole) return JoinTitle(std::move(parts), title.copy);

  parts.clear();
  const Kind kind = pages().exemplars[Kind::kItems][number].empty() ? Kind::kUsers : Kind::kItems;
  for (const uint32_t member : pages().exemplars[kind][number]) {
    if (parts.size() == title.parts.size()) break;
    if (const std::optional<std::string_view> name = name_of(kind, member))
      parts.emplace_back(*name);
  }
  return parts.empty() ? id() : JoinTitle(std::move(parts));
}

const CommunityTables* Communities::FindFamily(std::string_view name) const {
  const auto found = families.find(name);
  return found != families.end() && found->second.ok() ? &*found->second : nullptr;
}

std::optional<StoredCommunity> Communities::Find(std::string_view id) const {
  std::optional<CommunityName> name = CommunityName::Parse(id);
  const CommunityTables* const tables = name ? FindFamily(name->family) : nullptr;
  if (tables == nullptr) return std::nullopt;
  if (tables->pages)
    name->serial = tables->pages->history.HeirOf(name->serial).value_or(name->serial);
  const std::optional<uint32_t> number = tables->names.Find(*name);
  if (!number) return std::nullopt;
  return StoredCommunity{tables, *number};
}

std::optional<StoredCommunity> Communities::Parent(StoredCommunity community) const {
  if (!community.tables->pages || community.pages().parents[community.number] == kNone)
    return std::nullopt;
  return StoredCommunity{FindFamily(community.tables->family.above),
                         community.pages().parents[community.number]};
}

std::vector<StoredCommunity> Communities::Children(StoredCommunity community) const {
  std::vector<StoredCommunity> children;
  const CommunityTables* const below = FindFamily(community.tables->family.below);
  if (below == nullptr || !below->pages) return children;
  for (const uint32_t child : below->pages->by_parent[community.number])
    children.push_back({below, child});
  return children;
}

bool Communities::IsHidden(StoredCommunity community,
                           absl::FunctionRef<const CommunityEdit*(uint32_t)> edit_of) const {
  for (std::optional next = community; next; next = Parent(*next)) {
    if (const CommunityEdit* const edit = edit_of(next->key()); edit != nullptr && edit->is_hidden)
      return true;
  }
  return false;
}

float TieStrength(const CommunityTables& tables, uint32_t community, double inside, double all) {
  constexpr double kLeastLift = 1.5;
  // So many further likes are taken to fall by chance, so that a single one is no full membership.
  constexpr double kPriorLikes = 2;
  constexpr double kLeastStrengthOfOneLike = 0.1;
  const double share = tables.pages->shares[community];
  // A community with most of all likes could never have that lift.
  if (inside < all * std::min(kLeastLift * share, (1 + share) / 2) || share <= 0) return 0;
  if (tables.family.member_kind() == Kind::kItems) {
    const double strength = (inside - (all * share)) / (all + kPriorLikes);
    return inside > 1 || strength >= kLeastStrengthOfOneLike ? static_cast<float>(strength) : 0;
  }
  // One like would tell what one member likes.
  if (inside <= 1) return 0;
  const auto members = static_cast<double>(tables.parts[0].members[community].size());
  const double others = std::max(1.0, (members / share) - members);
  return static_cast<float>(std::clamp((inside / members) - ((all - inside) / others), 0.0, 1.0));
}

}  // namespace coterie
