#include "server/query/recommend/ranked_page.h"

#include <algorithm>
#include <utility>

namespace coterie {

absl::StatusOr<Kind> ReadRankedKind(v1::EntityKind kind) {
  ASSIGN_OR_RETURN(const std::optional<Kind> given, ReadKind(kind));
  if (given == Kind::kTags)
    return InvalidArgument(
        "kind is ENTITY_KIND_TAG; it must be ENTITY_KIND_ITEM or ENTITY_KIND_USER");
  return given.value_or(Kind::kItems);
}

FallbackSource FallbackSourceOf(const Snapshot& snapshot, Kind kind, const Visibility& visibility) {
  FallbackSource source{.visibility = visibility, .entities = snapshot.catalog(kind).size()};
  if (const GraphTables* const tables = snapshot.graph(kind).value_or(nullptr)) {
    source.graph = &tables->graph;
    source.vectors = tables->vectors.ok() ? &*tables->vectors : nullptr;
  }
  return source;
}

NewItemSource NewItemSourceOf(const Snapshot& snapshot, Kind kind) {
  NewItemSource source{snapshot.content(),
                       kind == Kind::kItems ? snapshot.related().value_or(nullptr) : nullptr};
  if (source.related == nullptr || source.related->replaces_links != 0) return source;
  if (const GraphTables* const tables = snapshot.graph(kind).value_or(nullptr))
    source.links = &tables->graph;
  return source;
}

Anonymity AnonymityOf(const Snapshot& snapshot, Kind kind) {
  const RelatedItems* const related = snapshot.related().value_or(nullptr);
  const Interests* const known = snapshot.known_items().value_or(nullptr);
  if (kind != Kind::kItems || related == nullptr || known == nullptr) return {};
  return {*related, *known};
}

absl::StatusOr<RankedPage> RankedPage::Read(const Snapshot& snapshot, std::string list,
                                            int32_t limit, std::string_view token, Bounds bounds) {
  RankedPage page;
  page.stamp_ = snapshot.stamp();
  page.list_ = std::move(list);
  page.limit_ = bounds.usual_limit;
  page.max_depth_ = bounds.depth;
  RETURN_IF_ERROR(ReadCount("limit", limit, 1, bounds.most_on_a_page, page.limit_));
  ASSIGN_OR_RETURN(page.place_, DecodePageToken(page.stamp_, page.list_, token));
  if (page.place_.offset >= bounds.depth) return BadToken("page_token", token);
  if (token.empty()) page.place_.sequence = snapshot.sequence();
  page.earlier_ = snapshot.Earlier(page.place_.sequence);
  return page;
}

uint32_t RankedPage::depth() const {
  // One more tells whether there is a next page. Since an earlier sequence, many may have been
  // hidden.
  constexpr uint32_t kHiddenSince = 1000;
  return std::min(max_depth_, place_.offset + limit_ + (earlier_ != nullptr ? kHiddenSince : 1));
}

std::vector<Suggestion> RankedPage::Cut(std::span<const Suggestion> ranking,
                                        absl::FunctionRef<bool(uint32_t)> is_shown_now,
                                        std::string& next_token) const {
  std::vector<Suggestion> page;
  for (uint32_t i = place_.offset; i < ranking.size(); ++i) {
    if (earlier_ != nullptr && !is_shown_now(ranking[i].entity)) continue;
    if (page.size() == limit_) {
      next_token = EncodePageToken(stamp_, list_, {i, place_.sequence});
      break;
    }
    page.push_back(ranking[i]);
  }
  return page;
}

}  // namespace coterie
