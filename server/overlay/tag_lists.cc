#include "server/overlay/tag_lists.h"

#include <algorithm>

#include "common/containers/local_map.h"

namespace coterie {
namespace {

// With so few holders, a seed that the stored lists miss may be the only one.
constexpr size_t kMaxHoldersIfRare = 8;

}  // namespace

OverlayTagLists::OverlayTagLists(const Overlay& overlay, Sequence sequence, const TagIndex& network,
                                 Workspace& workspace)
    : overlay_(overlay),
      sequence_(sequence),
      network_(network),
      stored_(network.lists),
      workspace_(workspace),
      directory_(stored_.directory()),
      // Any change may have been a link.
      is_small_(network.undirected.entry_count() +
                    (2 * (sequence - overlay.version->manifest.sequence())) <=
                workspace.budget().small_network_links),
      links_left_(is_small_ ? INT64_MAX : workspace.budget().seed_links) {
  directory_.users = network.follows.size();
  rows_ = {overlay.entities[Kind::kTags].size(sequence),
           [this](uint32_t tag) { return RowOf(TagId{tag}); }};
  directory_.source = &rows_;
}

TagDirectory::Row OverlayTagLists::RowOf(TagId tag) const {
  TagDirectory::Row row;
  if (is_stored(tag)) {
    row.max_frequency = stored_.directory().highest(tag);
    for (uint32_t hops = 0; hops <= directory_.max_hops; ++hops)
      row.sizes[hops] = stored_.directory().size(tag, hops);
  }
  if (const auto own = lists_.find(tag); own != lists_.end()) {
    row.max_frequency = own->second->max_frequency;
    std::ranges::copy(own->second->sizes, row.sizes.begin());
  }
  return row;
}

absl::Status OverlayTagLists::Prepare(TagId tag) {
  const auto merge = [&](const Edit& /*newest*/, std::span<const Arc> last) {
    return HoldersRow(stored_, tag, last);
  };
  const absl::StatusOr<HolderList>* holders =
      overlay_.holder_lists.Get(Number(tag), sequence_, merge);
  if (holders == nullptr && is_stored(tag)) {
    if (overlay_.follows.IsEmptyAt(sequence_)) return absl::OkStatus();
    directory_.is_exact &= is_small_;
    if (!is_small_) return absl::OkStatus();
  }
  absl::StatusOr<HolderList> unedited;
  if (holders == nullptr) holders = &(unedited = HoldersRow(stored_, tag, {}));
  RETURN_IF_ERROR(holders->status());

  const TagList& entries = (*holders)->entries;
  const auto all =
      is_small_ || entries.size() <= kMaxHoldersIfRare ? PassOn(entries) : std::nullopt;
  directory_.is_exact &= all.has_value();
  // Unedited holders come this far only if the network is small or they are none, so they were
  // passed on.
  const PackedTagLists& packed = all ? made_.emplace_back(PackTagLists(*all)) : (*holders)->packed;
  lists_[tag] = &packed;
  return absl::OkStatus();
}

std::optional<std::vector<TagList>> OverlayTagLists::PassOn(const TagList& holders) {
  LocalMap<uint32_t> best(workspace_, directory_.users, holders.size());
  for (const TagEntry& holder : holders) best[holder.user] = holder.frequency;
  std::vector<TagList> lists = {holders};
  while (lists.size() <= directory_.max_hops) {
    TagList next;
    for (const auto& [user, frequency] : lists.back()) {
      const std::span<const Arc> linked = network_.undirected[user];
      if ((links_left_ -= std::ssize(linked)) < 0) return std::nullopt;
      for (const Arc& other : linked) {
        if (best.Get(other.target) >= frequency ||
            WeightIn(network_.follows[other.target], user) == 0)
          continue;
        best[other.target] = frequency;
        next.push_back({other.target, frequency});
      }
    }
    std::ranges::sort(next,
                      [](const TagEntry& a, const TagEntry& b) { return ComesFirstInList(a, b); });
    lists.push_back(std::move(next));
  }
  return lists;
}

absl::StatusOr<std::string> OverlayTagLists::ReadHead(TagId tag) const {
  const auto own = lists_.find(tag);
  if (own == lists_.end()) return stored_.ReadHead(tag);
  const PackedTagLists& packed = *own->second;
  if (packed.sizes.size() > directory_.max_hops) return packed.head;
  if (!is_stored(tag))
    return packed.head + PackTagLists(std::vector<TagList>(directory_.max_hops)).head;
  ASSIGN_OR_RETURN(const std::string head, stored_.ReadHead(tag));
  const std::string_view holders = FirstBlock(head, 0);
  return packed.head + head.substr(holders.data() + holders.size() - head.data());
}

absl::StatusOr<std::string> OverlayTagLists::ReadBlock(TagId tag, uint32_t hops,
                                                       uint32_t block) const {
  const auto own = lists_.find(tag);
  if (own == lists_.end() || hops >= own->second->sizes.size())
    return stored_.ReadBlock(tag, hops, block);
  return own->second->later_blocks[hops][block - 1];
}

}  // namespace coterie
