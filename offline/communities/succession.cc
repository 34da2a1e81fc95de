#include "offline/communities/succession.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/communities/match_communities.h"
#include "offline/communities/settings.h"

namespace coterie {
namespace {

using History = CommunityHistory;

// The members of a family's first few parts, numbered as they are now, one part after another.
struct FlatFamily {
  FlatFamily(const CommunityTables& tables, size_t parts, const ByKind<uint32_t>& entities,
             const ByKind<std::vector<uint32_t>>* numbers) {
    // Only taggings say how much of a community a member is.
    const bool is_weighted = tables.family.kind == CommunityKind::kTheme;
    std::vector<Edge> edges;
    for (size_t part = 0; part < parts; ++part) {
      const Kind kind = tables.family.parts[part].kind;
      for (uint32_t community = 0; community < tables.size(); ++community) {
        for (const Arc& member : tables.parts[part].members[community]) {
          const uint32_t entity =
              numbers != nullptr ? (*numbers)[kind][member.target] : member.target;
          if (entity != kNone)
            edges.push_back({community, bound + entity, is_weighted ? member.weight : 1});
        }
      }
      bound += entities[kind];
    }
    members = MakeGraph(tables.size(), edges);
  }

  Graph members;
  uint32_t bound = 0;
};

// Finds the communities of one version that have the members of a community of another.
class Overlaps {
 public:
  Overlaps(const CommunityTables& tables, const FlatFamily& flat)
      : tables_(tables), flat_(flat), sums_(tables.size()) {
    Graph leaves;
    for (uint32_t community = 0; community < tables.size(); ++community)
      leaves.AddVertex(tables.is_leaf(community) ? flat.members[community]
                                                 : std::span<const Arc>());
    holders_ = Transpose(leaves, flat.bound);
  }

  // In a partition, all leaves that have any, with their shares, the greatest first. Where
  // communities overlap, a giant has some of everyone's, so it is the one that is most alike.
  std::vector<Arc> Of(std::span<const Arc> members) {
    constexpr size_t kMostOfAMember = 500;  // More would say little, and make the work quadratic.
    for (const Arc& member : members) {
      for (const Arc& holder : Prefix(holders_[member.target], kMostOfAMember))
        sums_.Add(holder.target, std::min(member.weight, holder.weight));
    }
    std::vector<Arc> shared;
    sums_.MoveTo(shared);
    const bool is_partition = tables_.family.is_partition();
    const double total = TotalWeight(members);
    for (Arc& other : shared) {
      const double only_theirs =
          is_partition ? 0 : TotalWeight(flat_.members[other.target]) - other.weight;
      other.weight = static_cast<float>(other.weight / (total + only_theirs));
    }
    KeepHeaviest(shared, is_partition ? shared.size() : 1);
    return shared;
  }

 private:
  const CommunityTables& tables_;
  const FlatFamily& flat_;
  Graph holders_;
  SparseSums sums_;
};

class HistoryWriter {
 public:
  HistoryWriter(const EarlierFamily& earlier, const CommunityTables& now,
                std::span<const uint32_t> carries_on, Micros time)
      : earlier_(earlier), now_(now), carries_on_(carries_on), time_(time) {
    if (earlier.tables != nullptr && earlier.tables->pages) past_ = earlier.tables->pages->history;
  }

