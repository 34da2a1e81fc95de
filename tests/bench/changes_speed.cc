#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "fmt/format.h"

#include "tests/bench/heavy_tailed.h"
#include "tests/bench/report.h"
#include "tests/bench/suites.h"
#include "tests/support/postgres.h"
#include "tests/support/server.h"
#include "tests/support/traffic.h"
// Live changes over gRPC: their rate and latency, and what they cost queries and a start.

namespace coterie {
namespace {

constexpr NetworkSize kLiveNetwork = {.users = 200'000, .items = 100'000, .tags = 20'000};

// Of a hundred: 55 interests, 25 links, 15 taggings, 3 new users, and 2 interests taken away. One
// in 10,000 removes a user, and one an item.
v1::ApplyChangesRequest UsualChanges(int count, Random& random) {
  v1::ApplyChangesRequest request;
  while (request.changes_size() < count) {
    v1::Change& change = *request.add_changes();
    const std::string user = std::to_string(random.Below(kLiveNetwork.users));
    const std::string item = std::to_string(Zipf(kLiveNetwork.items, 0.8, random));
    const uint32_t kind = random.Below(100);
    if (random.Below(10'000) == 0) {
      change.mutable_item()->set_id(std::to_string(random.Below(kLiveNetwork.items)));
      change.set_remove(true);
    } else if (kind < 57) {
      change.mutable_interest()->set_user_id(user);
      change.mutable_interest()->set_item_id(item);
      change.set_remove(kind < 2);
    } else if (kind < 82) {
      change.mutable_link()->set_source(user);
      change.mutable_link()->set_target(std::to_string(Zipf(kLiveNetwork.users, 0.8, random)));
    } else if (kind < 97) {
      change.mutable_tagging()->set_user_id(user);
      change.mutable_tagging()->set_item_id(item);
      change.mutable_tagging()->set_tag(
          fmt::format("tag{}", Zipf(kLiveNetwork.tags, 0.99, random)));
    } else {
      change.set_remove(random.Below(300) == 0);
      change.mutable_user()->set_id(change.remove() ? user : fmt::format("new{}", random.Next()));
      change.mutable_user()->set_name(fmt::format("Name {}", random.Next()));
    }
  }
  return request;
}

// Of a hundred: 60 views, 30 times that an item is shown, 8 purchases and 2 dislikes.
v1::ApplyChangesRequest UsualEvents(int count, Random& random) {
  v1::ApplyChangesRequest request;
  while (request.changes_size() < count) {
    v1::Change::Event& event = *request.add_changes()->mutable_event();
    event.set_user_id(std::to_string(random.Below(kLiveNetwork.users)));
    event.set_item_id(std::to_string(Zipf(kLiveNetwork.items, 0.8, random)));
    const uint32_t kind = random.Below(100);
    event.set_type(kind < 60 ? "view" : "shown");
    if (kind >= 90) event.set_type(kind < 98 ? "purchase" : "thumbs_down");
    event.set_id(fmt::format("{:016x}{:016x}", random.Next(), random.Next()));
  }
  return request;
}

// A million, from four callers.
double ChangesASecond(const TestServer& server,
                      v1::ApplyChangesRequest (*draw)(int, Random&) = UsualChanges) {
  constexpr int kCalls = 1000;
  constexpr int kChanges = 1000;
  Random random(1);
  std::vector<v1::ApplyChangesRequest> calls(kCalls);
  for (auto& call : calls) call = draw(kChanges, random);
  std::atomic<int> next = 0;
  const double milliseconds = Milliseconds([&] {
    std::array<std::jthread, 4> callers;
    for (std::jthread& caller : callers) {
      caller = std::jthread([&] {
        for (int call = next++; call < kCalls; call = next++)
          OrThrow(server.client().ApplyChanges(calls[call]));
      });
    }
  });
  return 1000.0 * kCalls * kChanges / milliseconds;
}

// The medians of one change, and of appending as much to a file and syncing it, taken in turns.
double OneChangeBeyondTheSync(const TestServer& server) {
  const TempFolder folder;
  const int file = open(folder.Write("log", "").c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  const std::string record(64, 'x');
  Random random(2);
  std::vector<double> changes;
  std::vector<double> syncs;
  for (int i = 0; i < 2000; ++i) {
    const v1::ApplyChangesRequest request = UsualChanges(1, random);
    changes.push_back(Milliseconds([&] { OrThrow(server.client().ApplyChanges(request)); }));
    syncs.push_back(Milliseconds([&] {
      if (write(file, record.data(), record.size()) < 0 || fdatasync(file) != 0)
        throw std::runtime_error("cannot write");
    }));
  }
  close(file);
  return Percentile(changes, 50) - Percentile(syncs, 50);
}

// 10,000 changes a second, in calls of 100, while it lives.
Traffic SteadyChanges(const TestServer& server, uint64_t seed) {
  auto state = std::make_shared<std::pair<Random, std::chrono::steady_clock::time_point>>(
      Random(seed), std::chrono::steady_clock::now());
  return {1, [&server, state] {
            std::this_thread::sleep_until(state->second += std::chrono::milliseconds(10));
            return server.client().ApplyChanges(UsualChanges(100, state->first)).status();
          }};
}

struct QueryTimes {
  std::vector<double> milliseconds;
  int failures = 0;  // As for a user who has been removed. They are among the times too.
};
using TimesByMethod = std::map<std::string, QueryTimes>;

// From one caller.
void TimeQueries(const Client& client, Random random, TimesByMethod& times) {
  const auto time = [&](const std::string& method, const auto& call) {
    QueryTimes& own = times[method];
    own.milliseconds.push_back(Milliseconds([&] { own.failures += call().ok() ? 0 : 1; }));
  };
  for (int i = 0; i < 600; ++i) {
    const auto user = [&] { return std::to_string(random.Below(kLiveNetwork.users)); };
    v1::FindFacetsRequest facets;
    facets.mutable_need()->set_user_id(user());
    time("FindFacets", [&] { return client.FindFacets(facets); });
    v1::GetPersonalizedCommunitiesRequest cut;
    cut.mutable_need()->set_user_id(user());
    time("GetPersonalizedCommunities", [&] { return client.GetPersonalizedCommunities(cut); });
    v1::RecommendRequest recommend;
    recommend.set_user_id(user());
    time("Recommend", [&] { return client.Recommend(recommend); });
    v1::FindInterestGroupsRequest groups;
    while (groups.tags_size() < 3) groups.add_tags(fmt::format("tag{}", random.Below(500)));
    time("FindInterestGroups", [&] { return client.FindInterestGroups(groups); });
  }
}

void ReportQueriesUnderChanges(const TestServer& idle, const TestServer& live, Report& report) {
  TimesByMethod when_idle;
  TimesByMethod when_live;
  // They take turns, since the machine's speed drifts.
  for (uint64_t turn = 0; turn < 5; ++turn) {
    TimeQueries(idle.client(), Random(turn), when_idle);
    Traffic changes = SteadyChanges(live, 100 + turn);
    TimeQueries(live.client(), Random(turn), when_live);
    for (const absl::Status& failure : changes.Stop()) throw std::runtime_error(failure.ToString());
  }
  TextTable table =
      NumberTable({"RPC", "IDLE: MEDIAN MS", "P99", "FAILED", "WITH CHANGES", "P99", "FAILED"});
  for (const auto& [method, when] : when_idle) {
    const std::vector<double>& times = when.milliseconds;
    const std::vector<double>& others = when_live[method].milliseconds;
    table.AddRow({method, Fixed(Percentile(times, 50), 2), Fixed(Percentile(times, 99), 2),
                  std::to_string(when.failures), Fixed(Percentile(others, 50), 2),
                  Fixed(Percentile(others, 99), 2), std::to_string(when_live[method].failures)});
    report.CostAtMost(method + ": median with changes / idle",
                      Percentile(others, 50) / Percentile(times, 50), 1.5);
  }
  Report::Print("A million changes pending, and 10,000 more a second", table);
}

double StartSeconds(const BuiltIndex& index, const Arguments& flags) {
  std::optional<TestServer> server;
  return Milliseconds([&] { server.emplace(index.path(), flags); }) / 1000;
}

void ReportEmbedded(const BuiltIndex& index, Report& report) {
  const Arguments flags = {"--changes", "embedded"};
  report.SpeedAtLeast("Changes a second, embedded", ChangesASecond(TestServer(index.path(), flags)),
                      200'000);
  report.CostAtMost("A start with a million pending, seconds more",
                    StartSeconds(index, flags) - StartSeconds(index, {"--changes", "none"}), 5);
  const TestServer idle(index.path(), {"--changes", "none"});
  const TestServer live(index.path(), flags);
  ReportQueriesUnderChanges(idle, live, report);
  const char* const memory = "process_resident_memory_bytes";
  TextTable table = NumberTable({"PENDING", "MB MORE THAN IDLE"});
  table.AddRow({Fixed(live.Metric("coterie_changes_pending"), 0),
                Fixed((live.Metric(memory) - idle.Metric(memory)) / 1e6, 0)});
  Report::Print("Memory after those queries", table);
  report.CostAtMost("One change beyond the disk's sync, embedded, ms", OneChangeBeyondTheSync(live),
                    0.5);
}

void ReportPostgres(const BuiltIndex& index, Report& report) {
  const TestPostgres postgres;
  const TestServer one(index.path(), {"--changes", postgres.Url()});
  report.SpeedAtLeast("Changes a second, PostgreSQL", ChangesASecond(one), 50'000);
  report.CostAtMost("One change beyond the disk's sync, PostgreSQL, ms",
                    OneChangeBeyondTheSync(one), 0.5);
  const TestServer other(index.path(), {"--changes", postgres.Url()});
  const Traffic changes = SteadyChanges(one, 3);
  Random random(4);
  std::vector<double> delays(2000);
  for (double& delay : delays) {
    v1::GetIndexInfoRequest request;
    request.set_min_sequence(
        OrThrow(one.client().ApplyChanges(UsualChanges(1, random))).sequence());
    delay = Milliseconds([&] { OrThrow(other.client().GetIndexInfo(request)); });
  }
  report.CostAtMost("Seen on another replica, 99th percentile ms", Percentile(delays, 99), 50);
}

}  // namespace

void BenchEvents(Report& report) {
  const TempFolder folder;
  const Arguments flags = WriteHeavyTailedNetwork(folder, kLiveNetwork) +
                          Arguments{"--stages", "text", "--event-types",
                                    "view=1,purchase=5,shown=seen,thumbs_down=dislike"};
  const TestPostgres postgres;
  for (const bool is_embedded : {true, false}) {
    const BuiltIndex index(flags);
    const TestServer server(index.path(), {"--changes", is_embedded ? "embedded" : postgres.Url()});
    report.SpeedAtLeast(
        fmt::format("Events with ids a second, {}", is_embedded ? "embedded" : "PostgreSQL"),
        ChangesASecond(server, UsualEvents), is_embedded ? 200'000 : 100'000);
  }
}

void BenchChanges(Report& report) {
  const TempFolder folder;
  const Arguments flags =
      WriteHeavyTailedNetwork(folder, kLiveNetwork) + Arguments{"--stages", "tree,embedding,tags"};
  // An index belongs to one log.
  ReportEmbedded(BuiltIndex(flags), report);
  ReportPostgres(BuiltIndex(flags), report);
}

}  // namespace coterie
