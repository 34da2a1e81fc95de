#include "server/query/warm_up.h"

#include <chrono>

#include "common/base/status.h"
#include "coterie/v1/coi.pb.h"
#include "coterie/v1/facets.pb.h"
#include "coterie/v1/groups.pb.h"
#include "coterie/v1/overlap.pb.h"
#include "coterie/v1/personalized.pb.h"
#include "server/query/answers.h"
#include "server/snapshot/snapshot.h"

namespace coterie {
namespace {

constexpr uint32_t kWarmUpRounds = 32;
constexpr auto kMaxWarmUpTime = std::chrono::milliseconds(200);

// Other errors only say that this index or entity has nothing for the question.
template <typename Response, typename Request>
absl::Status TryRequest(const Snapshot& snapshot, const Request& request) {
  Response response;
  Workspace workspace;
  const absl::Status status = Answer({snapshot, workspace}, request, response);
  return absl::IsDataLoss(status) || absl::IsInternal(status) ? status : absl::OkStatus();
}

absl::Status WarmUpRound(const Snapshot& snapshot, uint32_t round) {
  const auto pick = [&](Kind kind, bool by_name = false) {
    const Catalog& catalog = snapshot.catalog(kind);
    if (catalog.size() == 0) return std::string();
    const auto entity = static_cast<uint32_t>(uint64_t{round} * catalog.size() / kWarmUpRounds);
    return std::string(by_name ? catalog.name(entity) : catalog.id(entity));
  };
  v1::GetPersonalizedCommunitiesRequest communities;
  communities.mutable_need()->mutable_vertices()->add_entries()->set_id(
      pick(snapshot.default_graph()));
  RETURN_IF_ERROR(TryRequest<v1::GetPersonalizedCommunitiesResponse>(snapshot, communities));
  v1::FindFacetsRequest facets;
  *facets.mutable_need() = communities.need();
  RETURN_IF_ERROR(TryRequest<v1::FindFacetsResponse>(snapshot, facets));
  v1::FindInterestGroupsRequest groups;
  groups.add_tags(pick(Kind::kTags, /*by_name=*/true));
  RETURN_IF_ERROR(TryRequest<v1::FindInterestGroupsResponse>(snapshot, groups));
  v1::SearchCoiRequest search;
  search.set_user_id(pick(Kind::kUsers));
  RETURN_IF_ERROR(TryRequest<v1::SearchCoiResponse>(snapshot, search));
  v1::RecommendRequest recommend;
  recommend.set_user_id(search.user_id());
  return TryRequest<v1::RecommendResponse>(snapshot, recommend);
}

}  // namespace

absl::Status WarmUp(const Snapshot& snapshot) {
  const auto end = std::chrono::steady_clock::now() + kMaxWarmUpTime;
  for (uint32_t round = 0; round < kWarmUpRounds && std::chrono::steady_clock::now() < end; ++round)
    RETURN_IF_ERROR(WarmUpRound(snapshot, round));
  return absl::OkStatus();
}

}  // namespace coterie