  History Write(const ByKind<uint32_t>& entities) && {
    for (History::Event event : past_.events) {
      if (event.time == kNoTime) event.time = earlier_.time;
      events_.push_back(event);
    }
    first_sizes_.resize(now_.size());
    if (earlier_.tables == nullptr) {
      for (uint32_t born = 0; born < now_.size(); ++born) AddBirth(born, {}, now_.SizeOf(born));
    } else {
      const size_t parts = now_.parts.size();
      const FlatFamily then(*earlier_.tables, parts, entities, earlier_.numbers);
      const FlatFamily flat(now_, parts, entities, nullptr);
      AddBirths(flat, Overlaps(*earlier_.tables, then));
      AddEnds(then, Overlaps(now_, flat));
    }
    History history{.origin = past_.origin != 0 ? past_.origin : Fingerprint(),
                    .redirects = Redirects()};
    // Of those that have ended, only the redirect is kept for good.
    std::erase_if(events_, [&](const History::Event& event) {
      return event.time != kNoTime && DayOf(event.time) + History::kDays <= DayOf(time_) &&
             !Exists(event.serial);
    });
    std::ranges::stable_sort(events_, {}, [](const History::Event& event) {
      return std::tuple(event.serial, event.time == kNoTime, event.time);
    });
    history.events = std::move(events_);
    AddSizes(history);
    return history;
  }

 private:
  uint32_t SerialOf(uint32_t community) const { return now_.names.serials[community]; }
  uint32_t SerialThen(uint32_t community) const {
    return earlier_.tables->names.serials[community];
  }
  bool Exists(uint32_t serial) const {
    return now_.names.Find({now_.family.name, serial}).has_value();
  }

  // Not 0.
  uint32_t Fingerprint() const {
    uint64_t hash = 0;
    for (uint32_t community = 0; community < now_.size(); ++community) {
      for (const Arc& member : now_.parts[0].members[community])
        hash += Random(SerialOf(community), member.target).Next();
    }
    return static_cast<uint32_t>(hash) | 1;
  }

  void AddBirth(uint32_t born, std::span<const Arc> sources, uint32_t first_size) {
    first_sizes_[born] = first_size;
    if (sources.empty()) events_.push_back({SerialOf(born), History::EventType::kBorn});
    for (const Arc& source : sources) {
      events_.push_back(
          {SerialOf(born), History::EventType::kBorn, kNoTime, SerialThen(source.target)});
      events_.push_back(
          {SerialThen(source.target), History::EventType::kSplit, kNoTime, SerialOf(born)});
    }
  }

  void AddBirths(const FlatFamily& flat, Overlaps then) {
    for (uint32_t born = 0; born < now_.size(); ++born) {
      if (carries_on_[born] != kNone) {
        first_sizes_[born] = earlier_.tables->SizeOf(carries_on_[born]);
        continue;
      }
      std::vector<Arc> sources = then.Of(flat.members[born]);
      const bool is_of_newcomers = now_.family.is_partition()
                                       ? TotalWeight(sources) < PageSettings::kLeastShareFromOthers
                                       : sources.empty();
      // A new parent takes nobody from its children.
      if (is_of_newcomers || !now_.is_leaf(born)) sources.clear();
      AddBirth(born, sources, is_of_newcomers ? 0 : now_.SizeOf(born));
    }
  }

  // For one that had children, the leaf's ancestor that is of about its size.
  uint32_t Enlarged(uint32_t leaf, size_t members) const {
    const Array<uint32_t>& parents = now_.pages->parents;
    while (parents[leaf] != kNone && 2 * size_t{now_.SizeOf(parents[leaf])} <= 3 * members)
      leaf = parents[leaf];
    return leaf;
  }

  void AddEnds(const FlatFamily& then, Overlaps now) {
    for (uint32_t ended = 0; ended < then.members.size(); ++ended) {
      const uint32_t serial = SerialThen(ended);
      if (Exists(serial)) continue;
      std::vector<Arc> heirs = now.Of(then.members[ended]);
      if (!heirs.empty() && !earlier_.tables->is_leaf(ended))
        heirs = {{Enlarged(heirs[0].target, then.members[ended].size())}};
      if (heirs.empty()) events_.push_back({serial, History::EventType::kEnded});
      if (!heirs.empty()) new_redirects_.push_back({serial, SerialOf(heirs[0].target)});
      for (const Arc& heir : heirs) {
        events_.push_back({serial, History::EventType::kEnded, kNoTime, SerialOf(heir.target)});
        events_.push_back({SerialOf(heir.target), History::EventType::kMerged, kNoTime, serial});
      }
    }
  }

