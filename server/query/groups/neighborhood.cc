#include "server/query/groups/neighborhood.h"

#include <algorithm>
#include <utility>

namespace coterie {

// Follows the links of the users from `begin` on.
void Neighborhood::ReachFollowed(size_t begin, bool only_notable) {
  constexpr size_t kAhead = 12;  // Each row is a cache miss.

  rows_.resize(previous_.size() - begin);
  for (size_t i = 0; i < rows_.size(); ++i) rows_[i] = follows_[previous_.entries()[begin + i].key];
  for (size_t i = 0; i < rows_.size(); ++i) {
    const std::span<const Arc> ahead = rows_[std::min(i + kAhead, rows_.size() - 1)];
    __builtin_prefetch(ahead.data());
    __builtin_prefetch(ahead.data() + ahead.size());
    const size_t before = previous_.size();
    if (only_notable) {
      for (const Arc& arc : rows_[i]) {
        if (holdings_.MayBeNotable(arc.target)) previous_.Insert(arc.target);
      }
    } else {
      for (const Arc& arc : rows_[i]) previous_.Insert(arc.target);
    }
    for (auto& reached : previous_.entries().subspan(before))
      reached.value = previous_.entries()[begin + i].key;
    links_read_ += rows_[i].size();
  }
}

// Whether a user is a holder is too random for a branch, so each is written and then counted.
void Neighborhood::AddHolders(size_t begin, uint32_t hops, bool only_notable) {
  const size_t first = holders_.size();
  size_t end = first;
  holders_.resize(first + previous_.size() - begin);
  for (const auto& entry : previous_.entries().subspan(begin)) {
    holders_[end] = {entry.key, hops};
    end += !only_notable || holdings_.MayBeNotable(entry.key) ? 1 : 0;
  }
  for (size_t i = first; i < end; ++i) holdings_.Prefetch(holders_[i].user);
  size_t count = first;
  for (size_t i = first; i < end; ++i) {
    holders_[count] = {holders_[i].user, hops, holdings_.Find(holders_[i].user)};
    count += holders_[count].holder != nullptr ? 1 : 0;
  }
  holders_.resize(count);
}

void Neighborhood::Search(Vertex seed, bool only_notable) {
  only_notable |= holdings_.is_complete();
  previous_.Clear();
  previous_[seed] = kNone;
  holders_.clear();
  AddHolders(0, 0, /*only_notable=*/false);
  size_t begin = 0;
  for (uint32_t hops = 1; hops <= query_.max_hops; ++hops) {
    const size_t end = previous_.size();
    // The last hop reaches by far the most users, and only the holders among them matter.
    ReachFollowed(std::exchange(begin, end), only_notable && hops == query_.max_hops);
    AddHolders(begin, hops, only_notable);
  }
  tags_ = 0;
  for (const Neighbor& neighbor : holders()) tags_ |= neighbor.holder->tags;
}

void Neighborhood::ExploreNotable(Vertex seed) {
  Search(seed, /*only_notable=*/true);
  if (holdings_.is_complete()) return;
  const auto values = BestValues();
  for (uint32_t place = 0; place < query_.tags.size(); ++place) {
    const double relevance = holdings_.overlooked(place);
    if (relevance > 0 && values[place] < ValueAt(1, relevance, query_.alpha)) return Explore(seed);
  }
}

std::array<double, kMaxQueryTags> Neighborhood::BestValues() const {
  std::array<double, kMaxQueryTags> values{};
  for (const Neighbor& neighbor : holders()) {
    for (const Holding& holding : neighbor.holder->holdings())
      values[holding.place] =
          std::max(values[holding.place], ValueAt(neighbor.hops, holding.relevance, query_.alpha));
  }
  return values;
}

double Neighborhood::SeedScore() const {
  double score = 0;
  for (const double value : BestValues())
    score += value > 0 ? 1 + (value / static_cast<double>(query_.tags.size() + 1)) : 0;
  return score;
}

}  // namespace coterie
