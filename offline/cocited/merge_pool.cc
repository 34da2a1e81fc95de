#include "offline/cocited/merge_pool.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "common/base/sequences.h"
#include "offline/cocited/settings.h"

namespace coterie {
namespace {

// Applies `combine` to the two sets' bitmaps, word by word.
template <typename Combine>
SparseBits Combined(const SparseBits& a, const SparseBits& b, Combine combine) {
  SparseBits result;
  for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const uint32_t index =
        std::min(i < a.size() ? a[i].index : kNone, j < b.size() ? b[j].index : kNone);
    const uint64_t left = i < a.size() && a[i].index == index ? a[i++].bits : 0;
    const uint64_t right = j < b.size() && b[j].index == index ? b[j++].bits : 0;
    if (const uint64_t bits = combine(left, right); bits != 0) result.push_back({index, bits});
  }
  return result;
}

COTERIE_COUNTS_BITS void CountShared(const SparseBits& own, const std::vector<SparseBits>& postings,
                                     std::span<uint32_t> shared) {
  std::ranges::fill(shared, 0);
  for (const BitWord& word : own) {
    for (const BitWord& other : postings[word.index]) {
      if (other.index >= shared.size()) break;
      shared[other.index] += std::popcount(word.bits & other.bits);
    }
  }
}

COTERIE_COUNTS_BITS uint32_t CountAmong(const SparseBits& set, const DenseBits& members) {
  return members.CountCommon(set);
}

}  // namespace

MergePool::Scratch::Scratch(const MergePool& pool) : members(pool.vertices_.size()) {}

MergePool::MergePool(const Graph& links, const ClosedSets& perfect, const MergeOptions& options)
    : options_(options),
      vertices_(Iota(links.size())),
      citers_(links.size()),
      rarity_(links.size()),
      cores_((links.size() + 63) / 64),
      followers_(cores_.size()) {
  std::vector<uint32_t> followed(links.size());
  for (const Arc& follower : perfect.followers.arcs) ++followed[follower.target];
  std::ranges::stable_sort(vertices_, std::greater(),
                           [&](Vertex vertex) { return followed[vertex]; });
  numbers_ = Inverse(vertices_);

  const Graph citers = Transpose(links, links.size());
  for (uint32_t set = 0; set < perfect.size(); ++set) {
    for (const Arc& member : perfect.cores[set]) {
      SparseBits& own = citers_[numbers_[member.target]];
      if (!own.empty()) continue;
      own = Renumbered(citers[member.target]).words;
      rarity_[numbers_[member.target]] =
          -std::log(ShareOf(citers[member.target].size(), links.size()));
    }
    const Members followers = Renumbered(perfect.followers[set]);
    Add({Renumbered(perfect.cores[set]), followers, followers});
  }
}

MergePool::Members MergePool::Renumbered(std::span<const Arc> vertices) const {
  std::vector<uint32_t> numbers;
  for (const Arc& vertex : vertices) numbers.push_back(numbers_[vertex.target]);
  std::ranges::sort(numbers);
  Members members;
  for (const uint32_t number : numbers) AppendBit(number, members.words);
  return members;
}

uint32_t MergePool::Add(Candidate candidate) {
  const uint32_t community = Size32(communities_);
  for (Members* members : {&candidate.core, &candidate.followers, &candidate.supporters}) {
    for (const BitWord& word : members->words) members->size += std::popcount(word.bits);
  }
  for (const BitWord& word : candidate.core.words)
    cores_[word.index].push_back({community, word.bits});
  for (const BitWord& word : candidate.followers.words)
    followers_[word.index].push_back({community, word.bits});
  communities_.push_back(std::move(candidate));
  return community;
}

double MergePool::Alpha(uint32_t newer, uint32_t older, const Scratch& scratch) const {
  const Candidate& a = communities_[newer];
  const Candidate& b = communities_[older];
  const uint32_t core = scratch.shared_core[older];
  const uint32_t followers = scratch.shared_followers[older];
  return (ShareOf(core, a.core.size + b.core.size - core) +
          ShareOf(followers, a.followers.size + b.followers.size - followers)) /
         2;
}

MergePool::Links MergePool::LinksInto(const SparseBits& core, const DenseBits& from) const {
  Links links;
  for (const BitWord& word : core) {
    ForEachBit(word, [&](uint32_t member) {
      const uint32_t count = CountAmong(citers_[member], from);
      links.count += count;
      links.weighed += count * rarity_[member];
      links.rarity += rarity_[member];
    });
  }
  return links;
}

double MergePool::Incoherence(uint32_t newer, uint32_t older, Scratch& scratch) const {
  const Candidate& a = communities_[newer];
  const Candidate& b = communities_[older];
  DenseBits& members = scratch.members;
  members.Add(a.supporters.words);
  const uint32_t support = CountAmong(b.supporters.words, members);
  members.Add(a.followers.words);  // The supporters are among them.
  members.Add(b.followers.words);
  const SparseBits core = Combined(a.core.words, b.core.words, std::bit_or());
  SparseBits joining;  // Followers of one who are in the other's core.
  for (const BitWord& word : core) {
    if (const uint64_t bits = word.bits & members[word.index])
      joining.push_back({word.index, bits});
  }
  const Links links = LinksInto(core, members);
  members.Wipe(a.followers.words);
  members.Wipe(b.followers.words);
  const uint64_t core_size = a.core.size + b.core.size - scratch.shared_core[older];
  const uint64_t followers = a.followers.size + b.followers.size - scratch.shared_followers[older];

  members.Add(joining);
  const uint64_t followers_left = followers - CountAmong(joining, members);
  const Links lost = joining.empty() ? Links() : LinksInto(core, members);
  members.Wipe(joining);
  constexpr double kRounding = 1e-9;
  if (followers_left == 0 ||
      ShareOf(links.count - lost.count, core_size * followers_left) < options_.min_density ||
      links.weighed - lost.weighed <
          (options_.min_density - kRounding) * links.rarity * static_cast<double>(followers_left))
    return std::numeric_limits<double>::infinity();
  return Coherence{Alpha(newer, older, scratch), ShareOf(links.count, core_size * followers),
                   ShareOf(support, vertices_.size())}
      .Incoherence(options_);
}

