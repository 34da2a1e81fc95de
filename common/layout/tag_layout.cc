#include "common/layout/tag_layout.h"

#include <algorithm>
#include <numeric>

#include "common/base/sequences.h"
#include "common/layout/names.h"

namespace coterie {

TagNetwork LayOutTagNetwork(const StringArray& tag_names, const std::vector<TagList>& holders,
                            UserLinks follows, Graph undirected) {
  std::vector<uint64_t> offsets(size_t{follows.size()} + 1);
  for (const TagList& list : holders) {
    for (const TagEntry& entry : list) ++offsets[entry.user + 1];
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  std::vector<TagUse> uses(offsets.back());
  std::vector<uint64_t> next = offsets;
  for (uint32_t tag = 0; tag < holders.size(); ++tag) {
    for (const TagEntry& entry : holders[tag])
      uses[next[entry.user]++] = {TagId{tag}, entry.frequency};
  }

  std::vector<uint32_t> used = Iota(holders.size());
  std::erase_if(used, [&](uint32_t tag) { return holders[tag].empty(); });
  std::ranges::stable_sort(used, std::greater(), [&](uint32_t tag) { return holders[tag].size(); });
  return {.names = LayOutNameFinder(tag_names, used),
          .follows = std::move(follows),
          .undirected = std::move(undirected),
          .uses = {std::move(offsets), std::move(uses)}};
}

}  // namespace coterie
