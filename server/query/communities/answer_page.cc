// GetCommunity.

#include <algorithm>

#include "google/protobuf/util/time_util.h"

#include "common/base/sequences.h"
#include "server/query/answers.h"
#include "server/query/communities/messages.h"

namespace coterie {
namespace {

constexpr int kRelatedCommunities = 5;
// Its strongest members speak for a community.
constexpr size_t kMembersThatRelate = 16;
constexpr size_t kLinksThatRelate = 400;

// From the top down to the community itself.
std::vector<StoredCommunity> PathTo(const Communities& all, StoredCommunity community) {
  std::vector<StoredCommunity> path;
  for (std::optional next = community; next; next = all.Parent(*next)) path.push_back(*next);
  std::ranges::reverse(path);
  return path;
}

// Those of its depth that its members' neighbors are in, and then its siblings. They may repeat.
std::vector<StoredCommunity> RelatedTo(const QueryContext& context,
                                       std::span<const StoredCommunity> path) {
  const Communities& all = context.snapshot.communities();
  const CommunityTables& tables = *path.back().tables;
  std::vector<Edge> votes;
  for (const Tie& tie :
       TiesOfNeighbors(tables, NeighborSourceOf(context.snapshot, tables.family),
                       Prefix(tables.parts[0].members[path.back().number], kMembersThatRelate),
                       kLinksThatRelate, context.workspace)) {
    const std::vector<StoredCommunity> theirs = PathTo(all, {&tables, tie.community});
    votes.push_back({0, theirs[std::min(path.size(), theirs.size()) - 1].number, tie.strength});
  }
  std::vector<StoredCommunity> related;
  for (const Arc& other : Heaviest(MakeGraph(1, votes)).arcs)
    related.push_back({&tables, other.target});
  if (path.size() > 1)
    std::ranges::copy(all.Children(path[path.size() - 2]), std::back_inserter(related));
  return related;
}

google::protobuf::Timestamp ToTimestamp(Micros time) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(time);
}

// Events of one type and time become one.
void WriteEvents(std::span<const CommunityHistory::Event> events, std::string_view family,
                 Micros now, v1::CommunityHistory& out) {
  for (size_t i = 0; i < events.size(); ++i) {
    const CommunityHistory::Event& event = events[i];
    if (i == 0 || event.type != events[i - 1].type || event.time != events[i - 1].time) {
      v1::CommunityHistory::Event& added = *out.add_events();
      added.set_type(static_cast<v1::CommunityEventType>(Number(event.type) + 1));
      *added.mutable_time() = ToTimestamp(event.time == kNoTime ? now : event.time);
    }
    if (event.other != 0)
      out.mutable_events()->rbegin()->add_other_ids(
          CommunityName{family, static_cast<uint32_t>(event.other)}.ToString());
  }
}

void WriteHistory(StoredCommunity community, uint32_t asked_serial, Micros now,
                  v1::CommunityHistory& out) {
  const CommunityHistory& history = community.pages().history;
  const uint32_t serial = community.tables->names.serials[community.number];
  std::vector events(history.EventsOf(serial).begin(), history.EventsOf(serial).end());
  for (const CommunityHistory::Event& event : history.EventsOf(asked_serial)) {
    if (event.type == CommunityHistory::EventType::kEnded) events.push_back(event);
  }
  std::ranges::stable_sort(events, {}, [&](const CommunityHistory::Event& event) {
    return std::pair(event.time == kNoTime, event.time);
  });
  WriteEvents(events, community.tables->family.name, now, out);
  for (const CommunityHistory::Size& day :
       history.DailySizes({serial, DayOf(now), community.size()})) {
    v1::CommunityHistory::Size& added = *out.add_sizes();
    *added.mutable_time() = ToTimestamp(day.day * kMicrosPerDay);
    added.set_size(day.size);
  }
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::GetCommunityRequest& request,
                    v1::GetCommunityResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  CommunityPresenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request));
  ASSIGN_OR_RETURN(const StoredCommunity community, FindCommunity(snapshot, "id", request.id()));
  RETURN_IF_ERROR(RequirePages(*community.tables));
  const std::vector<StoredCommunity> path = PathTo(snapshot.communities(), community);
  context.Begin(Phase::kSearch);
  const std::vector<StoredCommunity> related = RelatedTo(context, path);

  context.Begin(Phase::kWrite);
  presenter.Write(community, *response.mutable_community());
  for (const StoredCommunity holder : std::span(path).first(path.size() - 1))
    presenter.Write(holder, *response.add_path());
  absl::flat_hash_set<uint32_t> written = {community.number};
  for (const StoredCommunity other : related) {
    if (response.related_size() == kRelatedCommunities) break;
    if (!other.is_catch_all() && presenter.Shows(other) && written.insert(other.number).second)
      presenter.Write(other, *response.add_related());
  }
  WriteHistory(community, CommunityName::Parse(request.id())->serial, TimeOf(snapshot.manifest()),
               *response.mutable_history());
  if (response.community().id() != request.id()) response.set_redirected_from(request.id());
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
