// Who gets in over HTTP.

#include "common/messages/methods.h"
#include "tests/e2e/http/fixtures.h"
#include "tests/support/certificates.h"

namespace coterie {
namespace {

TEST_F(Http, TheTokenIsCheckedBeforeTheBodyIsRead) {
  Serve({"--changes", "embedded", "--token-file", folder_.Write("tokens", "reader"),
         "--write-token-file", folder_.Write("write-tokens", "writer")});
  const std::string reader = "Authorization: Bearer reader\r\n";
  for (const Method& method : AllMethods()) {
    for (const char* headers : {"", "Authorization: Bearer read\r\n", "Expect: 100-continue\r\n"}) {
      const HttpReply reply = Connect().Ask(HttpClient::HeadOfCall(method.name, 1 << 30, headers));
      EXPECT_TRUE(IsError(reply, 401, "unauthenticated", "token")) << method.name;
      EXPECT_EQ(reply.headers.at("www-authenticate"), "Bearer");
    }
  }
  // Even a caller who sends it all first gets to read the refusal.
  EXPECT_EQ(Connect().Call("Lookup", std::string(8 << 20, ' ')).status, 401);
  HttpClient client = Connect();
  EXPECT_EQ(client.Get("/healthz").status, 200);
  EXPECT_EQ(client.Get("/openapi.json").status, 401);
  EXPECT_EQ(client.Get("/anything").status, 401);
  EXPECT_EQ(client.Get("/openapi.json", reader).status, 200);
  EXPECT_EQ(client.Call("GetIndexInfo", "{}", reader + "Host: coterie.example\r\n").status, 200);
  const std::string change = R"({"changes": [{"user": {"id": "z"}}]})";
  EXPECT_TRUE(IsError(client.Call("ApplyChanges", change, reader), 403, "permission_denied",
                      "--write-token-file"));
  EXPECT_EQ(client.Call("ApplyChanges", change, "authorization: bearer writer\r\n").status, 200);
}

TEST_F(Http, AWebPageCannotReachAServerOnLoopback) {
  Serve();
  HttpClient client = Connect();
  for (const std::string host :
       {"site.example", "localhost.site.example:80", "127.0.0.1.site.example"}) {
    EXPECT_TRUE(IsError(client.Call("GetIndexInfo", "{}", "Host: " + host + "\r\n"), 403,
                        "permission_denied", host));
  }
  for (const std::string host : {"LOCALHOST:8080", "127.0.0.1:1", "[::1]", "[::1]:80"})
    EXPECT_EQ(client.Call("GetIndexInfo", "{}", "Host: " + host + "\r\n").status, 200) << host;

  const std::string origin = "Origin: https://site.example\r\n";
  std::vector<HttpReply> replies = {
      client.Call("GetIndexInfo", "{}", origin),
      client.Ask("OPTIONS /coterie.v1.Coterie/GetIndexInfo HTTP/1.1\r\n" + origin + "\r\n")};
  EXPECT_EQ(replies.back().status, 405);
  for (const std::string type :
       {"", "text/plain", "text/plain; application/json", "application/proto",
        "application/x-www-form-urlencoded", "multipart/form-data"}) {
    replies.push_back(client.Call("GetIndexInfo", "{}", origin + "Content-Type: " + type + "\r\n"));
    EXPECT_TRUE(IsError(replies.back(), 415, "unimplemented", "application/json")) << type;
  }
  for (const HttpReply& reply : replies) {
    for (const auto& [name, value] : reply.headers)
      EXPECT_THAT(name, Not(HasSubstr("access-control")));
  }
}

TEST_F(Http, IsNotOpenedToOtherMachinesByMistake) {
  const Outcome outcome =
      RunProcess({"coterie-server", "--index", folder_ / "none", "--http-listen", "0.0.0.0:0"});
  EXPECT_THAT(outcome.err, HasSubstr("--http-listen 0.0.0.0:0 is open to other machines"));
}

TEST_F(Http, HasTheSameTlsAsGrpcAndFollowsItsFiles) {
  const auto make = [&](const std::string& name) {
    MakeCertificate(name, folder_ / (name + ".pem"), folder_ / (name + ".key"));
  };
  for (const char* name : {"server", "friend", "stranger"}) make(name);
  const TestServer& server =
      Serve({"--tls-cert", folder_ / "server.pem", "--tls-key", folder_ / "server.key",
             "--tls-client-ca", folder_ / "friend.pem"});
  const std::string url = "https://" + server.http_address() + "/coterie.v1.Coterie/Lookup";
  // The second call has a new connection, which resumes the first one's session.
  const auto gets_in = [&](const std::string& name) {
    const Arguments identity = {"--cert", folder_ / (name + ".pem"), "--key",
                                folder_ / (name + ".key")};
    const Outcome outcome =
        RunProcess(Arguments{"curl", "-sSf", "--fail-early", "--noproxy", "*", "--cacert",
                             folder_ / "server.pem", "--header", "Connection: close", "--json",
                             R"({"query": "miles"})", url, url} +
                   (name.empty() ? Arguments() : identity));
    return outcome.status == 0 && outcome.out.find("Miles Davis") != std::string::npos;
  };
  EXPECT_TRUE(gets_in("friend"));
  EXPECT_FALSE(gets_in("stranger"));
  EXPECT_FALSE(gets_in(""));
  EXPECT_EQ(Connect().Get("/healthz").status, 0);
  make("server");
  EXPECT_TRUE(Eventually([&] { return gets_in("friend"); }));
}

TEST_F(Http, TakesOnlyTheCiphersThatGrpcDoes) {
  MakeCertificate("server", folder_ / "server.pem", folder_ / "server.key");
  const TestServer& server =
      Serve({"--tls-cert", folder_ / "server.pem", "--tls-key", folder_ / "server.key"});
  const auto connects = [](const std::string& address, const char* ciphers) {
    return RunProcess({"openssl", "s_client", "-connect", address, "-tls1_2", "-cipher", ciphers})
               .out.find("Cipher is ECDHE") != std::string::npos;
  };
  for (const std::string& address : {server.address(), server.http_address()}) {
    EXPECT_TRUE(connects(address, "AESGCM"));
    EXPECT_FALSE(connects(address, "HIGH:!AESGCM"));
  }
}

}  // namespace
}  // namespace coterie
