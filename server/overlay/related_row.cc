#include "server/overlay/related_row.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"

#include "common/layout/content_rows.h"
#include "common/layout/related_rows.h"
#include "server/overlay/overlay.h"

namespace coterie {
namespace {

// Of the edits of an item's users, the most that are read for a whole row, and for a sample.
constexpr size_t kEditsOfAWholeRow = 64;
constexpr size_t kEditsOfASample = 32;

// SparseSums, with memory for the keys in use alone.
class HashedSums {
 public:
  void Add(uint32_t key, double value) { sums_[key] += value; }
  void MoveTo(std::vector<Arc>& arcs) {
    for (const auto& [key, sum] : sums_) arcs.push_back({key, static_cast<float>(sum)});
    sums_.clear();
  }

 private:
  absl::flat_hash_map<uint32_t, double> sums_{size_t{8} * RelatedItems::kNeighbors};
};

bool HasMoreThan(const Edit* edit, size_t count) {
  for (; edit != nullptr && count > 0; --count) edit = edit->earlier;
  return edit != nullptr;
}

class RelatedRowMaker {
 public:
  RelatedRowMaker(const Overlay& overlay, uint32_t item, const Edit& mark)
      : overlay_(overlay),
        stored_(*overlay.stored().related),
        item_(item),
        sequence_(mark.sequence),
        degree_(static_cast<uint32_t>(mark.value.weight)),
        stored_degree_(overlay.stored_degree(item)) {}

  RelatedRow Make() && {
    const Edit* const edits = overlay_.audiences.Newest(item_, sequence_);
    if (stored_degree_ <= kSketchSize && !HasMoreThan(edits, kEditsOfAWholeRow)) {
      MakeWhole(LastEdits(edits));
    } else {
      AddToStored(LastEdits(edits, nullptr, kEditsOfASample));
    }
    if (degree_ == 0) AddByContent();
    KeepHeaviest(row_.neighbors, RelatedItems::kNeighbors);
    row_.neighbors.shrink_to_fit();
    KeepHeaviest(row_.audience, kSketchSize);
    return std::move(row_);
  }

 private:
  // The stored sketch has all of its users.
  void MakeWhole(std::span<const Arc> edits) {
    const std::span<const Arc> sketch = stored_.audiences.RowOrEmpty(item_);
    std::vector<Arc> users(sketch.begin(), sketch.end());
    std::ranges::sort(users, {}, &Arc::target);
    for (const Arc& user : ApplyEdits<Arc>(users, edits)) AddUser(user.target, /*adds_paths=*/true);
    const size_t degree = std::max<size_t>(1, row_.audience.size() + bulk_users_);
    row_.neighbors = TakeScores(degree, static_cast<double>(row_.audience.size()));
  }

  void AddToStored(std::span<const Arc> edits) {
    for (const Arc& user : stored_.audiences.RowOrEmpty(item_)) {
      if (!std::ranges::binary_search(edits, user.target, {}, &Arc::target))
        row_.audience.push_back(user);
    }
    double newcomers = 0;
    for (const Arc& user : edits) {
      // One who has left and come back is in the stored row already.
      const bool is_new =
          WeightIn(overlay_.stored().known_items->RowOrEmpty(user.target), item_) == 0;
      if (user.weight > 0 && AddUser(user.target, is_new) && is_new) ++newcomers;
    }
    const uint32_t degree = std::max(1U, degree_);
    const double gained = static_cast<double>(degree) - stored_degree_;
    HashedSums sums;
    for (const Arc& other : TakeScores(degree, std::max(newcomers, gained)))
      sums.Add(other.target, other.weight);
    const double dilution = std::pow(std::min(1.0, static_cast<double>(stored_degree_) / degree),
                                     weights_.item_exponent());
    for (const Arc& other : stored_.neighbors.RowOrEmpty(item_))
      sums.Add(other.target, dilution * other.weight);
    sums.MoveTo(row_.neighbors);
  }

  void AddByContent() {
    const ContentRows own = overlay_.ContentOf(item_, sequence_);
    HashedSums sums;
    row_.neighbors =
        RelatedByContent(overlay_.stored().content, item_, own.features, own.vector, sums);
  }

  void AddPaths(uint32_t user, std::span<const Arc> known) {
    if (!weights_.in_order()) return scores_.AddUser(item_, known);
    const std::vector<Reaction> reactions =
        ApplyEdits<Reaction>(overlay_.stored().reactions.RowOrEmpty(user),
                             LastEdits(overlay_.like_times.Newest(user, sequence_)));
    const std::vector<uint32_t> history = InOrderOfTime(known, TimesOf(known, reactions));
    const auto place = std::ranges::find(history, item_);
    if (place != history.end()) scores_.AddUser(history, place - history.begin());
  }

  // Returns false for one who does not count.
  bool AddUser(uint32_t user, bool adds_paths) {
    if (overlay_.entities[Kind::kUsers].IsRemoved(user, sequence_)) return false;
    // The writer notes that a user is at the cap before it adds their next edit, so the search
    // below is short.
    const Edit* edit = overlay_.known_items.Latest(user);
    if (const auto* const noted = overlay_.last_edit_before_bulk_cap.Latest(user)) {
      if (noted->sequence <= sequence_) {
        ++bulk_users_;
        return false;
      }
      edit = noted->value;
    }
    while (edit != nullptr && edit->sequence > sequence_) edit = edit->earlier;
    std::span<const Arc> known = overlay_.stored().known_items->RowOrEmpty(user);
    std::vector<Arc> edited;
    const Removals& removed = overlay_.entities[Kind::kItems].removals();
    if (edit != nullptr || !removed.IsEmptyAt(sequence_)) {
      edited = ApplyEdits<Arc>(known, LastEdits(edit));
      std::erase_if(edited, [&](const Arc& item) { return removed.Has(item.target, sequence_); });
      known = edited;
    }
    if (known.empty()) return false;
    row_.audience.push_back(AudienceEntry(user, known.size()));
    if (adds_paths) AddPaths(user, known);
    return true;
  }

  // Those added stand for `users` of the item's `degree`.
  std::vector<Arc> TakeScores(size_t degree, double users) {
    return std::move(
        scores_.Take(item_, degree, users / static_cast<double>(degree),
                     [&](uint32_t other) { return overlay_.NeighborFactorOf(other, sequence_); }));
  }

  const Overlay& overlay_;
  const RelatedItems& stored_;
  const uint32_t item_;
  const Sequence sequence_;
  const uint32_t degree_;
  const uint32_t stored_degree_;
  const PathWeights weights_{stored_.settings.backwards};
  RelatedScores<HashedSums> scores_{HashedSums(), weights_};
  size_t bulk_users_ = 0;
  RelatedRow row_;
};

}  // namespace

RelatedRow MakeRelatedRow(const Overlay& overlay, uint32_t item, const Edit& mark) {
  return RelatedRowMaker(overlay, item, mark).Make();
}

}  // namespace coterie
