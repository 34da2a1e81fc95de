#include "server/query/groups/holdings.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "common/index/tag_list_cursor.h"

namespace coterie {
namespace {

// 32 KiB of bits stay in the first cache, and 16,000 holders set 6% of them.
constexpr size_t kMaxNotableWords = 4096;

size_t CountHolders(const TagDirectory& directory, const GroupQuery& query) {
  size_t total = 0;
  for (const TagId tag : query.tags) total += directory.size(tag, 0);
  return total;
}

Holder* NewHolder(Workspace& workspace) { return &(workspace.Allocate<Holder>(1)[0] = {}); }

void Count(const Holding& holding, Holder& holder) {
  ++holder.count;
  holder.tags |= TagAt(holding.place);
  holder.relevance += holding.relevance;
}

}  // namespace

Holdings::Holdings(const GroupIndex& index, const GroupQuery& query, size_t max_loaded,
                   Workspace& workspace)
    : index_(index),
      query_(query),
      workspace_(workspace),
      total_(CountHolders(index.lists.directory(), query)),
      is_complete_(total_ <= max_loaded),
      notable_(workspace.Allocate<uint64_t>(std::min(
          kMaxNotableWords, std::bit_ceil((size_t{index.lists.directory().users} / 64) + 1)))),
      tags_(workspace, is_complete_ ? 0 : index.lists.directory().tags(), kMaxQueryTags),
      holders_(workspace, index.lists.directory().users, std::min(total_, max_loaded)) {}

absl::Status Holdings::Load(const Heads& heads) {
  std::ranges::fill(notable_, 0);
  return is_complete_ ? LoadAll(heads) : LoadTops(heads);
}

Holding Holdings::HoldingOf(uint32_t place, uint32_t frequency) const {
  const uint32_t highest = index_.lists.directory().highest(query_.tags[place]);
  return {place, frequency, Relevance(frequency, highest)};
}

absl::Status Holdings::LoadAll(const Heads& heads) {
  std::vector<std::pair<Holder*, Holding>> unsorted;
  unsorted.reserve(total_);
  for (uint32_t place = 0; place < query_.tags.size(); ++place) {
    TagListCursor cursor;
    RETURN_IF_ERROR(
        cursor.Open(index_.lists, query_.tags[place], heads[place], 0, query_.min_frequency));
    while (const uint32_t frequency = cursor.frequency()) {
      RETURN_IF_ERROR(cursor.ReadRun([&, holding = HoldingOf(place, frequency)](Vertex user) {
        if (!query_.people->Shows(user)) return;
        Holder*& holder = holders_[user];
        if (holder == nullptr) holder = NewHolder(workspace_);
        Count(holding, *holder);
        unsorted.emplace_back(holder, holding);
      }));
    }
  }
  // A counting sort by user.
  Holding* next = workspace_.Allocate<Holding>(unsorted.size()).data();
  for (const auto& [user, holder] : holders_.entries()) {
    Note(user);
    holder->first = next;
    next += std::exchange(holder->count, 0);
  }
  for (const auto& [holder, holding] : unsorted) holder->first[holder->count++] = holding;
  return absl::OkStatus();
}

absl::Status Holdings::LoadTops(const Heads& heads) {
  // A look-up costs about as much as loading this many.
  constexpr size_t kCostOfLookUp = 4;
  const size_t notable = workspace_.budget().holders / kCostOfLookUp / query_.tags.size();
  // The best single users are sought among the first few.
  const size_t looked_up = notable / kCostOfLookUp;
  for (const TagId tag : query_.tags) tags_.Insert(Number(tag));
  std::vector<Vertex> tops;
  for (uint32_t place = 0; place < query_.tags.size(); ++place) {
    TagListCursor cursor;
    RETURN_IF_ERROR(
        cursor.Open(index_.lists, query_.tags[place], heads[place], 0, query_.min_frequency));
    for (size_t read = 0; read <= notable && cursor.frequency() > 0;) {
      RETURN_IF_ERROR(cursor.ReadRun([&, frequency = cursor.frequency()](Vertex user) {
        if (!query_.people->Shows(user)) return;
        if (read <= looked_up) tops.push_back(user);
        if (read < notable) Note(user);
        if (read++ == notable) overlooked_[place] = HoldingOf(place, frequency).relevance;
      }));
    }
  }
  for (const Vertex user : tops) Prefetch(user);
  for (const Vertex user : tops) LookUp(user);
  return absl::OkStatus();
}

const Holder* Holdings::LookUp(Vertex user) const {
  const size_t known = holders_.size();
  Holder*& holder = holders_[user];
  if (holders_.size() == known || !query_.people->Shows(user)) return holder;

  found_.clear();
  for (const TagUse& use : index_.network.uses[user]) {
    const uint32_t place = tags_.IndexOf(Number(use.tag));
    if (place != kNone && use.frequency >= query_.min_frequency)
      found_.push_back(HoldingOf(place, use.frequency));
  }
  if (found_.empty()) return nullptr;
  const std::span<Holding> own = workspace_.Allocate<Holding>(found_.size());
  std::ranges::copy(found_, own.begin());
  std::ranges::sort(own, {}, &Holding::place);
  holder = NewHolder(workspace_);
  holder->first = own.data();
  for (const Holding& holding : own) Count(holding, *holder);
  return holder;
}

}  // namespace coterie
