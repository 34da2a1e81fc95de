#include "server/query/lookup/name_matches.h"

#include <algorithm>
#include <tuple>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "server/snapshot/edit_distance.h"

namespace coterie {
namespace {

// Removes and returns the keys at the front of `keys` whose text satisfies `holds`.
template <typename Predicate>
std::span<const NameKey> TakeWhile(const Catalog& catalog, std::span<const NameKey>& keys,
                                   Predicate holds) {
  const auto end =
      std::ranges::partition_point(keys, [&](NameKey key) { return holds(catalog.Text(key)); });
  const std::span<const NameKey> taken(keys.begin(), end);
  keys = {end, keys.end()};
  return taken;
}

}  // namespace

NameMatches::NameMatches(const ByKind<const Catalog*>& catalogs, std::string_view query)
    : catalogs_(catalogs), query_(query), folded_(FoldForSearch(query)) {
  const auto is_before = [&](const std::string& text) { return text < folded_; };
  const auto is_equal = [&](const std::string& text) { return text == folded_; };
  const auto has_prefix = [&](const std::string& text) { return text.starts_with(folded_); };

  std::vector<Run> partial;
  for (const Kind kind : kAllKinds) {
    if (catalogs[kind] == nullptr) continue;
    const Catalog& catalog = *catalogs[kind];
    if (const std::optional<uint32_t> entity = catalog.ids.Find(query))
      by_id_.push_back({kind, *entity});
    if (folded_.empty()) continue;

    std::span<const NameKey> names = catalog.name_keys;
    TakeWhile(catalog, names, is_before);
    runs_.push_back({kind, TakeWhile(catalog, names, is_equal)});
    partial.push_back({kind, TakeWhile(catalog, names, has_prefix)});
    std::span<const NameKey> words = catalog.word_keys;
    TakeWhile(catalog, words, is_before);
    partial.push_back({kind, TakeWhile(catalog, words, has_prefix)});
  }
  runs_.insert(runs_.end(), partial.begin(), partial.end());
  candidates_ = Size32(by_id_);
  for (const Run& run : runs_) candidates_ += Size32(run.keys);
}

bool NameMatches::IsFirstMatch(const Catalog& catalog, NameKey key) const {
  if (catalog.ids[key.entity] == query_) return false;
  if (key.offset == 0) return true;
  const std::string name = catalog.Text({key.entity, 0});
  return !name.starts_with(folded_) &&
         std::ranges::none_of(LaterWordOffsets(name), [&](uint32_t offset) {
           return offset < key.offset && std::string_view(name).substr(offset).starts_with(folded_);
         });
}

std::optional<Match> NameMatches::operator[](uint32_t candidate) const {
  if (candidate < by_id_.size()) return by_id_[candidate];
  candidate -= Size32(by_id_);
  for (const Run& run : runs_) {
    if (candidate < run.keys.size()) {
      const NameKey key = run.keys[candidate];
      if (!IsFirstMatch(*catalogs_[run.kind], key)) break;
      return Match{run.kind, key.entity};
    }
    candidate -= Size32(run.keys);
  }
  return std::nullopt;
}

std::vector<Match> NearMatches(const ByKind<const Catalog*>& catalogs, std::string_view query,
                               size_t count) {
  constexpr size_t kNamesOnEachSide = 20'000;
  const std::string wanted = FoldForSearch(query);
  const uint32_t limit = TyposAllowedIn(wanted);
  std::vector<std::tuple<uint32_t, Kind, uint32_t>> near;  // Distances, with their entities.
  for (const Kind kind : kAllKinds) {
    // Nearly any short name is one typo from one of two letters.
    if (catalogs[kind] == nullptr || wanted.size() < 3) continue;
    const Catalog& catalog = *catalogs[kind];
    std::span<const NameKey> keys = catalog.name_keys;
    const size_t place =
        TakeWhile(catalog, keys, [&](const std::string& text) { return text < wanted; }).size();
    const size_t end = std::min(place + kNamesOnEachSide, catalog.name_keys.size());
    for (size_t i = place - std::min(place, kNamesOnEachSide); i < end; ++i) {
      const uint32_t distance = EditDistance(wanted, catalog.Text(catalog.name_keys[i]), limit);
      if (distance <= limit) near.emplace_back(distance, kind, catalog.name_keys[i].entity);
    }
  }
  KeepFirst(near, count, std::less());
  std::vector<Match> matches;
  matches.reserve(near.size());
  for (const auto& [distance, kind, entity] : near) matches.push_back({kind, entity});
  return matches;
}

}  // namespace coterie
