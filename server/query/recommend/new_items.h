#pragma once

#include <span>
#include <vector>

#include "common/index/item_content.h"
#include "server/query/recommend/recommender.h"

// Items with few or no users, which no walk through users reaches.

namespace coterie {

// What such items are found by.
struct NewItemSource {
  const ItemContent& content;
  const RelatedItems* related = nullptr;  // Without it there are no users, and so no new items.
  const OrderedGraph* links = nullptr;    // Set if the items have links of their own.

  bool may_have_any() const {
    return related != nullptr && (links != nullptr || content.has_new_items());
  }
};

// The `count` new items that are most like the taste's own and least like its dislikes, the best
// first, each with a score from 0 to 1. It reads about `postings` entries of the content.
std::vector<Suggestion> MatchNewItems(const NewItemSource& source, const Taste& taste,
                                      const Visibility& visibility, uint32_t count, size_t postings,
                                      Workspace& workspace);

// The established items that are most like `item` by their content, the best first.
std::vector<Arc> AlikeByContent(const NewItemSource& source, uint32_t item, Workspace& workspace);

// Puts the matches of MatchNewItems into a ranking, and leaves its first `count`. Their scores do
// not compare with a walk's, so a perfect first match gets that of the suggestion at `place`,
// counted from 1, and the k-th gets less by the root of k, which keeps many new items from crowding
// out the rest.
void MergeNewItems(std::span<const Suggestion> matches, size_t place, uint32_t count,
                   std::vector<Suggestion>& ranking);

}  // namespace coterie
