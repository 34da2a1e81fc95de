// ListCommunities.

#include <algorithm>
#include <tuple>

#include "common/base/sequences.h"
#include "server/query/answers.h"
#include "server/query/communities/search.h"

namespace coterie {
namespace {

absl::Status CheckListing(const v1::ListCommunitiesRequest& request) {
  if (!v1::CommunityOrder_IsValid(request.order()))
    return InvalidArgument("order is {}; it must be COMMUNITY_ORDER_SIZE or COMMUNITY_ORDER_GROWTH",
                           static_cast<int>(request.order()));
  if (!request.parent_id().empty() && !request.query().empty())
    return InvalidArgument("parent_id and query are both set; give one of them");
  return CheckLength("query", request.query().size(), kMaxIdBytes, "bytes");
}

absl::StatusOr<std::vector<StoredCommunity>> ChildrenOf(const Snapshot& snapshot,
                                                        const v1::ListCommunitiesRequest& request) {
  ASSIGN_OR_RETURN(const StoredCommunity parent,
                   FindCommunity(snapshot, "parent_id", request.parent_id()));
  RETURN_IF_ERROR(RequirePages(*parent.tables));
  const v1::CommunityKind kind = ToProtoKind(parent.tables->family.kind);
  if (request.kind() != v1::COMMUNITY_KIND_UNSPECIFIED && request.kind() != kind)
    return InvalidArgument("parent_id {} is of {}; leave kind out", Quoted(request.parent_id()),
                           v1::CommunityKind_Name(kind));
  return snapshot.communities().Children(parent);
}

// By size, or by how well they match.
absl::StatusOr<std::vector<StoredCommunity>> CandidatesFor(
    const CommunityPresenter& presenter, const v1::ListCommunitiesRequest& request) {
  const Snapshot& snapshot = presenter.snapshot();
  if (!request.parent_id().empty()) return ChildrenOf(snapshot, request);
  ASSIGN_OR_RETURN(const auto families,
                   ReadFamilies(snapshot, request.kind(), snapshot.default_graph()));
  if (!Trim(request.query()).empty())
    return SearchCommunities(presenter, families, Trim(request.query()));
  std::vector<StoredCommunity> top;
  top.reserve(families[0]->pages->top_level().size());
  for (const uint32_t number : families[0]->pages->top_level())
    top.push_back({families[0], number});
  return top;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::ListCommunitiesRequest& request,
                    v1::ListCommunitiesResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  RETURN_IF_ERROR(CheckListing(request));
  CommunityPresenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request));
  ASSIGN_OR_RETURN(std::vector<StoredCommunity> communities, CandidatesFor(presenter, request));
  if (request.order() != v1::COMMUNITY_ORDER_UNSPECIFIED) {
    std::ranges::stable_sort(communities, std::greater(), [&](StoredCommunity one) {
      const bool is_by_growth = request.order() == v1::COMMUNITY_ORDER_GROWTH;
      return std::tuple(!one.is_catch_all(),
                        is_by_growth ? one.pages().history.growth[one.number] : 0, one.size());
    });
  }
  context.Begin(Phase::kWrite);
  const std::string list =
      fmt::format("communities {} {} {}\n{}", Number(request.kind()), Number(request.order()),
                  request.parent_id(), request.query());
  response.set_index_version(snapshot.version());
  return WritePage(
      snapshot, list, Size32(communities), request, response,
      [&](uint32_t place) { return presenter.Shows(communities[place]); },
      [&](uint32_t place) {
        presenter.Write(communities[place], *response.add_communities());
        return &*response.communities().rbegin();
      });
}

}  // namespace coterie