  // An earlier one leads on to its heir's heir.
  std::vector<History::Redirect> Redirects() {
    std::ranges::sort(new_redirects_, {}, &History::Redirect::ended);
    const History latest{.redirects = new_redirects_};
    std::vector<History::Redirect> all = new_redirects_;
    for (const auto [ended, heir] : past_.redirects) {
      if (const uint32_t last = latest.HeirOf(heir).value_or(heir); Exists(last))
        all.push_back({ended, last});
    }
    std::ranges::sort(all, {}, &History::Redirect::ended);
    return all;
  }

  // Its earlier ones, with that of the published version, and without those that no day needs.
  std::vector<History::Size> ChangesOfSize(uint32_t community) const {
    const uint32_t serial = SerialOf(community);
    const std::span<const History::Size> past = past_.ChangesOfSize(serial);
    std::vector<History::Size> changes(past.begin(), past.end());
    if (changes.empty()) changes.push_back({serial, 0, first_sizes_[community]});
    if (carries_on_[community] == kNone) return changes;
    const History::Size last{serial, DayOf(earlier_.time),
                             earlier_.tables->SizeOf(carries_on_[community])};
    while (changes.size() > 1 && changes.back().day >= last.day) changes.pop_back();
    if (changes.back().day == 0 || changes.back().size != last.size) changes.push_back(last);
    while (changes.size() > 1 && changes[1].day + History::kDays <= DayOf(time_))
      changes.erase(changes.begin());
    return changes;
  }

  void AddSizes(History& history) const {
    std::vector<uint32_t> days(past_.days.begin(), past_.days.end());
    if (earlier_.tables != nullptr) days.push_back(DayOf(earlier_.time));
    SortUnique(days);
    std::erase_if(days, [&](uint32_t day) { return day + History::kDays <= DayOf(time_); });
    std::vector<History::Size> sizes;
    std::vector<int32_t> growth(now_.size());
    for (const uint32_t community : now_.names.by_serial) {
      uint32_t a_week_ago = kNone;
      for (const History::Size& change : ChangesOfSize(community)) {
        if (a_week_ago == kNone || change.day + PageSettings::kDaysOfGrowth <= DayOf(time_))
          a_week_ago = change.size;
        sizes.push_back(change);
      }
      growth[community] = static_cast<int32_t>(now_.SizeOf(community) - a_week_ago);
    }
    history.sizes = std::move(sizes);
    history.days = std::move(days);
    history.growth = std::move(growth);
  }

  const EarlierFamily& earlier_;
  const CommunityTables& now_;
  const std::span<const uint32_t> carries_on_;
  const Micros time_;
  History past_;
  std::vector<History::Event> events_;
  std::vector<History::Redirect> new_redirects_;
  std::vector<uint32_t> first_sizes_;  // For one that has no earlier size.
};

}  // namespace

std::vector<uint32_t> MatchFamily(const EarlierFamily& earlier, const CommunityTables& now,
                                  const ByKind<uint32_t>& entities) {
  if (earlier.tables == nullptr) return std::vector(now.size(), kNone);
  // A perfect community is defined by its core.
  const size_t parts = now.family.is_perfect ? 1 : now.parts.size();
  const FlatFamily then(*earlier.tables, parts, entities, earlier.numbers);
  return MatchCommunities(then.members, FlatFamily(now, parts, entities, nullptr).members,
                          then.bound);
}

CommunityHistory ContinueHistory(const EarlierFamily& earlier, const CommunityTables& now,
                                 std::span<const uint32_t> carries_on,
                                 const ByKind<uint32_t>& entities, Micros time) {
  return HistoryWriter(earlier, now, carries_on, time).Write(entities);
}

}  // namespace coterie
