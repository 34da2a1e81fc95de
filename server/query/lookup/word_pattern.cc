#include "server/query/lookup/word_pattern.h"

#include <algorithm>
#include <tuple>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/text/terms.h"
#include "server/query/lookup/settings.h"

namespace coterie {
namespace {

constexpr size_t kMostLetters = 63;  // Each has a bit, after one for none.
// The walk recurses once for each character, and a name may have any amount of punctuation.
constexpr size_t kMostBytesRead = 512;

// The first place of `run` at which `is_before` fails. It gallops, as that is mostly near.
template <typename Predicate>
uint32_t FirstPast(WordPattern::Run run, Predicate is_before) {
  uint32_t step = 1;
  for (; step <= run.end - run.begin && is_before(run.begin + step - 1); step *= 2)
    run.begin += step;
  return PartitionPoint(run.begin, run.begin + std::min(step - 1, run.end - run.begin), is_before);
}

}  // namespace

std::vector<std::string_view> TypedWords(std::string_view folded) {
  std::vector<std::string_view> words;
  for (bool is_within = false; !folded.empty();) {
    const Character next = FirstCharacter(folded);
    if (next.is_letter && !is_within) words.emplace_back(folded.data(), 0);
    if (next.is_letter) words.back() = {words.back().data(), folded.data() + next.bytes};
    is_within = next.is_letter || (is_within && next.code == U'\'');
    folded.remove_prefix(next.bytes);
  }
  return words;
}

WordPattern::WordPattern(std::string_view folded, uint32_t typos) {
  while (!folded.empty() && size() < kMostLetters) {
    const Character next = FirstCharacter(folded);
    if (next.is_letter) letters_.push_back(next.code);
    folded.remove_prefix(next.bytes);
  }
  if (size() >= LookupSettings::kLettersForATypo)
    typos_ = std::min(typos, size() >= LookupSettings::kLettersForTwoTypos ? kMaxTypos : 1);
}

WordPattern::State WordPattern::Start() const {
  State state;
  for (uint32_t typos = 0; typos <= typos_; ++typos) state.reached[typos] = (2U << typos) - 1;
  return state;
}

std::optional<WordPattern::State> WordPattern::Step(const State& state, char32_t letter) const {
  uint64_t places = 0;
  for (size_t i = 0; i < size(); ++i) places |= uint64_t{letters_[i] == letter ? 2U : 0U} << i;
  State next = {{(state.reached[0] << 1) & places}};
  for (uint32_t typos = 1; typos <= typos_; ++typos) {
    const uint64_t fewer = state.reached[typos - 1];
    next.reached[typos] = ((state.reached[typos] << 1) & places) | fewer | (fewer << 1) |
                          (next.reached[typos - 1] << 1) |
                          (state.half_swapped[typos] & (places << 1));
    next.half_swapped[typos] = (fewer << 2) & places;
  }
  const uint64_t within = UINT64_MAX >> (kMostLetters - size());
  if (((next.reached[typos_] | next.half_swapped[typos_]) & within) == 0) return std::nullopt;
  return next;
}

std::optional<uint32_t> WordPattern::TyposAtEnd(const State& state) const {
  for (uint32_t typos = 0; typos <= typos_; ++typos) {
    if ((state.reached[typos] >> size()) % 2 == 1) return typos;
  }
  return std::nullopt;
}

std::optional<uint32_t> WordPattern::TyposAtStart(std::string_view text) const {
  std::optional<uint32_t> fewest;
  text = text.substr(0, kMostBytesRead);
  for (std::optional<State> state = Start(); state;) {
    const std::optional<uint32_t> typos = TyposAtEnd(*state);
    if (typos == 0) return 0;
    const Character next = FirstCharacter(text);
    if (typos && !next.is_letter) fewest = std::min(*typos, fewest.value_or(kMaxTypos));
    if (text.empty()) break;
    if (next.is_letter) state = Step(*state, next.code);
    text.remove_prefix(next.bytes);
  }
  return fewest;
}

std::optional<uint32_t> WordPattern::TyposIn(std::string_view text) const {
  // From Thai on, scripts put no spaces between their words.
  constexpr char32_t kFirstWithoutSpaces = 0xE00;
  std::optional<uint32_t> fewest;
  for (bool is_within = false; !text.empty() && fewest != 0;) {
    const Character next = FirstCharacter(text);
    if (next.is_letter && (!is_within || next.code >= kFirstWithoutSpaces)) {
      if (const std::optional<uint32_t> typos = TyposAtStart(text))
        fewest = std::min(*typos, fewest.value_or(kMaxTypos));
    }
    is_within = next.is_letter;
    text.remove_prefix(next.bytes);
  }
  return fewest;
}

std::vector<WordPattern::Run> WordPattern::FindAmong(uint32_t count, TextAt text_at) const {
  std::vector<Run> found;
  if (size() > 0) Visit(text_at, {0, count}, 0, Start(), found);
  return found;
}

// The texts of `run` are all that have some prefix of `depth` bytes.
void WordPattern::Visit(TextAt text_at, Run run, size_t depth, const State& state,
                        std::vector<Run>& found) const {
  const std::optional<uint32_t> typos = TyposAtEnd(state);
  if (typos == 0) found.push_back(run);
  if (typos == 0 || depth >= kMostBytesRead) return;
  const bool takes_any_letter = Step(state, 0).has_value();
  while (run.begin < run.end) {
    const std::string_view rest = text_at(run.begin).substr(depth);
    const Character next = FirstCharacter(rest);
    if (!takes_any_letter && next.code >= U'a' && next.code <= U'z' &&
        letters_.find(next.code) == std::u32string::npos) {
      char32_t useful = U'z' + 1;
      for (const char32_t own : letters_) useful = own > next.code ? std::min(useful, own) : useful;
      run.begin = FirstPast(run, [&](uint32_t place) {
        return static_cast<uint8_t>(text_at(place)[depth]) < useful;
      });
      continue;
    }
    const Run same = {run.begin, FirstPast({run.begin + 1, run.end}, [&](uint32_t place) {
                        const std::string_view other = text_at(place);
                        if (next.bytes == 1) return other[depth] == rest[0];
                        return rest.empty()
                                   ? other.size() == depth
                                   : other.substr(depth).starts_with(rest.substr(0, next.bytes));
                      })};
    run.begin = same.end;
    if (typos && !next.is_letter) {
      found.push_back(same);
    } else if (const auto after = next.is_letter ? Step(state, next.code) : state;
               after && !rest.empty()) {
      Visit(text_at, same, depth + next.bytes, *after, found);
    }
  }
}

std::vector<std::string_view> SuggestNames(const NameFinder& finder, std::string_view name,
                                           size_t count) {
  constexpr uint32_t kMostOfARun = 10'000;  // So that a common prefix is no scan of all.
  const StringArray& texts = finder.folded.texts;
  const std::string wanted = Fold(name);
  std::vector<std::tuple<size_t, uint32_t, uint32_t>> near;  // Distances, ranks and places.
  for (uint32_t typos = 1; typos <= WordPattern::kMaxTypos && near.empty(); ++typos) {
    const WordPattern pattern(wanted, typos);
    for (const auto [begin, end] :
         pattern.FindAmong(texts.size(), [&](uint32_t place) { return texts[place]; })) {
      for (uint32_t place = begin; place < std::min(end, begin + kMostOfARun); ++place) {
        const size_t further = texts[place].size() - std::min(texts[place].size(), wanted.size());
        near.emplace_back(std::max<size_t>(pattern.TyposAtStart(texts[place]).value_or(0),
                                           std::min<size_t>(2, further)),
                          finder.ranks[place], place);
      }
    }
  }
  KeepFirst(near, count, std::less());
  std::vector<std::string_view> names;
  for (const auto& [distance, rank, place] : near) names.push_back(texts[place]);
  return names;
}

}  // namespace coterie
