#pragma once

#include <cstdint>

#include "common/containers/scratch_arena.h"
#include "common/index/related_items.h"

namespace coterie {

// The most that one request may read in each of the steps whose work would otherwise grow with the
// index. A step that reaches its cap goes on with what matters most, and does not fail.
struct Budget {
  // Links of a need's vertices by which a map finds their neighbors.
  uint32_t links_of_a_need = 6000;
  // Postings of a text need's terms that are read whole: about 0.3 ms.
  uint32_t postings = 50'000;
  // Vectors that are compared in the search for a need's nearest vertices: about 0.3 ms.
  uint32_t vectors = 20'000;
  // Vertices of a need that are clustered into facets, which takes time in their cube: 30 ms.
  uint32_t clustered_vertices = 800;
  // Links that the walks for suggestions take, in each of their steps: about 0.1 ms.
  uint32_t walk_links = RelatedItems::kWalkLinks;
  // Entries of the new items' content that are read: about 0.05 ms.
  uint32_t new_item_postings = 8000;
  // Users of the items like an offer that are read for the start of its audience: about 0.4 ms.
  uint32_t audience_links = 50'000;
  // Likes of a community's users, the strongest first, that are read for what is trending: about 3
  // ms.
  uint32_t likes_of_members = 100'000;
  // Holders of a query's tags that are loaded up front. With more, only the most frequent are
  // sought, and they are looked up as they are met.
  uint32_t holders = 16'000;
  // Entries of each tag's lists that the default method for groups reads in its search for seeds.
  uint32_t list_entries = 3000;
  // Links around seeds, after which it tries no more seeds than it has to: about 0.3 ms.
  uint32_t seed_links = 60'000;
  // In a network of up to so many links it has neither cap, and is never worse than the published
  // one.
  uint32_t small_network_links = 200'000;
  // Links around the best groups, in a larger network, among which they are improved: about 0.3 ms.
  // A search with a filter or required members has no seeds to go by, and reads `seed_links`.
  uint32_t improvement_links = 8000;
  // Choices of a next member, in all of the local search for better groups: about 1 ms.
  uint32_t improvement_steps = 330;
  // Steps of the search for the very best group, which is made if they will do: about 1 ms.
  uint32_t exact_steps = 1'000'000;
};

// The scratch memory and the budget of one request at a time.
class Workspace : public ScratchArena {
 public:
  explicit Workspace(Budget budget = {}) : budget_(budget) {}

  // For the next request.
  Workspace& Reset() {
    Release();
    return *this;
  }

  const Budget& budget() const { return budget_; }

 private:
  Budget budget_;
};

}  // namespace coterie
