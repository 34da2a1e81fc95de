// What large and long requests may take of a server.

#include <future>

#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"

#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

constexpr const char* kCommunities = "/coterie.v1.Coterie/GetPersonalizedCommunities";

class LargeRequests : public ::testing::Test {
 protected:
  grpc::Status Send(const std::string& path, const std::string& body, const std::string& token,
                    grpc_compression_algorithm compression = GRPC_COMPRESS_NONE) const {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::minutes(2));
    context.set_compression_algorithm(compression);
    if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
    const grpc::Slice slice(body.data(), body.size(), grpc::Slice::STATIC_SLICE);
    const grpc::ByteBuffer request(&slice, 1);
    grpc::ByteBuffer response;
    std::promise<grpc::Status> status;
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    grpc::GenericStub stub(grpc::CreateCustomChannel(
        server_.address(), grpc::InsecureChannelCredentials(), arguments));
    stub.UnaryCall(&context, path, {}, &request, &response,
                   [&](const grpc::Status& own) { status.set_value(own); });
    return status.get_future().get();
  }

  void ExpectPeakBelow(double megabytes) {
    const std::string status = ReadText(fmt::format("/proc/{}/status", server_.process().pid()));
    if (!kSanitized) {
      EXPECT_LT(std::stod(status.substr(status.find("VmHWM:") + 6)) / 1024, megabytes);
    }
    ASSERT_OK(client_.GetIndexInfo());
  }

  // 10,000 ids of 1 KiB as the need, and as many to locate.
  static v1::GetPersonalizedCommunitiesRequest Largest() {
    v1::GetPersonalizedCommunitiesRequest request;
    for (int i = 0; i < 10'000; ++i) {
      request.mutable_need()->mutable_vertices()->add_entries()->set_id(
          i == 0 ? "u1" : fmt::format("{:1024}", i));
      request.add_locate_ids(fmt::format("{:1024}", i));
    }
    return request;
  }

  TempFolder folder_;
  BuiltIndex index_{{"--links", SamplePath("links"), "--stages", "tree,embedding"}};
  TestServer server_{index_.path(),
                     {"--token-file", folder_.Write("tokens", "t"), "--request-memory", "96M"}};
  Client client_{{.server = server_.address(), .timeout = std::chrono::minutes(2), .token = "t"}};
};

TEST_F(LargeRequests, OfEmptyEntriesAreRefusedBeforeTheyAreParsed) {
  v1::GetPersonalizedCommunitiesRequest one;
  one.add_locate_ids("");
  std::string body = one.SerializeAsString();
  while (body.size() < (16 << 20)) body += body;
  EXPECT_EQ(Send(kCommunities, body, "").error_code(), grpc::UNAUTHENTICATED);
  ExpectPeakBelow(70);
  EXPECT_THAT(Send(kCommunities, body, "t").error_message(), HasSubstr("fields and entries"));
  EXPECT_EQ(Send(kCommunities, "\xff\xff", "t").error_code(), grpc::INVALID_ARGUMENT);
  ExpectPeakBelow(120);
}

TEST_F(LargeRequests, AreInflatedOnlyUpToTheLimit) {
  const std::string health = "/grpc.health.v1.Health/Check";
  for (const grpc_compression_algorithm compression : {GRPC_COMPRESS_GZIP, GRPC_COMPRESS_DEFLATE}) {
    const std::string zeros(300 << 20, '\0');
    EXPECT_THAT(Send(kCommunities, zeros, "t", compression).error_message(),
                HasSubstr("larger than"));
    EXPECT_FALSE(Send(health, zeros, "", compression).ok());
    EXPECT_EQ(Send(kCommunities, Largest().SerializeAsString(), "t", compression).error_message(),
              "");
    EXPECT_EQ(Send(health, "\x0a\x7f" + std::string(0x7f, 'x'), "", compression).error_code(),
              grpc::NOT_FOUND);
  }
  ExpectPeakBelow(280);
}

TEST_F(LargeRequests, TogetherStayWithinTheirMemory) {
  ASSERT_OK(client_.GetPersonalizedCommunities(Largest()));
  const std::string body = Largest().SerializeAsString();
  std::vector<std::future<grpc::Status>> calls(60);
  for (auto& call : calls)
    call = std::async(std::launch::async, [&] { return Send(kCommunities, body, "t"); });
  for (auto& call : calls)
    EXPECT_THAT(call.get().error_code(),
                ::testing::AnyOf(grpc::OK, grpc::RESOURCE_EXHAUSTED, grpc::UNAVAILABLE));
  ExpectPeakBelow(400);
  EXPECT_FALSE(Send(kCommunities, std::string(900 << 20, 'x'), "t").ok());
  ExpectPeakBelow(500);
  ASSERT_OK(client_.GetPersonalizedCommunities(Largest()));
}

TEST(LongRequests, EndAtTheServersLimit) {
  const BuiltIndex index({"--links", SamplePath("links"), "--stages", "tree,embedding"});
  const TestServer server(index.path(), {"--max-query-seconds", "0.2", "--changes", "embedded"});
  const auto longest = Parse<v1::GetPersonalizedCommunitiesRequest>(
      R"({"need": {"user_id": "u1"}, "max_communities": 500, "method": 2,
      "relevance_weight": 0, "genetic": {"generations": 1000, "max_depth": 64, "top_vertices": 100}})");
  EXPECT_TRUE(Fails(server.client().GetPersonalizedCommunities(longest), Code::kDeadlineExceeded,
                    "--max-query-seconds"));
  EXPECT_TRUE(
      Fails(server.client().GetIndexInfo(Parse<v1::GetIndexInfoRequest>(R"({"min_sequence": 9})")),
            Code::kDeadlineExceeded, "--max-query-seconds"));
}

}  // namespace

}  // namespace coterie
