#include "server/query/coi/walk.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"
#include "server/query/coi/forecast.h"
#include "server/query/coi/settings.h"

namespace coterie {
namespace {

// A user or a COI that the walk could go to. Greater is better.
struct Choice {
  double matches = 0;  // Labels for which Seeker::Wants is true.
  double wanted_weight = 0;
  double closeness = 0;
  uint32_t number = kNone;

  bool exists() const { return number != kNone; }
  bool Beats(const Choice& other) const {
    return !other.exists() || std::tie(matches, wanted_weight, closeness) >
                                  std::tie(other.matches, other.wanted_weight, other.closeness);
  }
};

class CoiWalker {
 public:
  CoiWalker(const CoiIndex& index, std::optional<Vertex> user, ProfileView profile,
            const InterestSet& targets, const WalkOptions& options, Workspace& workspace)
      : index_(index),
        level_(index.levels.back()),
        coi_of_(index.levels.back().coi_of),
        options_(options),
        seeker_(index, profile, targets, workspace, *options.items),
        users_(index.model.rarity.of(options.by_class).size(), options.max_labels, workspace,
               options.by_class ? kShowAll : *options.items),
        cois_(index.model.rarity.of(options.by_class).size(), options.max_labels, workspace,
              options.by_class ? kShowAll : *options.items),
        first_steps_(workspace, level_.members.size()) {
    SetReference(users_, profile);
    if (user) visited_.push_back(*user);
    if (options.looks_past_labels && !seeker_.has_targets())
      forecast_.emplace(index, seeker_, workspace);
  }

  // Nothing if the walk is over.
  std::optional<Hop> Step() {
    labels_checked_ = 0;
    if (seeker_.is_done()) return std::nullopt;
    Choice next = visited_.empty() ? BestUser(seeker_.Nearest(CoiSearchSettings::kEntryUsers))
                                   : ChooseFrom(visited_.back());
    if (options_.people->is_restricted() && !IsOfUse(next)) next = Leap(next);
    if (!next.exists()) return std::nullopt;

    const ProfileView profile = index_.profiles[next.number];
    const std::vector<Arc> ranked = forecast_ ? forecast_->Meet(profile.items) : std::vector<Arc>();
    const ProfileView offered = {forecast_ ? std::span(ranked) : profile.items, profile.classes};
    Hop hop{.user = next.number,
            .relation = users_.Relate(profile.of(options_.by_class)),
            .labels_checked = labels_checked_,
            .discoveries = seeker_.Discover(offered, options_.max_labels, options_.by_class)};
    if (!visited_.empty() && coi_of_[next.number] != coi_of_[visited_.back()]) {
      SetReference(cois_, level_.profiles[coi_of_[visited_.back()]]);
      hop.crossing = cois_.Relate(level_.profiles[coi_of_[next.number]].of(options_.by_class));
    }
    visited_.push_back(next.number);
    SetReference(users_, profile);
    return hop;
  }

 private:
  Choice ChooseFrom(Vertex user) {
    if (const Choice promising = MostPromising(index_.similarity[user]); promising.exists())
      return promising;
    const uint32_t coi = coi_of_[user];
    const Choice near = BestUser(index_.similarity[user], coi);
    if (options_.looks_past_labels && seeker_.has_targets() && near.wanted_weight == 0) {
      if (const Choice ahead = SearchAhead(user); ahead.exists()) return ahead;
    }
    if (near.exists() && near.matches > 0) return near;
    const Choice other = BestCoi(coi);
    const bool is_better =
        other.matches > 0 || other.wanted_weight > WantedWeight(level_.profiles[coi]);
    if (other.exists() && (is_better || !near.exists()))
      return BestUser(level_.members[other.number]);
    return near.exists() ? near : BestUser(level_.members[coi]);
  }

  bool IsOfUse(const Choice& choice) const {
    return choice.exists() &&
           (!seeker_.has_targets() || choice.matches > 0 || choice.wanted_weight > 0);
  }

  // A filter may hide all who lie on the way. Then the walk goes straight to someone who has what
  // is wanted. Failing that it takes `near`, or else someone like the seeker, or else anyone.
  Choice Leap(const Choice& near) {
    std::vector<Arc> users;
    for (const Vertex holder : seeker_.TopHolders()) users.push_back({holder});
    if (const Choice holder = BestUser(users); IsOfUse(holder)) return holder;
    if (near.exists()) return near;
    users = seeker_.Nearest(CoiSearchSettings::kLeapUsers);
    for (const Vertex user : *options_.people->List(UINT64_MAX)) {
      if (users.size() == CoiSearchSettings::kMaxUsers || !index_.has_home(user)) break;
      if (MayVisit(user)) users.push_back({user});
    }
    return BestUser(users);
  }

  // Of the first of `users`, the one whom `weigh(user)` gives most, if that is anything.
  template <typename Weigh>
  Choice Heaviest(std::span<const Arc> users, Weigh weigh) const {
    Choice best;
    for (const Arc& user : Prefix(users, CoiSearchSettings::kMaxUsers)) {
      const Choice choice{.wanted_weight = weigh(user.target), .number = user.target};
      if (choice.wanted_weight > best.wanted_weight && MayVisit(user.target)) best = choice;
    }
    return best;
  }

  Choice MostPromising(std::span<const Arc> users) const {
    if (!forecast_) return {};
    return Heaviest(users,
                    [&](Vertex user) { return forecast_->Promise(index_.profiles.items[user]); });
  }

