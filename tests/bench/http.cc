// Facets over HTTP beside gRPC, and what idle connections cost.

#include <sys/resource.h>

#include <deque>
#include <optional>
#include <set>

#include "absl/synchronization/mutex.h"

#include "client/cli/load/generator.h"
#include "common/base/status.h"
#include "tests/bench/suites.h"
#include "tests/support/datasets.h"
#include "tests/support/http_client.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

constexpr LoadOptions kFacetsLoad = {.callers = 8, .seconds = 2};
// The ways take turns, so that a machine whose speed drifts treats them alike.
constexpr int kHttpRounds = 5;
constexpr size_t kIdleConnections = 1000;

// The runs of one way of calling.
struct TransportRuns {
  std::vector<double> rates;
  std::vector<double> median_ms;
  std::vector<double> server_ms;  // Of processor time, for a request.

  void Add(TestServer& server, const std::function<absl::Status(uint64_t)>& send) {
    const double before = server.process().CpuSeconds();
    LoadResult result = GenerateLoad(kFacetsLoad, send);
    for (const auto& [code, example] : result.examples) {
      if (!example.ok()) throw std::runtime_error(example.ToString());
    }
    const std::vector<float>& times = result.latencies[absl::StatusCode::kOk];
    const auto count = static_cast<double>(times.size());
    rates.push_back(count / result.seconds);
    median_ms.push_back(times[times.size() / 2]);
    server_ms.push_back(1000 * (server.process().CpuSeconds() - before) / count);
  }
};

double MedianRatio(const std::vector<double>& above, const std::vector<double>& below) {
  std::vector<double> ratios(above.size());
  std::ranges::transform(above, below, ratios.begin(), std::divides());
  return Percentile(ratios, 50);
}

// One for each listener.
std::vector<v1::FindFacetsRequest> ListenersFacets() {
  std::set<std::string> users;
  for (const auto& row : SplitRows(ReadText(DataPath("lastfm/user_artists.dat"))))
    users.insert(row[0]);
  users.erase("userID");
  std::vector<v1::FindFacetsRequest> requests;
  for (const std::string& user : users) requests.emplace_back().mutable_need()->set_user_id(user);
  return requests;
}

}  // namespace

void BenchHttp(Report& report) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);  // As `coterie load` does.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);

  const BuiltIndex index(LastFmTables() + Arguments{"--stages", "tree,embedding"});
  TestServer without(index.path());
  TestServer server(index.path(), {"--http-listen", "127.0.0.1:0"});
  const std::vector<v1::FindFacetsRequest> requests = ListenersFacets();
  const auto over_grpc = [&](const TestServer& callee) {
    return [&](uint64_t number) {
      return callee.client().FindFacets(requests[number % requests.size()]).status();
    };
  };
  const auto over_http = [&](uint64_t number) {
    thread_local HttpClient client(server.http_address());
    const HttpReply reply = client.Call("FindFacets", ToJson(requests[number % requests.size()]));
    return reply.status == 200 ? absl::OkStatus() : Internal("{} {}", reply.status, reply.body);
  };

  std::array<TransportRuns, 4> runs;
  auto& [alone, grpc, http, crowded] = runs;
  for (int round = 0; round < kHttpRounds; ++round) {
    alone.Add(without, over_grpc(without));
    grpc.Add(server, over_grpc(server));
    http.Add(server, over_http);
    std::deque<HttpClient> idle;
    while (idle.size() < kIdleConnections) idle.emplace_back(server.http_address()).Get("/healthz");
    crowded.Add(server, over_http);
  }

  const std::array names = {"gRPC, with HTTP off", "gRPC", "HTTP", "HTTP, beside 1,000 idle"};
  TextTable table = NumberTable({"OVER", "A SECOND", "MEDIAN MS", "SERVER'S PROCESSOR MS"});
  for (size_t i = 0; i < runs.size(); ++i) {
    table.AddRow({names[i], Fixed(Percentile(runs[i].rates, 50), 0),
                  Fixed(Percentile(runs[i].median_ms, 50), 2),
                  Fixed(Percentile(runs[i].server_ms, 50))});
  }
  Report::Print("Facets of Last.fm's listeners, with 8 callers", table);
  report.SpeedAtLeast("Facets a second, HTTP / gRPC", MedianRatio(http.rates, grpc.rates), 0.7);
  report.SpeedAtLeast("The same for a second of the server's processor time",
                      MedianRatio(grpc.server_ms, http.server_ms), 0.7);
  report.CostAtMost("HTTP's median with 1,000 idle connections / without",
                    MedianRatio(crowded.median_ms, http.median_ms), 1.2);
}

}  // namespace coterie
