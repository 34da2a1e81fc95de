#include "server/overlay/overlay.h"

#include "common/base/folding.h"
#include "common/layout/related_rows.h"

namespace coterie {

Overlay::Overlay(std::shared_ptr<const ServedVersion> served, FeedbackRules feedback_rules,
                 Sequence after)
    : version(std::move(served)), rules(std::move(feedback_rules)), start(after) {
  for (const Kind kind : kAllKinds) entities[kind].StartAfter(version->count(kind));
  const Catalog& tags = stored().catalogs[Kind::kTags];
  for (uint32_t tag = 0; tag < tags.size(); ++tag)
    tags_by_folded_name.emplace(Fold(tags.name(tag)), tag);
  if (!has_related_items()) return;
  constexpr size_t kCommonDegrees = 4096;
  for (size_t degree = 0; degree < kCommonDegrees; ++degree)
    factors_by_degree.push_back(NeighborFactor(degree));
}

uint32_t Overlay::UserCountOf(uint32_t item, Sequence sequence) const {
  const auto* const changed = user_counts.Newest(item, sequence);
  return changed != nullptr ? changed->value : stored_degree(item);
}

float Overlay::NeighborFactorOf(uint32_t item, Sequence sequence) const {
  const uint32_t degree = UserCountOf(item, sequence);
  return degree < factors_by_degree.size() ? factors_by_degree[degree] : NeighborFactor(degree);
}

ContentRows Overlay::ContentOf(uint32_t item, Sequence sequence) const {
  if (const auto* const changed = content.Newest(item, sequence))
    return {changed->value.features, changed->value.vector};
  return {stored().content.by_item.RowOrEmpty(item),
          stored().content.vectors.by_item.RowOrEmpty(item)};
}

RecentLikes Overlay::RecentLikesOf(uint32_t item, Sequence sequence) const {
  const auto* const changed = recent_likes.Newest(item, sequence);
  return changed != nullptr ? changed->value : stored().item_users->recent_likes(item);
}

float Overlay::TrendOf(uint32_t item, Sequence sequence) const {
  const auto* const changed = trend.Newest(item, sequence);
  return changed != nullptr ? changed->value : stored().related->trend.likes_of(item);
}

std::span<const uint32_t> Overlay::BestsellersAt(Sequence sequence) const {
  if (const auto* const changed = bestsellers.Newest(0, sequence)) return changed->value;
  return stored().related->trend.bestsellers;
}

const CommunityEdit* Overlay::CommunityEditOf(uint32_t key, Sequence sequence) const {
  const auto* const changed = community_edits.Newest(key, sequence);
  return changed != nullptr ? &changed->value : FindEdit(version->community_edits, key);
}

uint64_t Overlay::bytes() const {
  uint64_t total = user_counts.bytes() + reactions.bytes() + like_times.bytes() + content.bytes() +
                   recent_likes.bytes() + trend.bytes() + bestsellers.bytes() + live_likes.bytes() +
                   community_edits.bytes();
  for (const Edits* edits :
       {&pairs[Kind::kItems], &pairs[Kind::kUsers], &follows, &interests, &known_items, &audiences,
        &related, &fresh_likes, &fresh_postings, &uses, &holders})
    total += edits->bytes();
  for (const Kind kind : kAllKinds) total += entities[kind].bytes() + attributes[kind].bytes();
  return total;
}

std::optional<uint32_t> Overlay::FindTag(std::string_view name, Sequence sequence) const {
  const auto found = tags_by_folded_name.find(Fold(name));
  if (found == tags_by_folded_name.end() || found->second >= entities[Kind::kTags].size(sequence) ||
      entities[Kind::kTags].IsRemoved(found->second, sequence))
    return std::nullopt;
  return found->second;
}

std::optional<AttributeType> Overlay::TypeOfAttribute(Kind kind, const std::string& name) const {
  if (const auto found = new_attribute_types[kind].find(name);
      found != new_attribute_types[kind].end())
    return found->second;
  const std::optional<AttributeColumn> column = stored().attributes[kind].Find(name);
  return column ? column->type() : std::nullopt;
}

}  // namespace coterie