  // The member of this COI who has most of what is wanted. If none has any, someone in the next COI
  // on the shortest way to one who does.
  Choice SearchAhead(Vertex user) {
    if (const Choice near = TopHolderIn(coi_of_[user]); near.exists()) return near;
    const uint32_t next = FirstStepToAHolder(coi_of_[user]);
    if (next == kNone) return {};
    const Choice top_holder = TopHolderIn(next);
    return top_holder.exists() ? top_holder : BestUser(level_.members[next]);
  }

  Choice TopHolderIn(uint32_t coi) const {
    return Heaviest(level_.members[coi],
                    [&](Vertex user) { return WantedWeight(index_.profiles[user]); });
  }

  uint32_t FirstStepToAHolder(uint32_t from) {
    std::vector<uint32_t> goals;
    for (const Vertex holder : seeker_.TopHolders()) {
      if (goals.size() == CoiSearchSettings::kMaxUsers) break;
      // Someone in a wanted class may have only what has been found already.
      if (MayVisit(holder) && coi_of_[holder] != from && WantedWeight(index_.profiles[holder]) > 0)
        goals.push_back(coi_of_[holder]);
    }
    if (goals.empty()) return kNone;
    const uint32_t top_holder = goals.front();
    std::ranges::sort(goals);
    first_steps_.Clear();
    first_steps_[from] = kNone;
    for (size_t i = 0; i < std::min(first_steps_.size(), CoiSearchSettings::kMaxSearchedCois);
         ++i) {
      const auto [coi, step] = first_steps_.entries()[i];
      for (const Arc& neighbor : level_.neighbors[coi]) {
        if (first_steps_.contains(neighbor.target)) continue;
        first_steps_[neighbor.target] = i == 0 ? neighbor.target : step;
        if (std::ranges::binary_search(goals, neighbor.target))
          return first_steps_.Get(neighbor.target);
      }
    }
    return top_holder;  // No short way leads there, so the walk leaps.
  }

  Choice BestUser(std::span<const Arc> users, std::optional<uint32_t> only_in = std::nullopt) {
    Choice best;
    size_t examined = 0;
    for (const Arc& user : users) {
      if (only_in.value_or(coi_of_[user.target]) != coi_of_[user.target] || !MayVisit(user.target))
        continue;
      if (++examined > CoiSearchSettings::kMaxUsers) break;
      Consider(
          users_, user.target, index_.profiles[user.target],
          [&] { return seeker_.Similarity(user.target); }, best);
    }
    return best;
  }

  Choice BestCoi(uint32_t from) {
    SetReference(cois_, level_.profiles[from]);
    Choice best;
    size_t examined = 0;
    for (const Arc& coi : level_.neighbors[from]) {
      if (std::ranges::none_of(level_.members[coi.target],
                               [&](const Arc& member) { return MayVisit(member.target); }))
        continue;
      if (++examined > CoiSearchSettings::kMaxNeighborCois) break;
      Consider(cois_, coi.target, level_.profiles[coi.target], [&] { return coi.weight; }, best);
    }
    return best;
  }

  template <typename Closeness>
  void Consider(const RelationLabeler& labeler, uint32_t number, ProfileView profile,
                Closeness closeness, Choice& best) {
    Choice choice{.matches = Read(labeler.Contra(profile.of(options_.by_class))), .number = number};
    if (seeker_.has_targets()) {
      // A shared class may hold more of what is wanted. A shared item has been seen already.
      if (options_.by_class) choice.matches += Read(labeler.Shared(profile.classes));
      if (best.exists() && choice.matches < best.matches) return;
      choice.wanted_weight = WantedWeight(profile);
      choice.closeness = closeness();
    } else {
      // Something new is worth as much as it is close to the seeker's taste.
      choice.closeness = closeness();
      choice.matches *= choice.closeness;
    }
    if (choice.Beats(best)) best = choice;
  }

  double Read(const std::vector<uint32_t>& labels) {
    labels_checked_ += Size32(labels);
    return static_cast<double>(std::ranges::count_if(
        labels, [&](uint32_t label) { return seeker_.Wants(label, options_.by_class); }));
  }

  double WantedWeight(ProfileView profile) const {
    return options_.looks_past_labels ? seeker_.WantedWeight(profile) : 0;
  }

  void SetReference(RelationLabeler& labeler, ProfileView profile) const {
    labeler.SetReference(profile.of(options_.by_class));
  }

  bool MayVisit(Vertex user) const {
    return std::ranges::count(visited_, user) == 0 && options_.people->Shows(user);
  }

  const CoiIndex& index_;
  const CoiLevel& level_;
  std::span<const uint32_t> coi_of_;
  const WalkOptions& options_;
  Seeker seeker_;
  std::optional<Forecast> forecast_;
  RelationLabeler users_;
  RelationLabeler cois_;
  LocalMap<uint32_t> first_steps_;
  std::vector<Vertex> visited_;
  uint32_t labels_checked_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<Hop>> Walk(const CoiIndex& index, std::optional<Vertex> user,
                                      ProfileView profile, const InterestSet& targets,
                                      const WalkOptions& options, Workspace& workspace,
                                      const StopCheck& stop) {
  CoiWalker walker(index, user, profile, targets, options, workspace);
  std::vector<Hop> hops;
  while (hops.size() < options.max_hops) {
    RETURN_IF_ERROR(stop());
    std::optional<Hop> hop = walker.Step();
    if (!hop) break;
    hops.push_back(*std::move(hop));
  }
  return hops;
}

}  // namespace coterie
