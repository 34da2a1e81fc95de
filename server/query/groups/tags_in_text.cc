#include "server/query/groups/tags_in_text.h"

#include <algorithm>
#include <array>
#include <optional>

#include "common/base/folding.h"
#include "common/base/strings.h"
#include "common/text/terms.h"
#include "server/query/lookup/name_matches.h"

namespace coterie {
namespace {

constexpr size_t kWordsOfAPhrase = 6;
constexpr uint32_t kUsersOfARealTag = 3;  // As a label needs by default.
// A stem also joins "anime" with "animation", so it must have so many times the users of the
// spelling.
constexpr uint32_t kUsersToOutweighASpelling = 3;
constexpr uint32_t kTagsOfAPrefix = 200;

// Each is somebody's tag on a large site, and none is what the text asks for.
bool IsFiller(std::string_view word) {
  static constexpr std::array kFillers = std::to_array<std::string_view>(
      {"a",       "about", "also", "an", "and",  "anyone", "are",    "as",    "both",     "can",
       "for",     "find",  "i",    "in", "into", "is",     "know",   "knows", "like",     "likes",
       "looking", "me",    "need", "of", "on",   "or",     "people", "some",  "somebody", "someone",
       "team",    "that",  "the",  "to", "want", "we",     "who",    "with"});
  return std::ranges::count(kFillers, word) > 0;
}

std::string Letters(std::span<const std::string_view> words) {
  std::string letters;
  for (const std::string_view word : words) letters += word;
  std::erase(letters, '\'');
  return letters;
}

class TagReader {
 public:
  TagReader(const Snapshot& snapshot, const TagIndex& tags) : snapshot_(snapshot), tags_(tags) {}

  // The tag, and the number of `words` that it takes.
  std::optional<std::pair<uint32_t, size_t>> ReadFirst(
      std::span<const std::string_view> words) const {
    std::optional<std::pair<uint32_t, size_t>> rare;
    for (size_t count = std::min(words.size(), kWordsOfAPhrase); count > 0; --count) {
      const std::span phrase = words.first(count);
      if (IsFiller(phrase.back()) && (count == 1 || IsFiller(phrase.front()))) continue;
      const std::optional<uint32_t> tag = TagOf(phrase);
      const uint32_t users = tag ? UsersOf(*tag) : 0;
      if (const std::optional<uint32_t> main = MainTagOfItem(phrase, users))
        return std::pair(*main, count);
      if (users >= kUsersOfARealTag) return std::pair(*tag, count);
      if (tag && !rare) rare = {*tag, count};
    }
    return rare;
  }

 private:
  static std::string_view TextOf(std::span<const std::string_view> phrase) {
    return {phrase.front().begin(), phrase.back().end()};
  }

  // One that has come since has a user.
  uint32_t UsersOf(uint32_t tag) const {
    if (snapshot_.catalog(Kind::kTags).is_removed(tag)) return 0;
    return tag < snapshot_.manifest().tags() ? tags_.lists.directory().size(TagId{tag}, 0) : 1;
  }

  std::optional<uint32_t> TagOf(std::span<const std::string_view> phrase) const {
    const std::string letters = Letters(phrase);
    const std::vector<std::string> stems = Terms(TextOf(phrase), TermRule::kWholeWords);
    const std::string_view last = phrase.back();
    const size_t ending = last.end() - std::ranges::mismatch(last, Stem(last)).in1;
    const WordPattern start(
        std::string_view(letters).substr(0, letters.size() - std::min(ending, letters.size() - 1)),
        0);
    std::pair<uint64_t, std::optional<uint32_t>> best = {
        0, snapshot_.FindTag(tags_.names, TextOf(phrase))};
    const auto consider = [&](std::string_view name, uint32_t tag) {
      const bool is_spelled_so = Letters(TypedWords(name)) == letters;
      const uint64_t users =
          uint64_t{UsersOf(tag)} * (is_spelled_so ? kUsersToOutweighASpelling : 1);
      if (users > best.first && (is_spelled_so || Terms(name, TermRule::kWholeWords) == stems))
        best = {users, tag};
    };
    const SortedNames& names = snapshot_.catalog(Kind::kTags).folded;
    for (const auto [begin, end] :
         start.FindAmong(names.size(), [&](uint32_t place) { return names.texts[place]; })) {
      for (uint32_t place = begin; place < std::min(end, begin + kTagsOfAPrefix); ++place)
        consider(names.texts[place], names.numbers[place]);
    }
    return best.second;
  }

  // Of an item with that name that has at least `least_users`.
  std::optional<uint32_t> MainTagOfItem(std::span<const std::string_view> phrase,
                                        uint32_t least_users) const {
    const GraphTables* const items = snapshot_.graph(Kind::kItems).value_or(nullptr);
    const RelatedItems* const related = snapshot_.related().value_or(nullptr);
    if (items == nullptr || !items->labels || related == nullptr) return std::nullopt;
    const OrderedGraph& graph = items->graph;
    NameMatches matches(
        {{&snapshot_.catalog(Kind::kItems),
          [&](uint32_t item) { return graph.popularity_ranks[graph.order.position(item)]; }}},
        TextOf(phrase));
    const std::optional<Match> item = matches.has_whole_match() ? matches[0] : std::nullopt;
    if (!item || snapshot_.catalog(Kind::kItems).is_removed(item->entity) ||
        related->user_count(item->entity) < least_users)
      return std::nullopt;
    for (const Arc& label :
         items->labels->by_vertex.RowOrEmpty(graph.order.position(item->entity))) {
      const std::string name = FoldForSearch(items->labels->names[label.target]);
      const std::vector<std::string_view> words = TypedWords(name);
      if (const std::optional<uint32_t> tag = words.empty() ? std::nullopt : TagOf(words))
        return tag;
    }
    return std::nullopt;
  }

  const Snapshot& snapshot_;
  const TagIndex& tags_;
};

}  // namespace

std::vector<TagPhrase> FindTagsInText(const Snapshot& snapshot, const TagIndex& tags,
                                      std::string_view text) {
  const TagReader reader(snapshot, tags);
  std::string folded = FoldForSearch(text);
  std::ranges::replace(folded, ';', ',');
  std::vector<TagPhrase> found;
  for (const std::string_view clause : Split(folded, ',')) {
    const std::vector<std::string_view> all = TypedWords(clause);
    for (std::span words = all; !words.empty();) {
      const auto first = reader.ReadFirst(words);
      if (first)
        found.push_back({{words[0].begin(), words[first->second - 1].end()}, first->first});
      if (!first && !IsFiller(words[0])) found.push_back({std::string(words[0])});
      words = words.subspan(first ? first->second : 1);
    }
  }
  return found;
}

}  // namespace coterie
