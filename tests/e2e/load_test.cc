#include "google/protobuf/struct.pb.h"

#include "common/messages/methods.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

TEST_F(Sample, LoadSamplesRequestsForEveryRpcAndSendsJustSoMany) {
  std::vector<std::string> methods = {"Health"};
  for (const Method& method : AllMethods()) methods.push_back(method.name);
  std::erase(methods, "ApplyChanges");
  EXPECT_THAT(server_.Cli({"load", "ApplyChanges"}).err, HasSubstr("--input"));
  for (const std::string& method : methods) {
    const Outcome outcome = server_.Cli({"load", method, "--count", "40", "--seconds", "600"});
    EXPECT_THAT(outcome.out, ::testing::ContainsRegex("\nOK +40 ")) << method << outcome.err;
  }
  EXPECT_EQ(server_.Metric(R"(coterie_requests_total{code="OK",method="SearchCoi"})"), 40);
}

TEST_F(Sample, LoadCountsErrorsByCodeAndTimeSpentQueued) {
  const Arguments load = {"load", "Recommend", "--input", "-",     "--count",
                          "200",  "--seconds", "600",     "--json"};
  // All are due at once, so the last has waited for nearly the whole run.
  const Outcome outcome = server_.Cli(load + Arguments{"--rate", "1e7", "--callers", "1"},
                                      "{\"user_id\": \"nobody\"}\n{\"user_id\": \"u1\"}\n");
  const auto report = Parse<google::protobuf::Struct>(outcome.out).fields();
  const auto figure = [&](const char* code, const char* name) {
    return report.at("codes")
        .struct_value()
        .fields()
        .at(code)
        .struct_value()
        .fields()
        .at(name)
        .number_value();
  };
  EXPECT_EQ(figure("OK", "requests"), 100);
  EXPECT_EQ(figure("NOT_FOUND", "requests"), 100);
  EXPECT_GE(figure("OK", "max_ms") / 1000,
            server_.Metric(R"(coterie_request_duration_seconds_sum{method="Recommend"})"));

  EXPECT_THAT(server_.Cli(load, R"({"user_id": "nobody"})").err, HasSubstr("every request failed"));
  EXPECT_THAT(server_.Cli(load, "{}\n{\"usr\": 1}").err, HasSubstr("request 2 of -"));
}

}  // namespace
}  // namespace coterie
