#include "server/query/personalized/community_id.h"

#include "server/query/token.h"

namespace coterie {

// The numbers are the graph, and then for each range the gap before it and its size.
std::string EncodeCommunityId(const Snapshot& snapshot, const CommunityRanges& community) {
  std::vector<uint32_t> numbers = {Number(community.graph)};
  numbers.reserve(1 + (2 * community.ranges.size()));
  Position end = 0;
  for (const Range range : community.ranges) {
    numbers.push_back(range.begin - end);
    numbers.push_back(range.size());
    end = range.end;
  }
  return EncodeToken(TokenType::kPersonalized, snapshot.stamp(), numbers);
}

absl::StatusOr<CommunityRanges> DecodeCommunityId(const Snapshot& snapshot, std::string_view field,
                                                  std::string_view id) {
  ASSIGN_OR_RETURN(const std::vector<uint32_t> numbers,
                   DecodeToken(TokenType::kPersonalized, snapshot.stamp(), field, id));
  if (numbers.size() < 3 || numbers.size() % 2 == 0 || numbers[0] >= kGraphKinds.size())
    return BadToken(field, id);
  CommunityRanges community{.graph = kGraphKinds[numbers[0]]};
  uint64_t end = 0;
  for (size_t i = 1; i < numbers.size(); i += 2) {
    const uint64_t begin = end + numbers[i];
    end = begin + numbers[i + 1];
    if (begin == end || end > snapshot.stored()->count(community.graph)) return BadToken(field, id);
    community.ranges.push_back({static_cast<Position>(begin), static_cast<Position>(end)});
  }
  return community;
}

}  // namespace coterie
