#include "server/query/lookup/name_matches.h"

#include <algorithm>
#include <tuple>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "server/query/lookup/near_names.h"
#include "server/query/lookup/settings.h"

namespace coterie {
namespace {

// Whether the stored name still finds it.
bool KeepsItsName(const Catalog& catalog, uint32_t entity) {
  return catalog.patch == nullptr || !catalog.patch->NewName(entity, catalog.sequence);
}

}  // namespace

NameKey NameMatches::KeyAt(const Run& run, uint32_t number) const {
  return run.is_words ? catalogs_[run.kind]->word_keys[number] : NameKey{number};
}

template <typename Predicate>
NameMatches::Run NameMatches::TakeWhile(Run& keys, Predicate holds) const {
  Run taken = keys;
  taken.end = PartitionPoint(keys.begin, keys.end, [&](uint32_t number) {
    return holds(catalogs_[keys.kind]->Text(KeyAt(keys, number)));
  });
  keys.begin = taken.end;
  return taken;
}

NameMatches::NameMatches(const ByKind<const Catalog*>& catalogs, std::string_view query)
    : catalogs_(catalogs), query_(query), folded_(FoldForSearch(query)) {
  const auto is_before = [&](std::string_view text) { return text < folded_; };
  const auto is_equal = [&](std::string_view text) { return text == folded_; };
  const auto has_prefix = [&](std::string_view text) { return text.starts_with(folded_); };

  std::vector<Run> partial;
  for (const Kind kind : kAllKinds) {
    if (catalogs[kind] == nullptr) continue;
    const Catalog& catalog = *catalogs[kind];
    if (const std::optional<uint32_t> entity = catalog.Find(query))
      first_.push_back({kind, *entity});
    if (folded_.empty()) continue;

    Run names{.kind = kind, .end = catalog.folded.size()};
    TakeWhile(names, is_before);
    runs_.push_back(TakeWhile(names, is_equal));
    partial.push_back(TakeWhile(names, has_prefix));
    Run words{.kind = kind, .is_words = true, .end = Size32(catalog.word_keys)};
    TakeWhile(words, is_before);
    partial.push_back(TakeWhile(words, has_prefix));
  }
  runs_.insert(runs_.end(), partial.begin(), partial.end());
  for (const Kind kind : kAllKinds) {
    if (catalogs[kind] != nullptr && catalogs[kind]->patch != nullptr && !folded_.empty())
      AddNamedAnew(kind);
  }
  candidates_ = Size32(first_) + Size32(last_);
  for (const Run& run : runs_) candidates_ += run.end - run.begin;
}

void NameMatches::AddNamedAnew(Kind kind) {
  const Catalog& catalog = *catalogs_[kind];
  for (const uint32_t entity :
       catalog.patch->NamedAnew(folded_, LookupSettings::kMaxNamedAnew, catalog.sequence)) {
    if (catalog.id(entity) == query_) continue;
    if (FoldForSearch(catalog.name(entity)) == folded_) {
      first_.push_back({kind, entity});
    } else {
      last_.push_back({kind, entity});
    }
  }
}

bool NameMatches::IsFirstMatch(const Catalog& catalog, NameKey key) const {
  const uint32_t entity = catalog.folded.numbers[key.place];
  if (catalog.ids[entity] == query_ || !KeepsItsName(catalog, entity)) return false;
  if (key.offset == 0) return true;
  const std::string_view name = catalog.folded.texts[key.place];
  if (name.starts_with(folded_)) return false;
  const std::vector<uint32_t> offsets = LaterWordOffsets(name, catalog.names[entity].empty());
  const auto first = std::ranges::find_if(
      offsets, [&](uint32_t offset) { return name.substr(offset).starts_with(folded_); });
  return first == offsets.end() || *first == key.offset;
}

std::optional<Match> NameMatches::operator[](uint32_t candidate) const {
  if (candidate < first_.size()) return first_[candidate];
  candidate -= Size32(first_);
  for (const Run& run : runs_) {
    if (candidate < run.end - run.begin) {
      const NameKey key = KeyAt(run, run.begin + candidate);
      if (!IsFirstMatch(*catalogs_[run.kind], key)) return std::nullopt;
      return Match{run.kind, catalogs_[run.kind]->folded.numbers[key.place]};
    }
    candidate -= run.end - run.begin;
  }
  return last_[candidate];
}

std::vector<Match> NearMatches(const ByKind<const Catalog*>& catalogs, std::string_view query,
                               size_t count, absl::FunctionRef<bool(const Match&)> shows) {
  const std::string wanted = FoldForSearch(query);

  std::vector<std::tuple<uint32_t, Kind, uint32_t>> near;  // Distances, with their entities.
  for (const Kind kind : kAllKinds) {
    // Nearly any short name is one typo from one of two letters.
    if (catalogs[kind] == nullptr || wanted.size() < 3) continue;
    const SortedNames& names = catalogs[kind]->folded;
    const auto counts = [&](const NearName& name) {
      return KeepsItsName(*catalogs[kind], names.numbers[name.place]) &&
             shows({kind, names.numbers[name.place]});
    };
    for (const NearName& name : NearestNames(names.texts, wanted, count, counts))
      near.emplace_back(name.typos, kind, names.numbers[name.place]);
  }
  KeepFirst(near, count, std::less());
  std::vector<Match> matches;
  matches.reserve(near.size());
  for (const auto& [distance, kind, entity] : near) matches.push_back({kind, entity});
  return matches;
}

}  // namespace coterie
