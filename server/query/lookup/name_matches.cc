#include "server/query/lookup/name_matches.h"

#include <algorithm>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/index/ordered_graph.h"
#include "server/query/lookup/settings.h"

namespace coterie {
namespace {

// Those of its words before any bracket, less the articles, as of "Matrix, The (1999)".
size_t BytesOfMainWords(std::string_view folded) {
  size_t bytes = 0;
  for (const std::string_view word : TypedWords(folded.substr(0, folded.find(" (")))) {
    if (word != "the" && word != "a" && word != "an")
      bytes += word.size() - std::ranges::count(word, '\'');
  }
  return bytes;
}

// The names that a pattern starts, and the later words.
struct KeyRuns {
  KeyRuns(const Catalog& catalog, const WordPattern& pattern)
      : names(pattern.FindAmong(catalog.folded.size(),
                                [&](uint32_t place) { return catalog.folded.texts[place]; })),
        words(pattern.FindAmong(Size32(catalog.word_keys), [&](uint32_t key) {
          return catalog.Text(catalog.word_keys[key]);
        })) {
    for (const auto* const runs : {&names, &words}) {
      for (const WordPattern::Run run : *runs) count += run.end - run.begin;
    }
  }

  std::vector<WordPattern::Run> names;
  std::vector<WordPattern::Run> words;
  size_t count = 0;
};

}  // namespace

NameMatches::NameMatches(std::vector<NameSource> sources, std::string_view query, uint32_t typos)
    : sources_(std::move(sources)),
      query_(query),
      folded_(FoldForSearch(query)),
      as_one_(folded_, typos),
      main_bytes_(BytesOfMainWords(folded_)) {
  const std::vector<std::string_view> words = TypedWords(folded_);
  for (const std::string_view word : Prefix(std::span(words), LookupSettings::kMostWords))
    words_.emplace_back(word, typos);
  std::ranges::stable_sort(words_, std::greater(), &WordPattern::size);
  for (uint32_t source = 0; source < sources_.size(); ++source) AddMatchesOf(source);
  std::ranges::stable_sort(best_, {}, &Judged::fit);
}

void NameMatches::AddMatchesOf(uint32_t source) {
  const Catalog& catalog = *sources_[source].catalog;
  if (const std::optional<uint32_t> entity = catalog.Find(query_))
    best_.push_back({Fit::kId, {source, *entity}});
  std::vector<uint64_t>& ranked = rests_.emplace_back(Rest{Candidates(sources_[source])}).ranked;
  const auto unjudged =
      ranked.begin() + std::min<ptrdiff_t>(std::ssize(ranked), LookupSettings::kBestJudged);
  std::ranges::nth_element(ranked, unjudged);
  std::vector<uint64_t> judged(ranked.begin(), unjudged);
  SortUnique(judged);
  if (!judged.empty()) std::erase_if(ranked, [&](uint64_t one) { return one <= judged.back(); });
  count_of_rest_ += Size32(ranked);
  for (const uint64_t one : judged) {
    if (const std::optional<Judged> match = JudgeStored(source, one)) best_.push_back(*match);
  }
  if (catalog.patch == nullptr || folded_.empty()) return;
  const std::vector<std::string_view> words = TypedWords(folded_);
  for (const uint32_t entity : catalog.patch->NamedAnew(
           words.empty() ? folded_ : words[0], LookupSettings::kMaxNamedAnew, catalog.sequence)) {
    const std::optional<Fit> fit = FitOf(FoldForSearch(catalog.name(entity)));
    if (fit && catalog.id(entity) != query_) best_.push_back({*fit, {source, entity}});
  }
}

// Whole names have a rank of 0, so that they are judged however obscure.
std::vector<uint64_t> NameMatches::Candidates(const NameSource& source) const {
  constexpr size_t kFewEnough = 500;  // To check them costs less than to search for another word.
  const Catalog& catalog = *source.catalog;
  const SortedNames& names = catalog.folded;
  const auto first_from = [&](auto is_before) {
    return PartitionPoint(0, names.size(),
                          [&](uint32_t place) { return is_before(names.texts[place], folded_); });
  };
  const Range whole = {first_from(std::less()), first_from(std::less_equal())};
  std::vector<uint64_t> ranked;
  const auto add = [&](uint32_t place) {
    const uint32_t entity = names.numbers[place];
    ranked.push_back((whole.Contains(place) ? 0 : (source.rank(entity) + uint64_t{1}) << 32) |
                     place);
  };
  const auto add_all = [&](const KeyRuns& runs) {
    for (const auto [begin, end] : runs.names) {
      for (uint32_t place = begin; place < end && ranked.size() < LookupSettings::kMostCandidates;
           ++place)
        add(place);
    }
    for (const auto [begin, end] : runs.words) {
      for (uint32_t key = begin; key < end && ranked.size() < LookupSettings::kMostCandidates;
           ++key)
        add(catalog.word_keys[key].place);
    }
  };
  for (uint32_t place = whole.begin; place < whole.end && !folded_.empty(); ++place) add(place);
  if (words_.size() > 1) {
    KeyRuns fewest(catalog, words_[0]);
    for (size_t i = 1; i < words_.size() && fewest.count > kFewEnough; ++i) {
      if (KeyRuns runs(catalog, words_[i]); runs.count < fewest.count) fewest = std::move(runs);
    }
    add_all(fewest);
  }
  // A search with typos is slow, and a mistyped space is the rarer cause.
  const auto fits = [&](uint64_t one) {
    return FitOf(names.texts[static_cast<uint32_t>(one)]).has_value();
  };
  if (words_.size() < 2 || !as_one_.allows_typos() || std::ranges::none_of(ranked, fits))
    add_all(KeyRuns(catalog, as_one_));
  return ranked;
}

std::optional<NameMatches::Fit> NameMatches::FitOf(std::string_view folded_name) const {
  if (folded_name == folded_) return Fit::kSameName;
  if (words_.empty()) return std::nullopt;
  std::optional<uint32_t> typos = 0;
  for (size_t i = 0; i < words_.size() && typos; ++i) {
    const std::optional<uint32_t> own = words_[i].TyposIn(folded_name);
    typos = own ? std::optional(*typos + *own) : std::nullopt;
  }
  if (const auto as_one =
          typos != 0 && words_.size() > 1 ? as_one_.TyposIn(folded_name) : std::nullopt)
    typos = std::min(*as_one, typos.value_or(*as_one));
  if (!typos) return std::nullopt;
  const bool has_no_more = BytesOfMainWords(folded_name) <= main_bytes_ + *typos;
  if (typos == 0) return has_no_more ? Fit::kSameWords : Fit::kSomeWords;
  return has_no_more ? Fit::kSameWordsWithTypos : Fit::kSomeWordsWithTypos;
}

std::optional<NameMatches::Judged> NameMatches::JudgeStored(uint32_t source,
                                                            uint64_t ranked) const {
  const Catalog& catalog = *sources_[source].catalog;
  const auto place = static_cast<uint32_t>(ranked);
  const uint32_t entity = catalog.folded.numbers[place];
  const std::optional<Fit> fit = FitOf(catalog.folded.texts[place]);
  if (!fit || catalog.ids[entity] == query_ ||
      (catalog.patch != nullptr && catalog.patch->NewName(entity, catalog.sequence)))
    return std::nullopt;
  return Judged{*fit, {source, entity}};
}

std::optional<Match> NameMatches::operator[](uint32_t candidate) {
  if (candidate < best_.size()) return best_[candidate].match;
  candidate -= Size32(best_);
  uint32_t source = 0;
  for (; candidate >= rests_[source].ranked.size(); ++source)
    candidate -= Size32(rests_[source].ranked);
  auto& [ranked, is_sorted] = rests_[source];
  if (!std::exchange(is_sorted, true)) std::ranges::sort(ranked);
  if (candidate > 0 && ranked[candidate - 1] == ranked[candidate]) return std::nullopt;
  const std::optional<Judged> judged = JudgeStored(source, ranked[candidate]);
  return judged ? std::optional(judged->match) : std::nullopt;
}

}  // namespace coterie
