#include "server/query/communities/search.h"

#include <algorithm>
#include <tuple>

#include "absl/container/flat_hash_map.h"

#include "common/base/folding.h"
#include "server/query/lookup/name_matches.h"

namespace coterie {
namespace {

enum class MatchBy : uint8_t { kWholeTitle, kTitle, kFirstLabel, kLabels, kNamesOfTitle, kMember };

bool HasAllWords(std::string_view text, std::span<const std::string_view> words) {
  const std::string folded = FoldForSearch(text);
  return std::ranges::all_of(words, [&](std::string_view word) {
    return WordPattern(word, 0).TyposIn(folded).has_value();
  });
}

// The stored text only rules out. What counts is what would be shown.
std::optional<MatchBy> MatchWords(const CommunityPresenter& presenter, StoredCommunity community,
                                  std::string_view folded,
                                  std::span<const std::string_view> words) {
  const std::string_view stored = community.pages().search_texts[community.number];
  const auto may_have = [&](std::string_view word) {
    return stored.find(word) != std::string_view::npos;
  };
  const bool is_edited = presenter.snapshot().community_edit(community.key()) != nullptr;
  if (!is_edited && !std::ranges::all_of(words, may_have)) return std::nullopt;
  std::string text = TitleOf(presenter.entities(), community);
  if (FoldForSearch(text) == folded) return MatchBy::kWholeTitle;
  const bool is_in_title = HasAllWords(text, words);
  if (is_in_title &&
      (is_edited || community.pages().titles[community.number].kind == StoredTitle::kByLabels))
    return MatchBy::kTitle;
  if (community.pages().titles[community.number].kind != StoredTitle::kByLabels) text.clear();
  const std::vector<std::string_view> labels = LabelsOf(presenter.snapshot(), community);
  if (!labels.empty() && HasAllWords(labels[0], words)) return MatchBy::kFirstLabel;
  for (const std::string_view label : labels) text.append(" ").append(label);
  if (HasAllWords(text, words)) return MatchBy::kLabels;
  return is_in_title ? std::optional(MatchBy::kNamesOfTitle) : std::nullopt;
}

}  // namespace

std::vector<StoredCommunity> SearchCommunities(const CommunityPresenter& presenter,
                                               std::span<const CommunityTables* const> families,
                                               std::string_view query) {
  constexpr uint32_t kMostNames = 200;  // The best matches. A query that has more names nobody.
  std::vector<std::pair<MatchBy, StoredCommunity>> matches;
  absl::flat_hash_set<uint32_t> keys;
  const auto add = [&](MatchBy by, StoredCommunity community) {
    if (presenter.Shows(community) && keys.insert(community.key()).second)
      matches.emplace_back(by, community);
  };
  const std::string folded = FoldForSearch(query);
  const std::vector<std::string_view> words = TypedWords(folded);
  for (const CommunityTables* const tables : families) {
    for (uint32_t number = 0; number < tables->size() && !words.empty(); ++number) {
      if (const std::optional<MatchBy> by = MatchWords(presenter, {tables, number}, folded, words))
        add(*by, {tables, number});
    }
  }

  const CommunityTables& finest = *families.back();
  const Kind kind = finest.family.member_kind();
  NameMatches names({{&presenter.snapshot().catalog(kind)}}, query);
  for (uint32_t i = 0; i < std::min(kMostNames, names.candidates()); ++i) {
    const std::optional<Match> member = names[i];
    if (!member || !presenter.entities().visibility(kind).Shows(member->entity)) continue;
    for (const Arc& leaf : finest.parts[0].memberships.RowOrEmpty(member->entity))
      add(MatchBy::kMember, {&finest, leaf.target});
  }

  // Members are in the order in which their names match.
  std::ranges::stable_sort(matches, {}, [](const auto& match) {
    return std::tuple(match.first,
                      match.first == MatchBy::kMember ? 0 : -int64_t{match.second.size()});
  });
  std::vector<StoredCommunity> communities(matches.size());
  std::ranges::transform(matches, communities.begin(),
                         [](const auto& match) { return match.second; });
  return communities;
}

}  // namespace coterie
