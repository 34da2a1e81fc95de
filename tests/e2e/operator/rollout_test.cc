#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <future>
#include <thread>

#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"
// Servers that come and go, and the addresses that they take.

namespace coterie {
namespace {

// Gives one address of 127.0.0.0/8 for every name, on a free port of loopback.
class DnsServer {
 public:
  DnsServer() {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(socket_, generic, size) != 0 || getsockname(socket_, generic, &size) != 0)
      throw std::runtime_error("cannot bind");
    port_ = ntohs(address.sin_port);
    thread_ = std::jthread([this](const std::stop_token& stop) {
      for (pollfd wait{.fd = socket_, .events = POLLIN}; !stop.stop_requested();) {
        if (poll(&wait, 1, 20) > 0) AnswerOne();
      }
    });
  }
  DnsServer(DnsServer&&) = delete;
  ~DnsServer() {
    thread_ = {};
    close(socket_);
  }

  int port() const { return port_; }
  void Give(char last_byte) { last_byte_ = last_byte; }

 private:
  // RFC 1035: the question again, marked as an answer, with one record if it asks for type A.
  void AnswerOne() const {
    std::string message(512, '\0');
    sockaddr_storage peer{};
    socklen_t size = sizeof(peer);
    recvfrom(socket_, message.data(), message.size(), 0, reinterpret_cast<sockaddr*>(&peer), &size);
    constexpr size_t kHeaderBytes = 12;
    const size_t type = message.find('\0', kHeaderBytes) + 1;
    message.resize(type + 4);
    const bool wants_ipv4 = message[type + 1] == 1;
    message.replace(2, kHeaderBytes - 2,
                    {'\x85', '\x80', 0, 1, 0, static_cast<char>(wants_ipv4), 0, 0, 0, 0});
    if (wants_ipv4)
      message += {'\xc0', kHeaderBytes, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, last_byte_};
    sendto(socket_, message.data(), message.size(), 0, reinterpret_cast<sockaddr*>(&peer), size);
  }

  int socket_ = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  int port_ = 0;
  std::atomic<char> last_byte_ = 1;
  std::jthread thread_;
};

class Rollout : public ::testing::Test {
 protected:
  Outcome Start(const Arguments& flags) const {
    return RunProcess(Arguments{"timeout", "60", ProgramPath("coterie-server"), "--index",
                                index_.path(), "--listen", "127.0.0.1:0", "--metrics-listen",
                                "off"} +
                      flags);
  }

  BuiltIndex index_{{"--links", SamplePath("links"), "--stages", "tree,embedding"}};
  TempFolder folder_;
};

// Eventually waits for a minute, in which gRPC's default would look the name up only three times.
TEST_F(Rollout, AClientFollowsANameThroughReplicasThatAreSoonReplaced) {
  DnsServer dns;
  auto server = std::make_unique<TestServer>(index_.path());
  const std::string port = server->address().substr(server->address().rfind(':'));
  const Client client(
      {.server = fmt::format("dns://127.0.0.1:{}/coterie.test.{}", dns.port(), port)});
  char host = 1;
  EXPECT_TRUE(Eventually([&] {
    if (!client.GetIndexInfo().ok()) return false;
    auto next = std::make_unique<TestServer>(
        index_.path(), Arguments{"--listen", fmt::format("127.0.0.{:d}{}", ++host, port)});
    dns.Give(host);
    server = std::move(next);
    return host == 6;
  }));
}

TEST_F(Rollout, ALargeRequestIsTriedOnAnotherReplica) {
  std::array replicas = {TestServer(index_.path()), TestServer(index_.path())};
  const Client client({.server = replicas[0].address() + "," + replicas[1].address(),
                       .timeout = std::chrono::minutes(2)});
  auto request = Parse<v1::GetPersonalizedCommunitiesRequest>(
      R"({"need": {"user_id": "u1"}, "method": 2, "max_communities": 300,
      "relevance_weight": 0, "genetic": {"generations": 20, "max_depth": 64, "top_vertices": 100}})");
  while (request.locate_ids_size() < 1000) request.add_locate_ids(std::string(1000, 'x'));
  auto answer = std::async(std::launch::async,
                           [&] { return client.GetPersonalizedCommunities(request).status(); });
  EXPECT_TRUE(Eventually([&] {
    const auto busy = std::ranges::find(replicas, 1, [](const TestServer& one) {
      return one.Metric(R"(coterie_requests_in_flight{lane="genetic"})");
    });
    if (busy != replicas.end()) busy->process().Signal(SIGKILL);
    return busy != replicas.end();
  }));
  ASSERT_OK(answer.get());
}

// gRPC by itself would wait 20 s for the client to confirm, and the server would be killed first.
TEST_F(Rollout, AClientThatReadsNothingDoesNotHoldUpTheStop) {
  const std::string address = "unix:" + folder_ / "socket";
  Process server({"timeout", "-k", "15", "600", ProgramPath("coterie-server"), "--index",
                  index_.path(), "--listen", address, "--metrics-listen", "off", "--shutdown-grace",
                  "3600"});
  const Client client({.server = address});
  ASSERT_TRUE(Eventually([&] { return client.CheckHealth().ok(); }));
  const Process idle(
      {"coterie", "--server", address, "load", "Health", "--rate", "100", "--seconds", "100"});
  ASSERT_TRUE(Eventually([&] { return idle.CpuSeconds() > 0.1; }));
  idle.Signal(SIGSTOP);
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait().status, 0);
}

TEST_F(Rollout, ASocketHasOneServerUntilThatIsGone) {
  const Arguments listen = {"--listen", "unix:" + folder_ / "socket"};
  auto first = std::make_unique<TestServer>(index_.path(), listen);
  EXPECT_THAT(Start(listen).err, HasSubstr("another server has that socket"));
  std::filesystem::remove(folder_ / "socket.lock");  // As if it were a program that takes no lock.
  EXPECT_THAT(Start(listen).err, HasSubstr("another server has that socket"));
  ASSERT_OK(first->client().CheckHealth());
  first.reset();  // Killed, so that its socket stays behind.
  ASSERT_OK(TestServer(index_.path(), listen).client().CheckHealth());
}

TEST_F(Rollout, MetricsOnIpv6NameTheCause) {
  EXPECT_THAT(Start({"--metrics-listen", "[::1]:0"}).err, HasSubstr("without IPv6"));
}

}  // namespace

}  // namespace coterie
