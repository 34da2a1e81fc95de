#include <csignal>
#include <future>

#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/security/credentials.h"

#include "tests/e2e/fixtures.h"
#include "tests/e2e/raw_call.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

using std::chrono_literals::operator""ms;

// The most work that the limits allow, which takes many seconds.
CommunitiesRequest LongRequest(int generations = 1000) {
  auto request = Parse<CommunitiesRequest>(
      R"({"graph": "GRAPH_USERS", "need": {"user_id": "u1"}, "max_communities": 300,
      "method": "PRUNING_METHOD_GENETIC", "relevance_weight": 0, "genetic": {"max_depth": 64, "top_vertices": 100}})");
  request.mutable_genetic()->set_generations(generations);
  return request;
}

double Requests(const TestServer& server, std::string_view code,
                std::string_view method = "GetPersonalizedCommunities") {
  return server.Metric(
      fmt::format(R"(coterie_requests_total{{code="{}",method="{}"}})", code, method));
}

// A server with one worker and one place to wait for genetic requests.
class BusyServer : public ::testing::Test {
 protected:
  std::future<absl::Status> Start(const CommunitiesRequest& request) {
    return std::async(std::launch::async, [this, request] {
      return server_.client().GetPersonalizedCommunities(request).status();
    });
  }

  // An idle server uses next to no processor time.
  bool BecomesBusy() {
    return Eventually([&] { return server_.process().CpuSeconds() > idle_seconds_ + 0.1; });
  }

  // A probe is refused only while the worker is busy and an earlier probe still waits.
  bool BecomesFull() const {
    return Eventually([&] {
      return absl::IsResourceExhausted(
          server_.client().WithTimeout(50ms).GetPersonalizedCommunities(LongRequest()).status());
    });
  }

  explicit BusyServer(const std::string& grace = "600")
      : server_(index_.path(),
                {"--threads", "1", "--genetic-max-waiting", "1", "--shutdown-grace", grace}) {}

  BuiltIndex index_{{"--links", SamplePath("links"), "--walks", "1"}};
  TestServer server_;
  double idle_seconds_ = server_.process().CpuSeconds();
};

class ImpatientServer : public BusyServer {
 protected:
  ImpatientServer() : BusyServer("0") {}
};

TEST_F(Sample, ReportsHealthAndReflectsItsService) {
  const std::string serving = "\x08\x01";
  EXPECT_EQ(RawCall(server_.address(), "/grpc.health.v1.Health/Check", "").Finish(), serving);
  EXPECT_EQ(RawCall(server_.address(), "/grpc.health.v1.Health/Check",
                    "\x0A\x12"
                    "coterie.v1.Coterie")
                .Finish(),
            serving);
  EXPECT_THAT(Reflect(server_.address()), HasSubstr("GetPersonalizedCommunitiesRequest"));
  EXPECT_THAT(Reflect(server_.address(), "", "grpc.health.v1.Health"),
              HasSubstr("SERVICE_UNKNOWN"));
}

TEST_F(Sample, LetsAnIdleClientKeepItsConnectionAlive) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 1000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  const auto channel =
      grpc::CreateCustomChannel(server_.address(), grpc::InsecureChannelCredentials(), arguments);
  const auto now = std::chrono::system_clock::now;
  ASSERT_TRUE(channel->WaitForConnected(now() + std::chrono::minutes(1)));
  // A server that objects does so at the fourth ping.
  EXPECT_FALSE(channel->WaitForStateChange(GRPC_CHANNEL_READY, now() + std::chrono::seconds(7)));
}

TEST_F(Sample, CountsRequestsByMethodAndCode) {
  for (const char* user : {"u1", "u2", "nobody"})
    Communities(fmt::format(R"({{"need": {{"user_id": "{}"}}}})", user)).IgnoreError();
  EXPECT_EQ(Requests(server_, "OK"), 2);
  EXPECT_EQ(Requests(server_, "NOT_FOUND"), 1);
  EXPECT_EQ(Requests(server_, "OK", "Lookup"), 0);
  const auto bucket = [&](std::string_view bound) {
    return server_.Metric(fmt::format(
        R"(coterie_request_duration_seconds_bucket{{method="GetPersonalizedCommunities",le="{}"}})",
        bound));
  };
  EXPECT_EQ(bucket("+Inf"), 3);
  EXPECT_LE(bucket("0.0001"), bucket("0.0002"));
}

TEST_F(Sample, APortInUseIsAClearError) {
  const Arguments serve = {"coterie-server", "--index", index_.path()};
  const Outcome grpc =
      RunProcess(serve + Arguments{"--listen", server_.address(), "--metrics-listen", "off"});
  EXPECT_EQ(grpc.status, 1);
  EXPECT_THAT(grpc.err, HasSubstr("cannot listen on " + server_.address()));
  const Outcome metrics = RunProcess(
      serve + Arguments{"--listen", "127.0.0.1:0", "--metrics-listen", server_.metrics_address()});
  EXPECT_EQ(metrics.status, 1);
  EXPECT_THAT(metrics.err, HasSubstr("--metrics-listen"));
}

