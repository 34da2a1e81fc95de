#pragma once

#include <span>

#include "common/index/related_items.h"

namespace coterie {

// Says where a list of items would give away what one person likes. It finds no such case in a tiny
// data set, in which hardly any two items have two users in common.
class Anonymity {
 public:
  // For lists that no interests go into.
  Anonymity() = default;

  // `known` has each user's items. Both must outlive this.
  Anonymity(const RelatedItems& related, const Rows<Arc>& known);

  // Whether the item has so few users that one of them may have placed it in a derived graph.
  bool HasFewUsers(uint32_t item) const;

  // Whether the two have fewer than two users in common. Two items that each have more users than a
  // sketch holds are taken to have enough.
  bool ShareTooFewUsers(uint32_t item, uint32_t other) const;

  // Whether all of `items` together have exactly one user other than `self`.
  bool HaveOneOtherUser(std::span<const Arc> items, uint32_t self) const;

 private:
  const RelatedItems* related_ = nullptr;  // Null if it finds no case.
  const Rows<Arc>* known_ = nullptr;
};

}  // namespace coterie
