#pragma once

#include "absl/status/status.h"

#include "common/stop_check.h"

// The query engine: one function for each RPC, from a request to a response, with no gRPC in it.
// Each is thread-safe, and gives the same answer to the same request on the same index version.
// After a failure the response is not to be used.
namespace coterie {

class Snapshot;

namespace v1 {
class FindInterestGroupsRequest;
class FindInterestGroupsResponse;
class GetCoiRequest;
class GetCoiResponse;
class GetIndexInfoRequest;
class GetIndexInfoResponse;
class GetPersonalizedCommunitiesRequest;
class GetPersonalizedCommunitiesResponse;
class ListCoCitedCommunitiesRequest;
class ListCoCitedCommunitiesResponse;
class ListCoiNeighborsRequest;
class ListCoiNeighborsResponse;
class ListMembersRequest;
class ListMembersResponse;
class ListOverlappingCommunitiesRequest;
class ListOverlappingCommunitiesResponse;
class LookupRequest;
class LookupResponse;
class RecommendRequest;
class RecommendResponse;
class SearchCoiRequest;
class SearchCoiResponse;
}  // namespace v1

struct QueryContext {
  const Snapshot& snapshot;
  StopCheck stop = NeverStop;
  int threads = 1;  // That one query may use. The answer does not depend on it.
};

absl::Status Answer(const QueryContext& context,
                    const v1::GetPersonalizedCommunitiesRequest& request,
                    v1::GetPersonalizedCommunitiesResponse& response);
absl::Status Answer(const QueryContext& context, const v1::FindInterestGroupsRequest& request,
                    v1::FindInterestGroupsResponse& response);
absl::Status Answer(const QueryContext& context, const v1::SearchCoiRequest& request,
                    v1::SearchCoiResponse& response);
absl::Status Answer(const QueryContext& context, const v1::GetCoiRequest& request,
                    v1::GetCoiResponse& response);
absl::Status Answer(const QueryContext& context, const v1::ListCoiNeighborsRequest& request,
                    v1::ListCoiNeighborsResponse& response);
absl::Status Answer(const QueryContext& context,
                    const v1::ListOverlappingCommunitiesRequest& request,
                    v1::ListOverlappingCommunitiesResponse& response);

absl::Status Answer(const QueryContext& context, const v1::ListCoCitedCommunitiesRequest& request,
                    v1::ListCoCitedCommunitiesResponse& response);

absl::Status Answer(const QueryContext& context, const v1::RecommendRequest& request,
                    v1::RecommendResponse& response);

absl::Status Answer(const QueryContext& context, const v1::ListMembersRequest& request,
                    v1::ListMembersResponse& response);
absl::Status Answer(const QueryContext& context, const v1::LookupRequest& request,
                    v1::LookupResponse& response);
absl::Status Answer(const QueryContext& context, const v1::GetIndexInfoRequest& request,
                    v1::GetIndexInfoResponse& response);

}  // namespace coterie
