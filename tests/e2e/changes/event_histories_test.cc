// Random histories of events, which go live, into the next export, or both. Updates, trims and
// builds fall anywhere, and the interests must be those of a model that knows only the events.

#include <tuple>

#include "common/base/random.h"
#include "common/base/times.h"
#include "storage/log/log_position.h"
#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

// What the exports and the live events say. The less that is, the fewer histories can be told
// apart.
enum class Evidence : uint8_t {
  kDates,        // Every event has its date, and may be late or early.
  kLiveUndated,  // Events go live at once, with no date, or for some users never.
  kSums,         // The same, and the export is a table of sums with no times.
};

struct Happening {
  std::string user;
  std::string item;
  std::string type;
  Micros time = kNoTime;
  std::string live_id;
  std::string exported_id;
  bool is_exported = false;
  bool is_known = false;  // To Coterie.
};

using PlainInterests = std::map<std::pair<std::string, std::string>, std::string>;

// As in "7 like": likes add up, and a hide holds until a later save.
PlainInterests InterestsOfEvents(const std::vector<Happening>& all, bool Happening::* counts) {
  std::map<std::pair<std::string, std::string>, std::tuple<int, Micros, Micros>> pairs;
  for (const Happening& event : all) {
    if (!(event.*counts)) continue;
    auto& [weight, saved_at, hidden_at] = pairs[{event.user, event.item}];
    if (event.type == "play") weight += 1;
    if (event.type == "save") weight += 5;
    if (event.type == "save") saved_at = std::max(saved_at, event.time);
    if (event.type == "hide") hidden_at = std::max(hidden_at, event.time);
  }
  PlainInterests interests;
  for (const auto& [pair, sums] : pairs) {
    const auto& [weight, saved_at, hidden_at] = sums;
    interests[pair] = hidden_at > saved_at ? "0 dislike" : fmt::format("{} like", weight);
  }
  return interests;
}

class EventHistories : protected TempFolder,
                       public ::testing::WithParamInterface<std::tuple<Evidence, int>>,
                       public LiveChanges {
 protected:
  static constexpr Micros kFirstDate = 1'750'000'000 * kMicrosPerSecond;

  EventHistories() : LiveChanges(Files({First()})), events_{First()} {}

  static Evidence evidence() { return std::get<0>(GetParam()); }
  static Happening First() { return {"u0", "i0", "play", kFirstDate, "", "", true, true}; }

  Arguments Files(const std::vector<Happening>& all) const {
    const Arguments flags = {"--event-types", "play=1,save=5,hide=dislike", "--stages", "text"};
    if (evidence() == Evidence::kSums) {
      std::string rows = "user,item,weight\n";
      for (const auto& [pair, interest] : InterestsOfEvents(all, &Happening::is_exported))
        rows += fmt::format("{},{},{}\n", pair.first, pair.second, std::stoi(interest));
      return flags + Arguments{"--interests", Write("sums.csv", rows)};
    }
    std::string rows = "user,item,type,time,event_id\n";
    for (const Happening& event : all) {
      if (event.is_exported)
        rows += fmt::format("{},{},{},{},{}\n", event.user, event.item, event.type,
                            FormatTime(event.time), event.exported_id);
    }
    return flags + Arguments{"--events", Write("events.csv", rows)};
  }

  void Send(Happening& event) {
    v1::ApplyChangesRequest request;
    v1::Change::Event& live = *request.add_changes()->mutable_event();
    live.set_user_id(event.user);
    live.set_item_id(event.item);
    live.set_type(event.type);
    live.set_id(event.live_id);
    if (evidence() == Evidence::kDates)
      live.mutable_time()->set_seconds(event.time / kMicrosPerSecond);
    ASSERT_OK(client().ApplyChanges(request));
    event.is_known = true;
  }

  void Happen() {
    const bool is_dated = evidence() == Evidence::kDates;
    const uint32_t user = random_.Below(4);
    // Sums cannot say that something was hidden.
    const std::array types = {"play", "play", "save",
                              evidence() == Evidence::kSums ? "play" : "hide"};
    // Each has a second of its own, in no order.
    const auto second = static_cast<Micros>(events_.size() * 7919 % 10'007);
    const std::string id = fmt::format("e{}", events_.size());
    const bool goes_live = is_dated ? random_.Chance(0.7) : user > 0;
    Happening& event = events_.emplace_back(Happening{
        .user = fmt::format("u{}", user),
        .item = fmt::format("i{}", random_.Below(4)),
        .type = types[random_.Below(types.size())],
        .time = is_dated ? kFirstDate + (second * kMicrosPerSecond) : ToMicros(LogTimeNow()),
        .live_id = random_.Chance(0.5) ? id : "",
        .exported_id = random_.Chance(0.5) ? id : "",
        .is_exported = !goes_live || random_.Chance(0.6)});
    if (goes_live && is_dated && random_.Chance(0.4)) {
      delayed_.push_back(events_.size() - 1);
    } else if (goes_live) {
      Send(event);
    }
  }

  void SendSomeLate() {
    for (const size_t event : std::exchange(delayed_, {})) {
      if (random_.Chance(0.5)) delayed_.push_back(event);
      if (delayed_.empty() || delayed_.back() != event) Send(events_[event]);
    }
    Happening& any = events_[random_.Below(events_.size())];
    const bool was_sent = any.is_known && !any.is_exported;
    if (was_sent && !any.live_id.empty()) Send(any);  // A retry.
  }

  // Events go on happening between the export and the build.
  void ExportAndBuild() {
    const Arguments files = Files(events_);
    for (Happening& event : events_) event.is_known = event.is_known || event.is_exported;
    for (uint32_t more = random_.Below(5); more > 0; --more) Happen();
    Build(files);
  }

  void ExpectInterestsEqualTheModel() const {
    PlainInterests exported;
    for (const auto& row : index_.Export("interests"))
      exported[{row[0], row[1]}] = row[2] + ' ' + (row.size() > 3 ? row[4] : "like");
    EXPECT_EQ(exported, InterestsOfEvents(events_, &Happening::is_known));
  }

  Random random_{static_cast<uint64_t>(std::get<1>(GetParam()))};
  std::vector<Happening> events_;
  std::vector<size_t> delayed_;
};

TEST_P(EventHistories, GiveTheInterestsOfTheEventsAlone) {
  Start();
  for (int round = 0; round < 16 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    for (uint32_t count = random_.Below(25); count > 0; --count) Happen();
    SendSomeLate();
    if (random_.Chance(0.25)) continue;
    if (random_.Chance(0.5)) {
      ExportAndBuild();
    } else {
      Publish("update");
    }
    ExpectInterestsEqualTheModel();
    if (random_.Chance(0.4)) RunOrThrow(Erase());
  }
}

INSTANTIATE_TEST_SUITE_P(
    Seeded, EventHistories,
    ::testing::Combine(::testing::Values(Evidence::kDates, Evidence::kLiveUndated, Evidence::kSums),
                       ::testing::Range(0, 2)));

}  // namespace
}  // namespace coterie
