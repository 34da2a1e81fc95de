#include "server/query/groups/greedy_tree.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "server/query/groups/settings.h"

namespace coterie {
namespace {

class TreeGrower {
 public:
  TreeGrower(const UserLinks& undirected, const Neighborhood& neighborhood,
             const Holdings& holdings, const GroupQuery& query, LocalMap<Contact>& scratch)
      : undirected_(undirected),
        neighborhood_(neighborhood),
        holdings_(holdings),
        query_(query),
        contacts_(scratch) {
    contacts_.Clear();
    candidates_.reserve(neighborhood.holders().size());
    for (const auto& [user, hops, holder] : neighborhood.holders()) {
      candidates_.push_back(
          {holder->relevance + (TeamSettings::kNewTagBonus * holder->count), holder, user});
    }
  }

  GroupTree Run() {
    Join(neighborhood_.seed(), kNone);
    while (covered_ != neighborhood_.tags()) Connect(ChooseNewTags());
    Consider();
    if (tree_.size() > TeamSettings::kSmallGroup) KeepTopHolderOfEachTag();
    for (Vertex next = ChooseBest(); next != kNone;) {
      Connect(next);
      next = ChooseBest();
      // Only in a small group does one link weigh enough to make the score jump about.
      if (tree_.size() <= TeamSettings::kSmallGroup || next == kNone) Consider();
    }
    return best_;
  }

 private:
  struct Candidate {
    double gain = 0;  // When it was last computed. It only falls, so this bounds it.
    const Holder* holder = nullptr;
    Vertex user = 0;
  };

  void Consider() {
    GroupTree pruned = tree_;
    Prune(pruned, holdings_, query_, Pruning::kCostly);
    if (const GroupQuality quality = QualityOf(pruned, holdings_, query_);
        quality > best_quality_) {
      best_ = std::move(pruned);
      best_quality_ = quality;
    }
  }

  double Gain(std::span<const Holding> holdings) const {
    double gain = 0;
    for (const Holding& holding : holdings)
      gain += std::max(holding.relevance, levels_[holding.place]) - levels_[holding.place];
    return gain;
  }

  // The candidate who gains most for each link, or kNone. Those who gain nothing are dropped.
  Vertex Choose(std::vector<Candidate>& candidates) const {
    Vertex best = kNone;
    double best_rate = 0;
    for (Candidate& candidate : candidates) {
      if (candidate.gain <= best_rate) continue;
      candidate.gain = Gain(candidate.holder->holdings());
      if (candidate.gain <= best_rate) continue;
      if (const double rate = candidate.gain / LinksNeeded(candidate.user); rate > best_rate) {
        best = candidate.user;
        best_rate = rate;
      }
    }
    std::erase_if(candidates, [](const Candidate& candidate) { return candidate.gain == 0; });
    return best;
  }

  // In a large group links are cheap, so only each tag's most frequent user is worth adding.
  void KeepTopHolderOfEachTag() {
    std::vector<double> levels = levels_;
    std::vector<Candidate> top_holders(levels.size());
    for (const Candidate& candidate : candidates_) {
      for (const Holding& holding : candidate.holder->holdings()) {
        if (holding.relevance <= levels[holding.place]) continue;
        levels[holding.place] = holding.relevance;
        top_holders[holding.place] = candidate;
      }
    }
    candidates_ =
        std::move(top_holders);  // Places that stayed empty have no gain, and are dropped.
  }

  Vertex ChooseBest() { return Choose(candidates_); }

  Vertex ChooseNewTags() {
    if (newcomers_.empty()) newcomers_ = candidates_;
    std::erase_if(newcomers_, [&](const Candidate& candidate) {
      return (candidate.holder->tags & ~covered_) == 0;
    });
    return Choose(newcomers_);
  }

  // Along the path back to the seed, up to the first user who touches the group.
  uint32_t LinksNeeded(Vertex user) const {
    uint32_t links = 1;
    for (; !contacts_.contains(user); user = neighborhood_.previous(user)) ++links;
    return contacts_.Get(user).is_member ? links - 1 : links;
  }

  // Of the users who touch both `user` and the group, the one who adds most; or else the one before
  // `user` on the path from the seed.
  Vertex ChooseConnector(Vertex user) const {
    Vertex best = neighborhood_.previous(user);
    double best_gain =
        contacts_.contains(best) ? Gain(holdings_[best]) : -TeamSettings::kNewTagBonus;
    for (const Arc& arc : Shortcuts(user)) {
      if (!contacts_.contains(arc.target)) continue;
      if (!neighborhood_.contains(arc.target) && holdings_.Find(arc.target) != nullptr)
        continue;  // Out of reach.
      if (const double gain = Gain(holdings_[arc.target]); gain > best_gain) {
        best = arc.target;
        best_gain = gain;
      }
    }
    return best;
  }

  void Connect(Vertex user) {
    std::vector<Vertex> path = {user};
    while (!contacts_.contains(path.back())) path.push_back(ChooseConnector(path.back()));
    uint32_t parent = contacts_.Get(path.back()).member;
    if (contacts_.Get(path.back()).is_member) path.pop_back();
    for (; !path.empty(); path.pop_back()) {
      Join(path.back(), parent);
      parent = Size32(tree_) - 1;
    }
  }

  void Join(Vertex user, uint32_t parent) {
    const uint32_t place = Size32(tree_);
    tree_.push_back({user, parent});
    contacts_[user] = {place, true};
    for (const Holding& holding : holdings_[user]) {
      levels_[holding.place] = std::max(levels_[holding.place], holding.relevance);
      covered_ |= TagAt(holding.place);
    }
    const size_t before = contacts_.size();
    for (const Arc& arc : Shortcuts(user)) contacts_.Insert(arc.target);
    for (auto& contact : contacts_.entries().subspan(before)) contact.value = {place, false};
  }

  std::span<const Arc> Shortcuts(Vertex user) const {
    return undirected_[user].size() <= TeamSettings::kMaxShortcuts ? undirected_[user]
                                                                   : std::span<const Arc>();
  }

  const UserLinks& undirected_;
  const Neighborhood& neighborhood_;
  const Holdings& holdings_;
  const GroupQuery& query_;
  LocalMap<Contact>& contacts_;

  GroupTree tree_;
  // For each tag, the group's best relevance. It starts below 0, so that a new tag gains most.
  std::vector<double> levels_ =
      std::vector<double>(query_.tags.size(), -TeamSettings::kNewTagBonus);
  TagSet covered_ = 0;
  std::vector<Candidate> candidates_;
  std::vector<Candidate> newcomers_;  // Those of them who have a tag that the group lacks.

  GroupTree best_;
  GroupQuality best_quality_;
};

}  // namespace

GroupTree GreedyTree(const UserLinks& undirected, const Neighborhood& neighborhood,
                     const Holdings& holdings, const GroupQuery& query,
                     LocalMap<Contact>& scratch) {
  return TreeGrower(undirected, neighborhood, holdings, query, scratch).Run();
}

}  // namespace coterie
