#include "common/containers/varint.h"
#include "coterie/v1/coi.pb.h"
#include "coterie/v1/lookup.pb.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/token.h"
#include "server/snapshot/snapshot.h"
#include "tests/fuzz/targets.h"

namespace coterie {
namespace {

template <typename Response, typename Request>
Response AnswerOrRefusal(const Snapshot& snapshot, const Request& request) {
  Response response;
  Workspace workspace;
  const absl::Status status = Answer({snapshot, workspace}, request, response);
  Insist(status.ok() || absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status) ||
         absl::IsNotFound(status));
  return response;
}

}  // namespace

// The bytes are tried as they are, and as the numbers in a token whose checksum is right.
void FuzzTokens(std::string_view bytes) {
  static const auto kSnapshot = Snapshot::LoadCurrent(COTERIE_RELEASED_INDEX).value();
  const Snapshot& snapshot = *kSnapshot;
  const std::string raw(bytes.substr(0, bytes.find('\n')));
  std::vector<uint32_t> numbers = {0};
  while (const std::optional<uint32_t> number = TakeVarint(bytes)) numbers.push_back(*number);

  for (const std::string& id : {raw, EncodeToken(TokenType::kPersonalized, snapshot.stamp(),
                                                 std::span(numbers).subspan(1))}) {
    for (const std::string& list : {id, id + " 0 2", id + " 0 3"}) {
      for (const std::string& token :
           {std::string(), raw, EncodePageToken(snapshot.stamp(), list, {numbers.back()})}) {
        v1::ListMembersRequest request;
        request.set_community_id(id);
        request.set_page_token(token);
        const auto page = AnswerOrRefusal<v1::ListMembersResponse>(snapshot, request);
        Insist(std::cmp_less_equal(page.members_size(), std::min(100U, page.total_size())));
      }
    }
  }
  v1::GetCoiRequest coi;
  coi.set_coi_id(raw);
  AnswerOrRefusal<v1::GetCoiResponse>(snapshot, coi);
  v1::LookupRequest lookup;
  lookup.set_query("b");
  lookup.set_page_token(EncodePageToken(snapshot.stamp(), "0 b", {numbers.back()}));
  AnswerOrRefusal<v1::LookupResponse>(snapshot, lookup);
}

}  // namespace coterie
