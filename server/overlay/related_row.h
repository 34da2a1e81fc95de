#pragma once

#include <vector>

#include "server/overlay/edits.h"

namespace coterie {

struct Overlay;

// A user with more edits than this is importing a history. Their items are related through them
// only at the next update, so that no row costs more than a bounded time to make.
inline constexpr uint32_t kMaxEditsOfARelatingUser = 256;

// One item's rows of RelatedItems.
struct RelatedRow {
  std::vector<Arc> neighbors;
  std::vector<Arc> audience;
};

// The rows as of `mark`, an edit of Overlay::related, and so the same whenever they are made. For
// an item with few users they are those that a build would give. For others, the paths through the
// latest users are added to the stored row.
RelatedRow MakeRelatedRow(const Overlay& overlay, uint32_t item, const Edit& mark);

}  // namespace coterie
