#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/http_client.h"
#include "tests/support/server.h"

namespace coterie {

// The most work that one request can ask for.
inline constexpr const char* kEndlessRequest =
    R"({"need": {"user_id": "u1"}, "method": "PRUNING_METHOD_GENETIC", "max_communities": 200,
        "genetic": {"population": 10000, "generations": 10, "max_depth": 64, "top_vertices": 100}})";

// A copy of a released index of the sample, served over HTTP too.
class Http : public ::testing::Test {
 protected:
  Http() {
    std::filesystem::copy(SourcePath("tests/released/format-3"), index_,
                          std::filesystem::copy_options::recursive);
  }

  TestServer& Serve(const Arguments& flags = {}) {
    server_ =
        std::make_unique<TestServer>(index_, Arguments{"--http-listen", "127.0.0.1:0"} + flags);
    return *server_;
  }

  HttpClient Connect() const { return HttpClient(server_->http_address()); }

  double Count(const std::string& method, const std::string& code) const {
    return server_->Metric(
        fmt::format(R"(coterie_requests_total{{code="{}",method="{}"}})", code, method));
  }

  bool ComesTo(const std::string& series, double value) const {
    return Eventually([&] { return server_->Metric(series) == value; });
  }

  TempFolder folder_;
  std::string index_ = folder_ / "index";
  std::unique_ptr<TestServer> server_;
};

// EXPECT_TRUE(IsError(reply, 404, "not_found", "check the id"));
inline ::testing::AssertionResult IsError(const HttpReply& reply, int status,
                                          const std::string& code, std::string_view part) {
  if (reply.status == status &&
      reply.body.starts_with(R"({"code":")" + code + R"(","message":")") &&
      reply.body.find(part) != std::string::npos &&
      reply.headers.at("content-type") == "application/json")
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "got " << reply.status << ' ' << reply.body;
}

}  // namespace coterie
