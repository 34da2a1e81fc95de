#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/overlay/attributes.h"
#include "server/overlay/edits.h"
#include "server/overlay/entities.h"
#include "server/overlay/related_row.h"
#include "server/overlay/row_cache.h"
#include "server/overlay/rows.h"
#include "storage/tables/served_tables.h"

namespace coterie {

// An item's rows of ItemContent.
struct LiveContent {
  std::vector<Arc> features;
  std::vector<float> vector;
};

struct ContentRows {
  std::span<const Arc> features;
  std::span<const float> vector;
};

// For the writer, which sees every change.
inline constexpr Sequence kLatestSequence = std::numeric_limits<Sequence>::max() - 1;

// The changes that one version lacks, in its own numbers. An OverlayWriter adds to it, and each
// request reads it as of one sequence, through OverlayViews, without waiting for the writer. What a
// reader sees depends only on the version and the sequence. It only grows, and is dropped whole
// with its version.
struct Overlay {
  Overlay(std::shared_ptr<const ServedVersion> served, FeedbackRules feedback_rules,
          Sequence after);

  const ServedTables& stored() const { return version->tables; }

  // By name, in any case or spacing, whether it is stored or new.
  std::optional<uint32_t> FindTag(std::string_view name, Sequence sequence) const;

  // Nothing if it has had no value.
  std::optional<AttributeType> TypeOfAttribute(Kind kind, const std::string& name) const;

  bool has_related_items() const { return stored().related.ok() && stored().known_items.ok(); }

  // The number of users who knew `item` when it was stored.
  uint32_t stored_degree(uint32_t item) const { return stored().related->user_count(item); }
  uint32_t UserCountOf(uint32_t item, Sequence sequence) const;
  float NeighborFactorOf(uint32_t item, Sequence sequence) const;

  ContentRows ContentOf(uint32_t item, Sequence sequence) const;

  RecentLikes RecentLikesOf(uint32_t item, Sequence sequence) const;  // It needs the items' users.
  // These two need the related items.
  float TrendOf(uint32_t item, Sequence sequence) const;
  std::span<const uint32_t> BestsellersAt(Sequence sequence) const;

  const CommunityEdit* CommunityEditOf(uint32_t key, Sequence sequence) const;  // Or null.

  // About the memory that the changes take, without the rows that readers have made of them. Only
  // the writer may ask.
  uint64_t bytes() const;

  const std::shared_ptr<const ServedVersion> version;
  const FeedbackRules rules;
  const Sequence start;                  // It holds the changes after this.
  std::vector<float> factors_by_degree;  // NeighborFactor, for the degrees that most items have.

  ByKind<EntityChanges> entities;
  ByKind<AttributeChanges> attributes;
  ByKind<ConcurrentMap<std::string, AttributeType>> new_attribute_types;
  ConcurrentMap<std::string, uint32_t> tags_by_folded_name;

  // Rows and entries are entities' numbers, also in a graph that is stored by position.
  ByKind<Edits> pairs;  // The undirected graphs.
  Edits follows;
  Edits interests;
  History<Reaction> reactions;
  Edits known_items;  // With kOnlyTagged as the weight of one that is no interest.
  Edits audiences;    // The transpose of that, with 1 for each user.
  // An edit marks an item's related items for recomputation. Its weight is the number of its users.
  Edits related;
  History<uint32_t> user_counts;                   // By item, each time that it has moved by 2%.
  History<const Edit*> last_edit_before_bulk_cap;  // By user, of `known_items`.
  History<Reaction> like_times;                    // Of those edits, if items are related in order.
  Edits fresh_likes;  // Those of them that at least double an item's stored users, with 1 for each.
  History<LiveContent> content;                // By item, for new ones.
  Edits fresh_postings;                        // The transpose of that.
  Edits uses;                                  // From each user to their tags, by frequency.
  Edits holders;                               // The transpose of that.
  History<RecentLikes> recent_likes;           // By item.
  History<float> trend;                        // By item, as Trend has its likes.
  History<std::vector<uint32_t>> bestsellers;  // All under the number 0.
  History<Reaction> live_likes;                // As ItemUsers has them.
  History<CommunityEdit> community_edits;      // By key.

  using Arcs = std::vector<Arc>;
  Epochs epochs;
  RowCache<Arcs> item_transitions{pairs[Kind::kItems], epochs};
  RowCache<Arcs> user_transitions{pairs[Kind::kUsers], epochs};
  RowCache<Arcs> undirected_rows{pairs[Kind::kUsers], epochs};
  RowCache<Arcs> follow_rows{follows, epochs};
  RowCache<Arcs> interest_rows{interests, epochs};
  RowCache<std::vector<Reaction>, Reaction> reaction_rows{reactions, epochs};
  RowCache<Arcs> fresh_posting_rows{fresh_postings, epochs};
  RowCache<Arcs> known_item_rows{known_items, epochs};
  RowCache<std::vector<uint32_t>> item_user_rows{audiences, epochs};
  RowCache<std::vector<Reaction>, Reaction> live_like_rows{live_likes, epochs};
  RowCache<Profile> profiles{interests, epochs};
  RowCache<RelatedRow> related_rows{related, epochs};
  RowCache<std::vector<TagUse>> use_rows{uses, epochs};
  RowCache<std::optional<AttributeValue>> item_tags{attributes[Kind::kItems].tags(), epochs};
  RowCache<std::optional<AttributeValue>> user_tags{attributes[Kind::kUsers].tags(), epochs};
  RowCache<absl::StatusOr<HolderList>> holder_lists{holders, epochs};
};

}  // namespace coterie
