// Calls over HTTP, by Connect's rules.

#include <csignal>

#include "common/messages/methods.h"
#include "tests/e2e/http/fixtures.h"

namespace coterie {
namespace {

constexpr const char* kGeneticCalls = R"(coterie_requests_in_flight{lane="genetic"})";

TEST_F(Http, EveryRpcAnswersAsTheCliPrints) {
  const TestServer& server = Serve();
  HttpClient client = Connect();
  const auto rows = SplitRows(ReadText(SourcePath("tests/released/format-3-answers.tsv")));
  ASSERT_GE(rows.size(), 10);
  for (const std::vector<std::string>& row : rows) {
    const HttpReply reply = client.Call(row[0], row[1]);
    EXPECT_EQ(reply.status, 200) << row[0];
    EXPECT_EQ(reply.body, server.Cli({"call", row[0]}, row[1]).out);
  }
  for (const Method& method : AllMethods()) {
    const absl::Status status =
        server.client().Call(method.name, *method.request,
                             *std::unique_ptr<google::protobuf::Message>(method.response->New()));
    const std::string code = absl::StatusCodeToString(status.code());
    const double before = Count(method.name, code);
    const HttpReply reply = client.Call(method.name, "");
    EXPECT_EQ(Count(method.name, code), before + 1) << method.name;
    EXPECT_THAT(reply.body, HasSubstr(status.ok() ? "index_version" : JsonString(Message(status))));
  }
}

TEST_F(Http, AWriteIsReadBackAndASlowQueryIsLogged) {
  TestServer& server = Serve({"--changes", "embedded", "--slow-query-ms", "0"});
  const uint64_t next = OrThrow(server.client().GetIndexInfo()).sequence() + 1;
  HttpClient reader = Connect();
  const std::string lookup = fmt::format(R"({{"query": "Zoë", "minSequence": {}}})", next);
  reader.Send(HttpClient::HeadOfCall("Lookup", lookup.size()) + lookup);
  EXPECT_EQ(
      Connect().Call("ApplyChanges", R"({"changes": [{"user": {"id": "z", "name": "Zoë"}}]})").body,
      fmt::format("{{\"sequence\":\"{}\"}}\n", next));
  EXPECT_THAT(reader.Receive().body, HasSubstr(R"("id":"z","name":"Zoë")"));
  EXPECT_THAT(server.process().ErrSoFar(), HasSubstr("slow query: Lookup"));
}

TEST_F(Http, AMistakeGetsItsStatusAndItsCureAndKeepsTheConnection) {
  Serve();
  HttpClient client = Connect();
  EXPECT_TRUE(
      IsError(client.Call("Lookup", R"({"query": "netallica"})"), 404, "not_found", "Metallica"));
  EXPECT_TRUE(
      IsError(client.Call("Lookup", R"({"qeury": "a"})"), 400, "invalid_argument", "qeury"));
  for (const char* json : {"{", "[]", "null", "{} {}", "{\"query\": \"\xff\"}", "}}]]"})
    EXPECT_TRUE(IsError(client.Call("Lookup", json), 400, "invalid_argument", "LookupRequest"))
        << json;
  EXPECT_TRUE(IsError(client.Call("ApplyChanges", "{}"), 400, "failed_precondition", "--changes"));
  EXPECT_TRUE(
      IsError(client.Call("Lookups", "{}"), 404, "unimplemented", "choose from ListCommunities"));
  EXPECT_TRUE(IsError(client.Get("/Lookup"), 404, "unimplemented", "/openapi.json"));
  EXPECT_TRUE(IsError(client.Get("/coterie.v1.Coterie/Lookup"), 405, "unimplemented", "POST"));
  for (const char* header : {"Connect-Protocol-Version: 2\r\n", "Connect-Timeout-Ms: -1\r\n",
                             "Connect-Timeout-Ms: 12345678901\r\n"})
    EXPECT_TRUE(
        IsError(client.Call("GetIndexInfo", "{}", header), 400, "invalid_argument", "Connect-"));
  EXPECT_TRUE(IsError(client.Call("GetIndexInfo", "{}", "Content-Encoding: br\r\n"), 501,
                      "unimplemented", "gzip"));
  EXPECT_TRUE(IsError(client.Call("GetIndexInfo", "{}", "Content-Encoding: gzip\r\n"), 400,
                      "invalid_argument", "gzip"));
  EXPECT_EQ(client.Get("/healthz?probe=1").body, "SERVING\n");
  EXPECT_TRUE(
      IsError(client.Ask("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"), 400, "invalid_argument", "--listen"));
  EXPECT_EQ(client.Receive().status, 0);
}

TEST_F(Http, TakesABodyInEachWayThatClientsSendOne) {
  Serve();
  const std::string json = R"({"query": "Miles Davis"})";
  const std::string head =
      "POST /coterie.v1.Coterie/Lookup HTTP/1.1\r\n"
      "content-type: Application/JSON; charset=UTF-8\r\n";
  HttpClient client = Connect();
  const std::string answer = client.Call("Lookup", json).body;
  ASSERT_THAT(answer, HasSubstr("Miles Davis"));
  EXPECT_EQ(client.Call("Lookup", "\uFEFF" + json + std::string(100'000, ' ')).body, answer);
  EXPECT_EQ(client.Call("Lookup", RunOrThrow({"gzip"}, json), "Content-Encoding: gzip\r\n").body,
            answer);
  const std::string chunked =
      fmt::format("{}Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n{:x}\r\n{}\r\n0\r\n\r\n", head,
                  json.substr(0, 2), json.size() - 2, json.substr(2));
  for (const char byte : chunked) client.Send({&byte, 1});
  EXPECT_EQ(client.Receive().body, answer);
  EXPECT_EQ(client.Ask(chunked + chunked).body, answer);
  EXPECT_EQ(client.Receive().body, answer);
  EXPECT_EQ(
      client.Ask(HttpClient::HeadOfCall("Lookup", json.size(), "Expect: 100-continue\r\n")).status,
      100);
  EXPECT_EQ(client.Ask(json).body, answer);
  const HttpReply last = client.Ask("HEAD /healthz HTTP/1.0\r\n\r\n");
  EXPECT_EQ(std::pair(last.status, last.body), std::pair(200, std::string()));
  EXPECT_TRUE(IsError(Connect().Ask(head + "Transfer-Encoding: gzip\r\n\r\n"), 400,
                      "invalid_argument", "Transfer-Encoding"));
}

TEST_F(Http, ADeadlineOrAHangUpEndsTheWork) {
  Serve({"--changes", "embedded"});
  const std::string waiting = R"({"min_sequence": "1000000"})";
  EXPECT_TRUE(IsError(Connect().Call("GetIndexInfo", waiting, "Connect-Timeout-Ms: 50\r\n"), 504,
                      "deadline_exceeded", "min_sequence"));
  const std::string request = kEndlessRequest;
  {
    const HttpClient client = Connect();
    client.Send(HttpClient::HeadOfCall("GetPersonalizedCommunities", request.size()) + request);
    ASSERT_TRUE(ComesTo(kGeneticCalls, 1));
  }
  EXPECT_TRUE(ComesTo("coterie_http_connections", 0));
  EXPECT_EQ(Count("GetPersonalizedCommunities", "CANCELLED"), 1);
}

TEST_F(Http, SharesItsQueueWithGrpc) {
  const TestServer& server = Serve({"--genetic-threads", "1", "--genetic-max-waiting", "1"});
  const std::string request = kEndlessRequest;
  const std::array<HttpClient, 2> callers = {Connect(), Connect()};
  for (size_t i = 0; i < callers.size(); ++i) {
    callers[i].Send(HttpClient::HeadOfCall("GetPersonalizedCommunities", request.size()) + request);
    ASSERT_TRUE(ComesTo(kGeneticCalls, static_cast<double>(i + 1)));
  }
  EXPECT_THAT(server
                  .Cli({"call", "GetPersonalizedCommunities"},
                       ToJson(Parse<v1::GetPersonalizedCommunitiesRequest>(request)))
                  .out,
              HasSubstr("overloaded"));
  EXPECT_TRUE(IsError(Connect().Call("GetPersonalizedCommunities", request), 429,
                      "resource_exhausted", "overloaded"));
}

TEST_F(Http, AStopFinishesTheCallsInHandAndWaitsForNobodyElse) {
  TestServer& server = Serve({"--shutdown-grace", "3", "--changes", "embedded"});
  HttpClient idle = Connect();
  HttpClient sending = Connect();
  HttpClient endless = Connect();
  const std::string waiting = R"({"min_sequence": "1000000"})";
  ASSERT_EQ(
      sending.Ask(HttpClient::HeadOfCall("GetIndexInfo", 2, "Expect: 100-continue\r\n")).status,
      100);
  ASSERT_EQ(
      endless
          .Ask(HttpClient::HeadOfCall("GetIndexInfo", waiting.size(), "Expect: 100-continue\r\n"))
          .status,
      100);
  endless.Send(waiting);
  server.process().Signal(SIGTERM);
  EXPECT_EQ(idle.Receive().status, 0);
  EXPECT_ANY_THROW(Connect());
  const HttpReply reply = sending.Ask("{}");
  EXPECT_EQ(reply.status, 200);
  EXPECT_EQ(reply.headers.at("connection"), "close");
  EXPECT_EQ(server.process().Wait().status, 0);
}

TEST_F(Http, IsOffByDefaultAndSaysWhenItsPortIsTaken) {
  EXPECT_ANY_THROW(TestServer(index_).http_address());
  const Outcome second =
      RunProcess({"coterie-server", "--index", index_, "--listen", "127.0.0.1:0",
                  "--metrics-listen", "off", "--http-listen", Serve().http_address()});
  EXPECT_EQ(second.status, 1);
  EXPECT_THAT(second.err, HasSubstr("in use; choose another with --http-listen"));
}

}  // namespace
}  // namespace coterie
