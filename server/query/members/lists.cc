#include "server/query/members/lists.h"

#include <algorithm>

#include "fmt/format.h"

#include "common/base/sequences.h"
#include "server/query/members/trending.h"
#include "server/query/need/need_reader.h"
#include "server/query/personalized/summaries.h"
#include "server/query/presenter.h"
#include "server/query/recency.h"

namespace coterie {
namespace {

absl::StatusOr<std::vector<Arc>> Trends(const QueryContext& context, Kind kind,
                                        std::span<const Arc> members) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const Interests* interests, snapshot.interests());
  ASSIGN_OR_RETURN(const ItemUsers* known, snapshot.item_users());
  if (kind == Kind::kItems) {
    ASSIGN_OR_RETURN(const RelatedItems* related, snapshot.related());
    return TrendsOfItems(*known, *related, members);
  }
  const auto likes_of = [&](uint32_t user) {
    return snapshot.catalog(Kind::kUsers).is_removed(user) ? std::span<const Arc>()
                                                           : (*interests)[user];
  };
  const auto times_of = [&](uint32_t user) {
    const bool has_times = snapshot.stored()->tables.reactions.has_times != 0;
    return has_times ? snapshot.reactions(user) : known->live_likes.RowOrEmpty(user);
  };
  return TrendsAmongUsers(members, likes_of, times_of, snapshot.catalog(Kind::kItems).size(),
                          context.workspace);
}

// For each member, a number that is higher for those who come first in the request's order.
absl::StatusOr<std::vector<double>> OrderKeys(const QueryContext& context,
                                              const v1::ListMembersRequest& request, Kind kind,
                                              std::span<const Arc> members) {
  const Snapshot& snapshot = context.snapshot;
  std::vector<double> keys(members.size());
  const auto by = [&](auto key) {
    std::ranges::transform(members, keys.begin(), key);
    return std::move(keys);
  };
  if (request.order() == v1::MEMBER_ORDER_TRENDING || kind == Kind::kTags) return by(&Arc::weight);
  const absl::StatusOr<const GraphTables*> tables = snapshot.graph(kind);
  if (request.order() == v1::MEMBER_ORDER_POPULAR && !tables.ok()) {
    // Users without links go by how much they like.
    ASSIGN_OR_RETURN(const Interests* interests, snapshot.interests());
    return by(
        [&](const Arc& user) { return static_cast<double>((*interests)[user.target].size()); });
  }
  RETURN_IF_ERROR(tables.status());
  const OrderedGraph& graph = (*tables)->graph;
  if (request.order() == v1::MEMBER_ORDER_POPULAR)
    return by([&](const Arc& one) {
      return -static_cast<double>(graph.popularity_ranks[graph.order.position(one.target)]);
    });
  RETURN_IF_ERROR((*tables)->vectors.status());
  ASSIGN_OR_RETURN(const double recency, ReadRecency(snapshot, request));
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const GivenNeed need,
                   ReadNeed(context, kind, graph.order, request.need(), recency, unknown_ids));
  const QuantizedVectors& vectors = *(*tables)->vectors;
  const Matrix direction = NeedVector(vectors, need.Focus());
  return by([&](const Arc& one) {
    return vectors.Cosine(graph.order.position(one.target), direction[0]);
  });
}

// Puts `members` in the order of their keys as they are asked for, so that a first page of a long
// list costs no sorting of it all.
class LazyOrder {
 public:
  explicit LazyOrder(std::vector<double> keys)
      : keys_(std::move(keys)), order_(Iota(keys_.size())) {}

  // Without keys, the order is the given one.
  uint32_t operator[](uint32_t place) {
    constexpr size_t kSortedAhead = 128;
    if (keys_.empty()) return place;
    if (place >= sorted_) {
      const size_t end = std::min(order_.size(), (2 * size_t{place}) + kSortedAhead);
      std::partial_sort(order_.begin() + static_cast<ptrdiff_t>(sorted_),
                        order_.begin() + static_cast<ptrdiff_t>(end), order_.end(),
                        [&](uint32_t a, uint32_t b) {
                          return std::pair(-keys_[a], a) < std::pair(-keys_[b], b);
                        });
      sorted_ = end;
    }
    return order_[place];
  }

 private:
  std::vector<double> keys_;
  std::vector<uint32_t> order_;
  size_t sorted_ = 0;
};

// The member at a place in all the lists together, with its strength.
std::pair<Kind, Arc> MemberAt(std::span<const MemberList> lists, size_t place) {
  for (; place >= lists[0].members.size(); lists = lists.subspan(1))
    place -= lists[0].members.size();
  const Arc& member = lists[0].members[place];
  return {lists[0].kind, {member.target, StrengthAmong(lists[0].members, member)}};
}

}  // namespace

std::string ListOf(const std::string& name, const v1::ListMembersRequest& request) {
  if (request.order() == v1::MEMBER_ORDER_UNSPECIFIED) return name + request.filter();
  return fmt::format("{} by {} {} {}{}", name, static_cast<int>(request.order()),
                     request.need().SerializeAsString(), request.filter(),
                     request.has_recency() ? fmt::to_string(request.recency()) : "");
}

absl::Status ListMembersOf(const QueryContext& context, const std::string& name,
                           std::vector<MemberList> lists, const v1::ListMembersRequest& request,
                           v1::ListMembersResponse& response) {
  std::vector<Arc> members;
  std::vector<double> keys;
  if (request.order() != v1::MEMBER_ORDER_UNSPECIFIED) {
    Kind kind = lists[0].kind;
    for (const MemberList& list : lists) {
      for (const Arc& member : list.members)
        members.push_back({member.target, StrengthAmong(list.members, member)});
    }
    if (request.order() == v1::MEMBER_ORDER_TRENDING) {
      ASSIGN_OR_RETURN(members, Trends(context, std::exchange(kind, Kind::kItems), members));
    }
    ASSIGN_OR_RETURN(keys, OrderKeys(context, request, kind, members));
    lists = {{kind, members}};
  }
  std::vector<Kind> kinds;
  uint32_t total = 0;
  for (const MemberList& list : lists) {
    kinds.push_back(list.kind);
    total += Size32(list.members);
  }
  SortUnique(kinds);
  Presenter presenter(context.snapshot);
  RETURN_IF_ERROR(presenter.Read(request, kinds));
  LazyOrder order(std::move(keys));
  const auto shows = [&](size_t place) {
    const auto [kind, member] = MemberAt(lists, place);
    return presenter.visibility(kind).Shows(member.target);
  };
  const auto write = [&](uint32_t place) {
    const auto [kind, member] = MemberAt(lists, order[place]);
    response.add_strengths(member.weight);
    return presenter.Add(kind, member.target, *response.mutable_members());
  };
  RETURN_IF_ERROR(WritePage(
      context.snapshot, ListOf(name, request), total, request, response,
      [&](uint32_t place) { return shows(order[place]); }, write, /*counts_shown=*/false));
  for (uint32_t place = 0; place < total && presenter.is_restricted(); ++place)
    response.set_total_size(response.total_size() - (shows(place) ? 0 : 1));
  return absl::OkStatus();
}

}  // namespace coterie
