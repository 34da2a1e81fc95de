#include "offline/communities/succession.h"

#include <map>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "common/layout/names.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

using EventType = CommunityHistory::EventType;
constexpr uint32_t kFirstDay = 20'000;

// Versions of one partition of the users, who keep their numbers.
class Versions {
 public:
  // `sizes` are those of its communities, whose members follow one another.
  void Publish(uint32_t day, const std::vector<uint32_t>& sizes) {
    Graph members;
    for (const uint32_t size : sizes) {
      for (uint32_t i = 0; i < size; ++i) members.arcs.push_back({Size32(members.arcs)});
      members.EndVertex();
    }
    ByKind<uint32_t> entities;
    entities[Kind::kUsers] = Size32(members.arcs);
    CommunityTables next = LayOutPartition(CoiFamily(0), members, entities[Kind::kUsers],
                                           {std::vector(sizes.size(), kNone)});
    for (uint32_t& user : numbers_[Kind::kUsers])
      user = user < entities[Kind::kUsers] ? user : kNone;
    const EarlierFamily earlier{last_ ? &*last_ : nullptr, &numbers_, day_ * kMicrosPerDay};
    const std::vector<uint32_t> carries_on = MatchFamily(earlier, next, entities);
    std::vector<uint32_t> serials = carries_on;
    for (uint32_t& serial : serials)
      serial = serial == kNone ? ++last_serial_ : last_->names.serials[serial];
    next.names = LayOutCommunityNames("coi-1", serials);
    day_ = kFirstDay + day;
    next.pages->history =
        ContinueHistory(earlier, next, carries_on, entities, day_ * kMicrosPerDay);
    last_ = std::move(next);
    numbers_[Kind::kUsers] = Iota(entities[Kind::kUsers]);
  }

  const CommunityHistory& history() const { return last_->pages->history; }

  std::vector<std::pair<EventType, uint64_t>> EventsOf(uint32_t serial) const {
    std::vector<std::pair<EventType, uint64_t>> events;
    for (const auto& event : history().EventsOf(serial))
      events.emplace_back(event.type, event.other);
    return events;
  }

  // From each day to the size of the first community.
  std::map<uint32_t, uint32_t> Sizes() const {
    std::map<uint32_t, uint32_t> sizes;
    for (const auto& one : history().DailySizes({last_->names.serials[0], day_, last_->SizeOf(0)}))
      sizes[one.day - kFirstDay] = one.size;
    return sizes;
  }

 private:
  std::optional<CommunityTables> last_;
  ByKind<std::vector<uint32_t>> numbers_;
  uint32_t last_serial_ = 0;
  uint32_t day_ = 0;
};

TEST(ContinueHistory, RecordsBirthsSplitsAndEndsAndLeadsEveryOldIdOn) {
  using testing::Pair;
  Versions versions;
  versions.Publish(0, {40, 20});
  versions.Publish(1, {30, 10, 20, 15});
  EXPECT_THAT(versions.EventsOf(1),
              ElementsAre(Pair(EventType::kBorn, 0), Pair(EventType::kSplit, 3)));
  EXPECT_THAT(versions.EventsOf(3), ElementsAre(Pair(EventType::kBorn, 1)));
  EXPECT_THAT(versions.EventsOf(4), ElementsAre(Pair(EventType::kBorn, 0)));
  EXPECT_THAT(versions.history().growth, ElementsAre(-10, 0, 0, 15));

  versions.Publish(2, {33, 27, 15});
  EXPECT_THAT(versions.EventsOf(3),
              ElementsAre(Pair(EventType::kBorn, 1), Pair(EventType::kEnded, 2),
                          Pair(EventType::kEnded, 1)));
  EXPECT_EQ(versions.history().HeirOf(3), 2);
  versions.Publish(3, {60});
  EXPECT_EQ(versions.history().HeirOf(2), 1);
  EXPECT_EQ(versions.history().HeirOf(3), 1);
  EXPECT_EQ(versions.history().HeirOf(4), std::nullopt);  // Its members are gone.

  versions.Publish(200, {60});
  EXPECT_EQ(versions.history().HeirOf(3), 1);
  EXPECT_THAT(versions.EventsOf(3), IsEmpty());
  EXPECT_EQ(versions.EventsOf(1).size(), 4);
}

TEST(ContinueHistory, HasTheSizesAndTheGrowthOfAPlainRecord) {
  Random random(1);
  Versions versions;
  std::map<uint32_t, uint32_t> all;
  for (uint32_t day = 0, size = 100; day < 300; day += random.Below(4)) {
    size = all.empty() || random.Chance(0.5) ? size : size + random.Below(5) - 2;
    versions.Publish(day, {size});
    all[day] = size;
    ASSERT_EQ(versions.Sizes(), (std::map(all.lower_bound(day < 89 ? 0 : day - 89), all.end())))
        << day;
    const uint32_t before = day < 7 ? 100 : std::prev(all.upper_bound(day - 7))->second;
    ASSERT_EQ(versions.history().growth[0], static_cast<int32_t>(size - before)) << day;
  }
}

}  // namespace
}  // namespace coterie
