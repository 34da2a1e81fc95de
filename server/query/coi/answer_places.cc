// GetCoi and ListCoiNeighbors.

#include <algorithm>
#include <vector>

#include "common/base/sequences.h"
#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/fields.h"
#include "server/query/token.h"

namespace coterie {
namespace {

constexpr size_t kMaxChildren = 1000;

struct Subject {
  std::optional<Vertex> user;
  CoiId coi;                 // A user's is at the finest level.
  std::vector<Arc> nearest;  // Of a user who is newer than the COIs, and so goes with the first.
};

template <typename Request>
absl::StatusOr<Subject> ReadSubject(const QueryContext& context, const CoiMessages& messages,
                                    const Request& request) {
  if (request.has_coi_id()) {
    ASSIGN_OR_RETURN(const CoiId coi, messages.ReadId("coi_id", request.coi_id()));
    return Subject{.coi = coi};
  }
  if (!request.has_user_id())
    return InvalidArgument("the subject is missing; give user_id or coi_id");
  ASSIGN_OR_RETURN(const Vertex user,
                   FindEntity(context.snapshot, Kind::kUsers, "user_id", request.user_id()));
  const CoiIndex& index = messages.index();
  if (index.has_home(user)) return Subject{user, index.Home(user, index.finest())};
  ASSIGN_OR_RETURN(const std::vector<Arc> nearest, messages.NearestTo(user, context.workspace));
  return Subject{user, index.Home(nearest.front().target, index.finest()), nearest};
}

// By their members who are left, the most first.
std::vector<Arc> Children(const CoiIndex& index, CoiId coi, const Visibility& users) {
  std::vector<Edge> homes;
  for (const Arc& member : index.levels[coi.level].members[coi.number]) {
    if (users.Shows(member.target))
      homes.push_back({0, index.Home(member.target, coi.level + 1).number});
  }
  return Heaviest(MakeGraph(1, homes), kMaxChildren).arcs;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::GetCoiRequest& request,
                    v1::GetCoiResponse& response) {
  const Presenter presenter(context.snapshot);
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(presenter));
  ASSIGN_OR_RETURN(const Subject subject, ReadSubject(context, messages, request));
  const CoiIndex& index = messages.index();
  const CoiId coi = subject.coi;
  messages.Write(coi, *response.mutable_coi());
  const Vertex member = index.levels[coi.level].members[coi.number].front().target;
  for (uint32_t level = 0; level < coi.level; ++level)
    messages.Write(index.Home(member, level), *response.add_ancestors());
  if (coi.level < index.finest()) {
    for (const Arc& child : Children(index, coi, presenter.visibility(Kind::kUsers)))
      messages.Write(CoiId{coi.level + 1, child.target}, *response.add_children());
  }
  response.set_index_version(context.snapshot.version());
  return absl::OkStatus();
}

absl::Status Answer(const QueryContext& context, const v1::ListCoiNeighborsRequest& request,
                    v1::ListCoiNeighborsResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  uint32_t max_labels = 6;
  RETURN_IF_ERROR(ReadCount("max_labels", request.max_labels(), 1, 100, max_labels));
  const Presenter presenter(snapshot);
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(presenter));
  ASSIGN_OR_RETURN(const bool by_class, messages.ReadLabelKind(request.label_kind()));
  ASSIGN_OR_RETURN(const Subject subject, ReadSubject(context, messages, request));

  const CoiIndex& index = messages.index();
  const CoiLevel& level = index.levels[subject.coi.level];
  const uint32_t own = subject.user.value_or(subject.coi.number);
  const auto profile = [&](uint32_t number) {
    return (subject.user ? index.profiles[number] : level.profiles[number]).of(by_class);
  };
  std::span<const Arc> neighbors =
      subject.user ? index.similarity.RowOrEmpty(own) : level.neighbors[own];
  if (!subject.nearest.empty()) neighbors = subject.nearest;

  RelationLabeler labeler(index.model.rarity.of(by_class).size(), max_labels, context.workspace);
  labeler.SetReference(profile(own));
  const auto shows = [&](uint32_t i) {
    return !subject.user || presenter.visibility(Kind::kUsers).Shows(neighbors[i].target);
  };
  const auto write = [&](uint32_t i) {
    const Arc& neighbor = neighbors[i];
    v1::CoiNeighbor& out = *response.add_neighbors();
    if (subject.user) presenter.Write(Kind::kUsers, neighbor.target, *out.mutable_user());
    messages.Write(subject.user ? index.Home(neighbor.target, index.finest())
                                : CoiId{subject.coi.level, neighbor.target},
                   *out.mutable_coi());
    out.set_weight(neighbor.weight);
    messages.Write(labeler.Relate(profile(neighbor.target)), by_class, *out.mutable_relation());
    return &out;
  };
  response.set_index_version(snapshot.version());
  return WritePage(snapshot, request.user_id() + '\n' + request.coi_id(), Size32(neighbors),
                   request, response, shows, write);
}

}  // namespace coterie
