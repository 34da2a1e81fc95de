// What one caller over HTTP may take.

#include <csignal>
#include <deque>

#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"

#include "tests/e2e/http/fixtures.h"

namespace coterie {
namespace {

constexpr size_t kLargestBody = size_t{24} << 20;
constexpr const char* kChunkedHead =
    "POST /coterie.v1.Coterie/GetIndexInfo HTTP/1.1\r\nContent-Type: application/json\r\n"
    "Transfer-Encoding: chunked\r\n\r\n";

TEST_F(Http, BodiesAndHeadersHaveLimits) {
  Serve();
  const std::string largest = "{}" + std::string(kLargestBody - 2, ' ');
  EXPECT_EQ(Connect().Call("GetIndexInfo", largest).status, 200);
  for (const HttpReply& reply : {
           Connect().Ask(HttpClient::HeadOfCall("GetIndexInfo", kLargestBody + 1)),
           Connect().Call("GetIndexInfo", largest + " "),
           Connect().Ask(fmt::format("{}{:x}\r\n{} ", kChunkedHead, kLargestBody + 1, largest)),
           Connect().Call("GetIndexInfo", RunOrThrow({"gzip"}, largest + " "),
                          "Content-Encoding: gzip\r\n"),
       }) {
    EXPECT_TRUE(IsError(reply, 429, "resource_exhausted", "24"));
  }
  const auto cookie = [](size_t size) { return "Cookie: " + std::string(size, 'x') + "\r\n"; };
  EXPECT_EQ(Connect().Get("/healthz", cookie(16'000)).status, 200);
  EXPECT_TRUE(IsError(Connect().Get("/healthz", cookie(17'000)), 431, "resource_exhausted", "16"));
  EXPECT_TRUE(IsError(Connect().Ask(kChunkedHead + ("1;" + std::string(100'000, 'x'))), 429,
                      "resource_exhausted", "16"));
}

TEST_F(Http, AllMembersOfAGzipBodyAreRead) {
  Serve();
  const std::string first = RunOrThrow({"gzip"}, R"({"query": )");
  const std::string both = first + RunOrThrow({"gzip"}, R"("miles"})");
  const char* const header = "Content-Encoding: gzip\r\n";
  EXPECT_THAT(Connect().Call("Lookup", both, header).body, HasSubstr("Miles Davis"));
  EXPECT_TRUE(
      IsError(Connect().Call("Lookup", both + "more", header), 400, "invalid_argument", "gzip"));
}

TEST_F(Http, AStalledUploadDoesNotHoldUpAShutdown) {
  TestServer& server = Serve({"--shutdown-grace", "3600", "--http-transfer-seconds", "3600"});
  HttpClient over_http = Connect();
  ASSERT_EQ(over_http.Ask(HttpClient::HeadOfCall("Lookup", 2, "Expect: 100-continue\r\n")).status,
            100);
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  const auto channel = grpc::CreateChannel(server.address(), grpc::InsecureChannelCredentials());
  const auto over_grpc =
      grpc::GenericStub(channel).PrepareCall(&context, "/coterie.v1.Coterie/Lookup", &queue);
  over_grpc->StartCall(&context);
  void* tag = nullptr;
  bool ok = false;
  ASSERT_TRUE(queue.Next(&tag, &ok) && ok);
  ASSERT_OK(server.client().GetIndexInfo());
  server.process().Signal(SIGTERM);
  EXPECT_TRUE(Eventually([&] { return !server.process().IsRunning(); }));
}

TEST_F(Http, ItTakesTheJsonOfTheCli) {
  Serve({"--changes", "embedded"});
  const auto both = [&](const std::string& change) {
    return std::pair(server_->Cli({"apply"}, change),
                     Connect().Call("ApplyChanges", R"({"changes": [)" + change + "]}"));
  };
  const auto [cli, http] = both(
      R"({"interest": {"user_id": 7, "item_id": "a9", "feedback": "dislike", "time": 1700000000}})");
  EXPECT_EQ(cli.status, 0) << cli.err;
  EXPECT_EQ(http.status, 200) << http.body;
  const auto [cli_refusal, http_refusal] =
      both(R"({"item": {"id": "a1", "attributes": {"seller": 1768907445451174113}}})");
  EXPECT_THAT(cli_refusal.err, HasSubstr("in quotes"));
  EXPECT_TRUE(IsError(http_refusal, 400, "invalid_argument", "in quotes"));
}

TEST_F(Http, JsonHasLimits) {
  Serve({"--changes", "embedded"});
  HttpClient client = Connect();
  EXPECT_TRUE(IsError(client.Call("ApplyChanges", R"({"changes": [{"item": {"attributes": {"a": )" +
                                                      std::string(100'000, '[')),
                      400, "invalid_argument", "nests over 32"));
  EXPECT_TRUE(IsError(client.Call("Lookup", R"({"query": "\\\")" + std::string(100, '[') + "\"}"),
                      404, "not_found", "[[["));
  for (const auto& [method, start, entry] : {std::array{"ApplyChanges", R"({"changes": [)", "{}"},
                                             std::array{"Lookup", R"({"exclude_ids": [)", "\"\""},
                                             std::array{"Lookup", R"({"exclude_ids": [)", "0"}}) {
    const std::string json = start + Join(std::vector<std::string>(400'001, entry), ",") + "]}";
    EXPECT_TRUE(IsError(client.Call(method, json), 400, "invalid_argument", "400,000"));
  }
}

TEST_F(Http, LargeBodiesShareTheMemoryForRequests) {
  Serve({"--request-memory", "96M"});
  const std::string nearly_all(kLargestBody - 1, ' ');
  std::deque<HttpClient> senders;
  while (senders.size() < 4) {
    senders.emplace_back(server_->http_address())
        .Send(HttpClient::HeadOfCall("GetIndexInfo", kLargestBody) + nearly_all);
  }
  const std::string large(1 << 20, ' ');
  // The sockets may still hold some, and a sender may be the one that is refused.
  EXPECT_TRUE(Eventually([&] {
    Connect().Call("GetIndexInfo", large);
    return Count("GetIndexInfo", "RESOURCE_EXHAUSTED") > 0;
  }));
  EXPECT_EQ(Connect().Call("GetIndexInfo", "{}").status, 200);
  senders.clear();
  ASSERT_TRUE(ComesTo("coterie_http_connections", 0));
  EXPECT_EQ(Connect().Call("GetIndexInfo", nearly_all).status, 200);
}

TEST_F(Http, SlowCallersHoldNoThread) {
  Serve({"--threads", "1", "--http-transfer-seconds", "3600"});
  std::string unread;
  for (int i = 0; i < 200; ++i) unread += "GET /openapi.json HTTP/1.1\r\n\r\n";
  std::deque<HttpClient> slow;
  for (int i = 0; i < 100; ++i) {
    slow.emplace_back(server_->http_address()).Send("POST /coterie.v1.Coterie/Look");
    slow.emplace_back(server_->http_address()).Send(HttpClient::HeadOfCall("Lookup", 100) + "{");
    if (i < 5) slow.emplace_back(server_->http_address()).Send(unread);
  }
  EXPECT_EQ(Connect().Call("GetIndexInfo", "{}").status, 200);
  ASSERT_OK(server_->client().GetIndexInfo());
  EXPECT_TRUE(ComesTo("coterie_http_connections", static_cast<double>(slow.size())));
}

TEST_F(Http, ASlowTransferIsEnded) {
  Serve({"--http-transfer-seconds", "0.5", "--http-idle-seconds", "3600", "--changes", "embedded"});
  const HttpClient idle = Connect();
  const HttpClient not_reading = Connect();
  for (int i = 0; i < 500; ++i) not_reading.Send("GET /openapi.json HTTP/1.1\r\n\r\n");
  EXPECT_EQ(Connect().Ask("GET /hea").status, 0);
  EXPECT_EQ(Connect().Ask(HttpClient::HeadOfCall("Lookup", 100) + "{").status, 0);
  // The time that the server takes does not count.
  EXPECT_EQ(
      Connect()
          .Call("GetIndexInfo", R"({"min_sequence": 1000000})", "Connect-Timeout-Ms: 1000\r\n")
          .status,
      504);
  EXPECT_TRUE(ComesTo("coterie_http_connections", 1));
}

TEST_F(Http, AnIdleOrOldConnectionIsClosed) {
  Serve({"--http-idle-seconds", "0.2"});
  EXPECT_EQ(Connect().Receive().status, 0);
  Serve({"--max-connection-age", "1"});
  HttpClient client = Connect();
  EXPECT_TRUE(
      Eventually([&] { return client.Get("/healthz").headers.at("connection") == "close"; }));
}

TEST_F(Http, AtTheLimitTheConnectionThatHasWaitedLongestGivesWay) {
  TestServer& server = Serve({"--http-max-connections", "2"});
  const std::string head = HttpClient::HeadOfCall("GetIndexInfo", 2, "Expect: 100-continue\r\n");
  HttpClient busy = Connect();
  ASSERT_EQ(busy.Ask(head).status, 100);
  HttpClient idle = Connect();
  HttpClient next = Connect();
  EXPECT_EQ(next.Ask(head).status, 100);
  EXPECT_EQ(idle.Receive().status, 0);
  // Of two that have stalled in their bodies, the first gives way.
  EXPECT_EQ(Connect().Get("/healthz").status, 200);
  EXPECT_EQ(busy.Receive().status, 0);
  EXPECT_EQ(next.Ask("{}").status, 200);
  EXPECT_THAT(server.process().ErrSoFar(), HasSubstr("--http-max-connections"));
}

}  // namespace
}  // namespace coterie
