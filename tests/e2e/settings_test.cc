#include "google/protobuf/struct.pb.h"

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

TEST(Settings, TheCommandLineBeatsTheEnvironmentWhichBeatsTheFile) {
  const TempFolder folder;
  const Arguments server = {ProgramPath("coterie-server"), "--config",
                            folder.Write("conf", "# a comment\nindex = \"/no/file\"\n")};
  const Arguments variable = {"env", "COTERIE_INDEX=/no/variable"};
  EXPECT_THAT(RunProcess(server).err, HasSubstr("/no/file holds no"));
  EXPECT_THAT(RunProcess(variable + server).err, HasSubstr("/no/variable holds no"));
  EXPECT_THAT(RunProcess(variable + server + Arguments{"--index", "/no/flag"}).err,
              HasSubstr("/no/flag holds no"));
  EXPECT_THAT(RunProcess(Arguments{"env", "COTERIE_MAX_WAITING=many"} + server).err,
              HasSubstr("--max-waiting"));
  folder.Write("conf", "index = \"/no/file\"\ntoken-fiel = \"x\"\n");
  EXPECT_THAT(RunProcess(server).err, HasSubstr("token-fiel"));
}

TEST(Settings, TheIndexerTakesAFileAndReportsItsMetrics) {
  const TempFolder folder;
  const std::string conf = folder.Write(
      "conf", fmt::format("[build]\nlinks = \"{}\"\nstages = [\"tree\"]\nmetrics-file = \"{}\"\n",
                          SamplePath("links"), folder / "m.prom"));
  const BuiltIndex index({"--config", conf});
  EXPECT_THAT(ReadText(folder / "m.prom"), HasSubstr("\ncoterie_build_success 1\n"));
  EXPECT_THAT(ReadText(folder / "m.prom"),
              HasSubstr(R"(stage_duration_seconds{graph="users",stage="tree"})"));
  EXPECT_EQ(RunProcess({"coterie-index", "build", "--config", conf, "--out", index.path(),
                        "--users", folder / "absent"})
                .status,
            1);
  EXPECT_THAT(ReadText(folder / "m.prom"), HasSubstr("\ncoterie_build_success 0\n"));
}

TEST_F(Sample, LogsAreJsonAndNameSlowQueries) {
  TestServer server(index_.path(), {"--log-format", "json", "--slow-query-ms", "0"});
  server.Cli({"lookup", "say \"hi\"\n\x1B[2J"});
  const std::string log = server.process().ErrSoFar();
  std::string last;
  for (const std::string_view line : Split(Trim(log), '\n'))
    last = Parse<google::protobuf::Struct>(line).fields().at("message").string_value();
  EXPECT_THAT(last, HasSubstr("slow query: Lookup ended with NOT_FOUND"));
  EXPECT_THAT(last, HasSubstr(R"(query: "say \"hi\"\n\033[2J")"));
}

TEST_F(Sample, MetricsFollowPhasesTheCacheAndTheIndex) {
  const double hits = server_.Metric("coterie_block_cache_hits_total");
  for (int i = 0; i < 2; ++i) {
    ASSERT_OK(Communities(R"({"need": {"user_id": "u1"}})"));
    ASSERT_OK(server_.client().FindInterestGroups(
        Parse<v1::FindInterestGroupsRequest>(R"({"tags": ["bebop"]})")));
  }
  EXPECT_GT(server_.Metric("coterie_block_cache_hits_total"), hits);
  double phases = 0;
  for (const char* phase : {"wait", "read", "search", "write"}) {
    const double seconds = server_.Metric(fmt::format(
        R"(coterie_query_phase_seconds_total{{method="GetPersonalizedCommunities",phase="{}"}})",
        phase));
    EXPECT_GT(seconds, 0) << phase;
    phases += seconds;
  }
  EXPECT_NEAR(phases,
              server_.Metric(
                  R"(coterie_request_duration_seconds_sum{method="GetPersonalizedCommunities"})"),
              1e-6);
  EXPECT_EQ(server_.Metric(R"(coterie_requests_in_flight{lane="main"})"), 0);
  EXPECT_THAT(server_.Metric("coterie_index_age_seconds"),
              ::testing::AllOf(::testing::Ge(0), ::testing::Lt(3600)));
}

}  // namespace
}  // namespace coterie