MergePool::Pair MergePool::BestPartner(uint32_t newer, Scratch& scratch) const {
  const Candidate& own = communities_[newer];
  scratch.shared_core.resize(newer);
  scratch.shared_followers.resize(newer);
  CountShared(own.core.words, cores_, scratch.shared_core);
  CountShared(own.followers.words, followers_, scratch.shared_followers);

  // Beta is the costly term, so partners are tried in the order of what they would be at best.
  // Strangers have no alpha or gamma, and a beta below 1.
  const bool strangers_may_merge =
      Coherence{.beta = 1 - 1e-9}.Incoherence(options_) <= options_.max_incoherence;
  std::vector<Pair>& bounds = scratch.bounds;
  bounds.clear();
  for (uint32_t older = 0; older < newer; ++older) {
    if (!group_of_.empty() && (group_of_[older] != group_of_[newer] || group_of_[newer] == kNone))
      continue;
    const uint32_t followers = scratch.shared_followers[older];
    if (followers + scratch.shared_core[older] == 0 && !(strangers_may_merge && is_alive(older)))
      continue;
    if (options_.min_density > 0 &&
        followers < CoCitedSettings::kMinSharedFollowers *
                        std::min(own.followers.size, communities_[older].followers.size))
      continue;
    const uint32_t support =
        std::min({followers, own.supporters.size, communities_[older].supporters.size});
    const Coherence at_best{Alpha(newer, older, scratch), 1, ShareOf(support, vertices_.size())};
    bounds.push_back({at_best.Incoherence(options_), newer, older});
  }
  Pair best{options_.max_incoherence, newer, kNone};
  const auto consider = [&](uint32_t older) {
    best = std::min(best, Pair{Incoherence(newer, older, scratch), newer, older});
  };
  if (!bounds.empty()) consider(std::ranges::min(bounds).older);
  std::erase_if(bounds, [&](const Pair& bound) { return bound >= best; });
  std::ranges::sort(bounds);
  for (const Pair& bound : bounds) {
    if (bound >= best) break;
    consider(bound.older);
  }
  return best;
}

uint32_t MergePool::Merge(uint32_t a, uint32_t b) {
  const auto end = [&](uint32_t community) {
    Candidate ended = std::exchange(communities_[community], {.successor = size()});
    for (const auto& [members, postings] :
         {std::pair{&ended.core, &cores_}, {&ended.followers, &followers_}}) {
      for (const BitWord& word : members->words) {
        SparseBits& list = (*postings)[word.index];
        list.erase(std::ranges::lower_bound(list, community, {}, &BitWord::index));
      }
    }
    return ended;
  };
  const Candidate first = end(a);
  const Candidate second = end(b);
  if (!group_of_.empty()) group_of_.push_back(group_of_[a]);
  const SparseBits core = Combined(first.core.words, second.core.words, std::bit_or());
  const SparseBits followers =
      Combined(first.followers.words, second.followers.words, std::bit_or());
  return Add(
      {{core},
       {Combined(followers, core, [](uint64_t all, uint64_t in_core) { return all & ~in_core; })},
       {Combined(first.supporters.words, second.supporters.words, std::bit_and())}});
}

std::vector<uint32_t> MergePool::Survivors() const {
  std::vector<uint32_t> order = Iota(communities_.size());
  std::erase_if(order, [&](uint32_t community) { return !is_alive(community); });
  std::ranges::stable_sort(order, std::greater(), [&](uint32_t community) {
    return communities_[community].followers.size;
  });
  return order;
}

std::vector<uint32_t> MergePool::PlacesAmong(std::span<const uint32_t> survivors) const {
  std::vector<uint32_t> places(size());
  for (uint32_t place = 0; place < survivors.size(); ++place) places[survivors[place]] = place;
  for (uint32_t community = size(); community-- > 0;) {
    if (!is_alive(community)) places[community] = places[communities_[community].successor];
  }
  return places;
}

ClosedSets MergePool::MembersOf(std::span<const uint32_t> communities) const {
  const auto add = [&](const Members& members, Graph& graph) {
    for (const BitWord& word : members.words)
      ForEachBit(word, [&](uint32_t number) { graph.arcs.push_back({vertices_[number]}); });
    std::ranges::sort(std::span(graph.arcs).last(members.size), {}, &Arc::target);
    graph.EndVertex();
  };
  ClosedSets sets;
  for (const uint32_t community : communities) {
    add(communities_[community].core, sets.cores);
    add(communities_[community].followers, sets.followers);
  }
  return sets;
}

}  // namespace coterie
