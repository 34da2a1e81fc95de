#include "server/query/lookup/near_names.h"

#include <algorithm>
#include <array>
#include <string>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "server/query/lookup/settings.h"

namespace coterie {
namespace {

class TypoSearch {
 public:
  TypoSearch(const StringArray& sorted, std::string_view wanted, uint32_t limit)
      : sorted_(sorted), wanted_(wanted), limit_(limit), bands_(wanted.size() + kMaxTypos + 2) {}

  std::vector<NearName> Run() && {
    for (uint32_t k = 0; k < kBand; ++k)
      bands_[0][k] = k >= kMaxTypos && k - kMaxTypos <= wanted_.size() ? k - kMaxTypos : kFar;
    if (sorted_.size() > 0) Visit(0, sorted_.size(), 0);
    return std::move(found_);
  }

 private:
  // The cells of one row of the edit-distance table that are near enough its diagonal to matter.
  // For a prefix of d bytes, cell k compares it with the first d + k - kMaxTypos bytes wanted.
  static constexpr uint32_t kBand = (2 * kMaxTypos) + 1;
  static constexpr uint32_t kFar = kMaxTypos + 1;
  using Band = std::array<uint32_t, kBand>;

  // -1 for a name that has ended, as that sorts first.
  int ByteAt(uint32_t place, size_t depth) const {
    const std::string_view name = sorted_[place];
    return depth < name.size() ? static_cast<uint8_t>(name[depth]) : -1;
  }

  // The first place from `begin` whose byte at `depth` is above `byte`. It gallops, as that is
  // mostly near.
  uint32_t Past(uint32_t begin, uint32_t end, size_t depth, int byte) const {
    const auto is_before = [&](uint32_t place) { return ByteAt(place, depth) <= byte; };
    uint32_t step = 1;
    for (; step <= end - begin && is_before(begin + step - 1); step *= 2) begin += step;
    return PartitionPoint(begin, begin + std::min(step - 1, end - begin), is_before);
  }

  // Fills in the band of `prefix`, from those of its shorter prefixes. Returns its least cell.
  uint32_t Extend(std::string_view prefix) {
    const size_t depth = prefix.size();
    const Band& above = bands_[depth - 1];
    Band& band = bands_[depth];
    for (uint32_t k = 0; k < kBand; ++k) {
      const size_t length = depth + k - kMaxTypos;  // Wraps around where it would be negative.
      band[k] = kFar;
      if (length > wanted_.size()) continue;
      if (k + 1 < kBand) band[k] = above[k + 1] + 1;
      if (length == 0) continue;
      if (k > 0) band[k] = std::min(band[k], band[k - 1] + 1);
      band[k] = std::min(band[k], above[k] + (prefix.back() == wanted_[length - 1] ? 0 : 1));
      if (depth > 1 && length > 1 && prefix.back() == wanted_[length - 2] &&
          prefix[depth - 2] == wanted_[length - 1])
        band[k] = std::min(band[k], bands_[depth - 2][k] + 1);
    }
    return std::ranges::min(band);
  }

  // The least byte from `byte` on that can follow a prefix with no typo to spare, or 256.
  int NextUsefulByte(size_t depth, int byte) const {
    int next = 256;
    const size_t first = depth - std::min<size_t>(depth, limit_ + 1);
    for (size_t i = first; i < std::min(wanted_.size(), depth + limit_ + 1); ++i) {
      if (const int own = static_cast<uint8_t>(wanted_[i]); own >= byte) next = std::min(next, own);
    }
    return next;
  }

  // The names in [begin, end) are all that have some prefix of `depth` bytes.
  void Visit(uint32_t begin, uint32_t end, size_t depth) {
    const size_t last_cell = wanted_.size() + kMaxTypos - depth;
    for (; begin < end && ByteAt(begin, depth) < 0; ++begin) {
      if (last_cell < kBand && bands_[depth][last_cell] <= limit_)
        found_.push_back({bands_[depth][last_cell], begin});
    }
    const bool may_differ = std::ranges::min(bands_[depth]) < limit_;
    while (begin < end) {
      const int byte = ByteAt(begin, depth);
      if (const int useful = may_differ ? byte : NextUsefulByte(depth, byte); useful > byte) {
        begin = useful == 256 ? end : Past(begin, end, depth, useful - 1);
        continue;
      }
      const uint32_t next = Past(begin + 1, end, depth, byte);
      if (Extend(sorted_[begin].substr(0, depth + 1)) <= limit_) Visit(begin, next, depth + 1);
      begin = next;
    }
  }

  const StringArray& sorted_;
  std::string_view wanted_;
  uint32_t limit_;
  std::vector<Band> bands_;  // By the length of the prefix in hand.
  std::vector<NearName> found_;
};

}  // namespace

std::vector<NearName> NamesWithin(const StringArray& sorted, std::string_view wanted,
                                  uint32_t limit) {
  if (wanted.size() > LookupSettings::kMaxTypedBytes) return {};
  return TypoSearch(sorted, wanted, limit).Run();
}

std::vector<NearName> NearestNames(const StringArray& sorted, std::string_view wanted, size_t count,
                                   absl::FunctionRef<bool(const NearName&)> counts) {
  std::vector<NearName> near;
  for (uint32_t limit = 1; limit <= TyposAllowedIn(wanted) && near.size() < count; ++limit) {
    near = NamesWithin(sorted, wanted, limit);
    std::erase_if(near, [&](const NearName& name) { return !counts(name); });
  }
  return near;
}

std::vector<std::string_view> SuggestNames(const NameFinder& finder, std::string_view name,
                                           size_t count) {
  const StringArray& texts = finder.folded.texts;
  const std::string wanted = Fold(name);
  const uint32_t limit = TyposAllowedIn(wanted);
  std::vector<NearName> near =
      NearestNames(texts, wanted, count, [](const NearName& /*any*/) { return true; });
  const uint32_t first =
      PartitionPoint(0, texts.size(), [&](uint32_t i) { return texts[i] < wanted; });
  for (uint32_t place = first;
       wanted.size() >= LookupSettings::kMinPrefixBytes && place < texts.size() &&
       place - first < LookupSettings::kMaxCompletions && texts[place].starts_with(wanted);
       ++place) {
    // Shorter completions are within the typos.
    if (texts[place].size() > wanted.size() + limit) near.push_back({limit, place});
  }
  KeepFirst(near, count, [&](NearName a, NearName b) {
    return std::pair(a.typos, finder.ranks[a.place]) < std::pair(b.typos, finder.ranks[b.place]);
  });
  std::vector<std::string_view> names;
  names.reserve(near.size());
  for (const NearName& other : near) names.push_back(texts[other.place]);
  return names;
}

}  // namespace coterie