TEST_F(Sample, ConcurrentCallersGetTheAnswersThatOneWould) {
  const auto ask = [&](int user) {
    return ToJson(Communities(fmt::format(R"({{"need": {{"user_id": "u{}"}}, "graph": {}}})", user,
                                          1 + (user % 2)))
                      .value());
  };
  const auto ask_all = [&] {
    std::vector<std::string> answers;
    for (int user = 1; user <= 40; ++user) answers.push_back(ask(user));
    return answers;
  };
  const std::vector<std::string> expected = ask_all();
  std::vector<std::future<std::vector<std::string>>> callers(6);
  for (auto& caller : callers) caller = std::async(std::launch::async, ask_all);
  for (auto& caller : callers) EXPECT_EQ(caller.get(), expected);
}

// A search that ran to its end would be counted as OK, so the code shows that it stopped early.
TEST_F(BusyServer, StopsWorkAtTheDeadline) {
  ASSERT_OK(server_.client().GetIndexInfo());
  EXPECT_EQ(
      server_.client().WithTimeout(300ms).GetPersonalizedCommunities(LongRequest()).status().code(),
      Code::kDeadlineExceeded);
  EXPECT_TRUE(Eventually([&] { return Requests(server_, "DEADLINE_EXCEEDED") == 1; }));
}

TEST_F(BusyServer, RefusesOverloadAndStopsWorkThatIsCancelled) {
  RawCall call(server_.address(), "/coterie.v1.Coterie/GetPersonalizedCommunities",
               LongRequest().SerializeAsString());
  ASSERT_TRUE(BecomesBusy());
  ASSERT_TRUE(BecomesFull());
  EXPECT_EQ(RawCall(server_.address(), "/grpc.health.v1.Health/Check", "").Finish(), "\x08\x01");
  ASSERT_OK(server_.client().GetPersonalizedCommunities(
      Parse<CommunitiesRequest>(R"({"need": {"user_id": "u1"}})")));
  EXPECT_GE(server_.Metric(R"(coterie_requests_shed_total{lane="genetic"})"), 1);
  EXPECT_EQ(server_.Metric(R"(coterie_requests_in_flight{lane="genetic"})"), 2);
  call.Cancel();
  EXPECT_EQ(call.Finish(), "");
  EXPECT_TRUE(Eventually([&] { return Requests(server_, "CANCELLED") == 1; }));
  EXPECT_TRUE(
      Eventually([&] { return server_.client().GetPersonalizedCommunities(LongRequest(0)).ok(); }));
}

TEST_F(BusyServer, FinishesRequestsInHandOnSigterm) {
  std::future<absl::Status> answer = Start(LongRequest(/*generations=*/30));
  ASSERT_TRUE(BecomesBusy());
  server_.process().Signal(SIGTERM);
  ASSERT_OK(answer.get());
  EXPECT_EQ(server_.process().Wait().status, 0);
  EXPECT_TRUE(Fails(server_.client().GetIndexInfo(), Code::kUnavailable, "no server answers"));
}

TEST_F(Sample, OverloadIsShedAndSigtermThenFinishesAllThatWasAccepted) {
  const TestServer small(index_.path(), {"--threads", "1", "--max-waiting", "2"});
  const Outcome flood =
      small.Cli({"load", "--callers", "32", "--count", "600", "--seconds", "600"});
  EXPECT_GT(Requests(small, "RESOURCE_EXHAUSTED"), 0) << flood.out;
  EXPECT_EQ(Requests(small, "OK") + small.Metric(R"(coterie_requests_shed_total{lane="main"})"),
            600);

  // Each caller goes on until it fails, and the only failure allowed is to find nobody there.
  Traffic traffic(
      16, [&] { return Communities(R"({"need": {"user_id": "u1"}, "method": 2})").status(); });
  ASSERT_TRUE(traffic.Await(16));
  server_.process().Signal(SIGTERM);
  EXPECT_EQ(server_.process().Wait().status, 0);
  for (const absl::Status& failure : traffic.Stop())
    EXPECT_TRUE(Fails(failure, Code::kUnavailable, "no server answers"));
}

TEST_F(ImpatientServer, CancelsWhatOutlastsTheGracePeriod) {
  std::future<absl::Status> answer = Start(LongRequest());
  ASSERT_TRUE(BecomesBusy());
  server_.process().Signal(SIGINT);
  EXPECT_FALSE(answer.get().ok());
  EXPECT_EQ(server_.process().Wait().status, 0);
}

}  // namespace
}  // namespace coterie
