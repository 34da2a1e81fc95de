#include <csignal>

#include "tests/e2e/fixtures.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

class Replicas : public ::testing::TestWithParam<int> {
 protected:
  static double Answered(const TestServer& server) {
    return server.Metric(
        R"(coterie_requests_total{code="OK",method="GetPersonalizedCommunities"})");
  }

  BuiltIndex index_{{"--links", SamplePath("links"), "--walks", "1"}};
  // A grace that is never over: a client's open connection must not hold up the stop.
  Arguments flags_ = {"--shutdown-grace", "3600"};
  std::array<TestServer, 3> servers_ = {TestServer(index_.path(), flags_),
                                        TestServer(index_.path(), flags_),
                                        TestServer(index_.path(), flags_)};
  CommunitiesRequest request_ = Parse<CommunitiesRequest>(R"({"need": {"user_id": "u1"}})");
};

TEST_P(Replicas, ShareTheCallsAndNoneFailsWhenOneIsLost) {
  const Client client(
      {.server = fmt::format("{},{}, localhost{}", servers_[0].address(), servers_[1].address(),
                             servers_[2].address().substr(9)),
       .timeout = std::chrono::minutes(1)});
  Traffic traffic(6, [&] { return client.GetPersonalizedCommunities(request_).status(); });
  for (const TestServer& server : servers_)
    EXPECT_TRUE(Eventually([&] { return Answered(server) > 50; }));
  servers_[1].process().Signal(GetParam());
  EXPECT_EQ(servers_[1].process().Wait().status, GetParam() == SIGTERM ? 0 : 128 + SIGKILL);
  EXPECT_TRUE(traffic.Await(300));
  EXPECT_THAT(traffic.Stop(), IsEmpty());

  const std::string id =
      servers_[0].client().GetPersonalizedCommunities(request_)->communities(0).id();
  EXPECT_THAT(AllMembers(client, id, /*page_size=*/2), Not(IsEmpty()));
}

INSTANTIATE_TEST_SUITE_P(By, Replicas, ::testing::Values(SIGKILL, SIGTERM),
                         [](const auto& signal) { return sigabbrev_np(signal.param); });

}  // namespace
}  // namespace coterie
