// What responses may take, one by one and all together, on both transports.

#include <deque>

#include "tests/e2e/http/fixtures.h"
#include "tests/e2e/raw_call.h"

namespace coterie {
namespace {

class LargeResponses : public Http {
 protected:
  static constexpr int kItems = 210;

  // Gives each item of the sample, and each user up to as many, one name and an attribute of 16 KB.
  void ServeLongAttributes(const Arguments& flags = {}) {
    Serve(Arguments{"--changes", "embedded"} + flags);
    std::string lines;
    for (int number = 1; number <= kItems; ++number) {
      for (const auto& [row, prefix] : {std::pair{"item", 'a'}, {"user", 'u'}})
        lines += fmt::format(
            R"({{"{}": {{"id": "{}{}", "name": "Zed", "attributes": {{"blurb": "{}"}}}}, "merge": true}})"
            "\n",
            row, prefix, number, std::string(16'000, 'x'));
    }
    ASSERT_EQ(server_->Cli({"apply"}, lines).status, 0);
  }

  static constexpr const char* kLookUpAll =
      R"({"query": "zed", "page_size": 1000, "attributes": ["blurb"]})";
  absl::Status LookUpAll() const {
    return server_->client().Lookup(Parse<v1::LookupRequest>(kLookUpAll)).status();
  }

  // The ids on all pages, each of which must fit gRPC's default limit.
  template <typename Request, typename Response, typename Entries>
  std::vector<std::string> AllIds(absl::StatusOr<Response> (Client::*method)(const Request&) const,
                                  Request request, Entries entries, int& pages) const {
    std::vector<std::string> ids;
    for (pages = 0; pages == 0 || !request.page_token().empty(); ++pages) {
      const Response page = OrThrow((server_->client().*method)(request));
      EXPECT_LT(page.ByteSizeLong(), 4 << 20);
      for (const auto& entry : entries(page)) ids.push_back(entry.id());
      request.set_page_token(page.next_page_token());
    }
    return ids;
  }

  template <typename Request, typename Response, typename Entries>
  void ExpectSameListInMorePages(absl::StatusOr<Response> (Client::*method)(const Request&) const,
                                 const std::string& json, Entries entries) const {
    auto request = Parse<Request>(json);
    request.set_page_size(1000);
    int few = 0;
    int many = 0;
    const std::vector<std::string> plain = AllIds(method, request, entries, few);
    request.add_attributes("blurb");
    EXPECT_EQ(AllIds(method, request, entries, many), plain) << json;
    EXPECT_GT(many, few) << json;
  }
};

TEST_F(LargeResponses, AFullPageEndsEarlyAndTheListGoesOn) {
  ServeLongAttributes();
  const auto communities = [](const auto& page) { return page.communities(); };
  const auto members = [](const auto& page) { return page.members(); };
  ExpectSameListInMorePages(&Client::ListOverlappingCommunities, R"({"max_members": 20})",
                            communities);
  ExpectSameListInMorePages(&Client::ListCoCitedCommunities, "{}", communities);
  ExpectSameListInMorePages(&Client::Lookup, R"({"query": "zed"})",
                            [](const auto& page) { return page.entities(); });
  const auto whole = OrThrow(
      server_->client().GetPersonalizedCommunities(Parse<v1::GetPersonalizedCommunitiesRequest>(
          R"({"need": {"user_id": "u1"}, "max_communities": 1})")));
  ExpectSameListInMorePages(&Client::ListMembers,
                            fmt::format(R"({{"community_id": "{}"}})", whole.communities(0).id()),
                            members);
}

TEST_F(LargeResponses, OneThatHasNoPagesIsRefused) {
  ServeLongAttributes();
  v1::ApplyChangesRequest changes;
  v1::RecommendRequest request =
      Parse<v1::RecommendRequest>(R"({"user_id": "u1", "limit": 100, "fall_back": true})");
  v1::Change& change = *changes.add_changes();
  change.set_merge(true);
  for (int i = 0; i < 30; ++i) {
    request.add_attributes(fmt::format("part{}", i));
    (*change.mutable_item()->mutable_attributes()->mutable_fields())[request.attributes(i)]
        .set_string_value(std::string(16'000, 'y'));
  }
  for (int number = 1; number <= kItems; ++number) {
    change.mutable_item()->set_id(fmt::format("a{}", number));
    ASSERT_OK(server_->client().ApplyChanges(changes));
  }
  EXPECT_TRUE(
      Fails(server_->client().Recommend(request), Code::kResourceExhausted, "ask for fewer"));
  EXPECT_TRUE(IsError(Connect().Call("Recommend", ToJson(request)), 429, "resource_exhausted",
                      "ask for fewer"));
}

TEST_F(LargeResponses, UnreadOnesShareTheMemoryForResponses) {
  ServeLongAttributes({"--response-memory", "8M", "--http-transfer-seconds", "3600"});
  const std::string call =
      HttpClient::HeadOfCall("Lookup", std::string_view(kLookUpAll).size()) + kLookUpAll;
  std::deque<HttpClient> callers;
  // The sockets take the first answers of each.
  while (callers.size() < 3) {
    const HttpClient& caller = callers.emplace_back(server_->http_address());
    for (int i = 0; i < 20; ++i) caller.Send(call);
  }
  EXPECT_TRUE(Eventually(
      [&] { return bool{Fails(LookUpAll(), Code::kResourceExhausted, "--response-memory")}; }));
  EXPECT_EQ(Connect().Call("GetIndexInfo", "{}").status, 200);
  callers.clear();
  EXPECT_TRUE(Eventually([&] { return LookUpAll().ok(); }));
}

TEST_F(LargeResponses, OneThatIsNotReadOverGrpcIsGivenUp) {
  ServeLongAttributes({"--response-memory", "8M", "--grpc-transfer-seconds", "2"});
  std::deque<RawCall> callers;
  ASSERT_TRUE(Eventually([&] {
    callers.emplace_back(server_->address(), "/coterie.v1.Coterie/Lookup",
                         Parse<v1::LookupRequest>(kLookUpAll).SerializeAsString());
    return bool{Fails(LookUpAll(), Code::kResourceExhausted, "--response-memory")};
  }));
  EXPECT_TRUE(Eventually([&] { return LookUpAll().ok(); }));
}

}  // namespace
}  // namespace coterie
