#pragma once

#include <map>
#include <string>
#include <vector>

#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {

using CommunitiesRequest = v1::GetPersonalizedCommunitiesRequest;
using CommunitiesResponse = v1::GetPersonalizedCommunitiesResponse;

// The sample, indexed and served.
class Sample : public ::testing::Test {
 protected:
  absl::StatusOr<CommunitiesResponse> Communities(std::string_view json) const {
    return server_.client().GetPersonalizedCommunities(Parse<CommunitiesRequest>(json));
  }

  BuiltIndex index_{SampleTables()};
  TestServer server_{index_.path()};
};

// The rows of one of the sample's tables, without the header.
std::vector<std::vector<std::string>> SampleRows(const std::string& table);

// The ids on all pages.
std::vector<std::string> AllMembers(const Client& client, const std::string& community,
                                    int page_size = 1000);

// Checks that the answer to `request` is a partition of `vertices` vertices, that ListMembers,
// `locations`, the codes and the top members agree with it, and that it comes again unchanged.
CommunitiesResponse ExpectPartition(const Client& client, CommunitiesRequest request,
                                    size_t vertices);

}  // namespace coterie
