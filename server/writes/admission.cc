#include "server/writes/admission.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "common/base/status.h"
#include "common/messages/attribute_messages.h"
#include "common/messages/changes.h"
#include "server/overlay/overlay.h"

namespace coterie {
namespace {

// The types that a call gives to attributes which had none.
using NewTypes = ByKind<std::map<std::string, AttributeType>>;

absl::Status CheckTypes(const v1::Change& change, const Overlay& overlay, NewTypes& new_types) {
  const Kind kind = change.has_user() ? Kind::kUsers : Kind::kItems;
  for (const auto& [name, value] :
       ToEdits(change.has_user() ? change.user().attributes() : change.item().attributes())) {
    if (!value) continue;
    std::optional<AttributeType> type = overlay.TypeOfAttribute(kind, name);
    if (!type) type = new_types[kind].try_emplace(name, TypeOf(*value)).first->second;
    if (const absl::Status status = ReadAs(*type, *value).status(); !status.ok())
      return At("the attribute " + Quoted(name), status);
  }
  return absl::OkStatus();
}

// An id that has ended is replaced by its heir's, so that the change is that community's own.
absl::Status FitToCommunity(v1::Change::Community& said, const Communities& communities) {
  const std::optional<StoredCommunity> community = communities.Find(Trim(said.id()));
  if (!community)
    return NotFound("id {} leads to no community; ListCommunities gives those that there are",
                    Quoted(said.id()));
  if (!community->tables->pages) return TooOldFor("the pages of communities");
  said.set_id(community->id());
  said.set_origin(community->pages().history.origin);
  return absl::OkStatus();
}

absl::Status FitToIndex(v1::Change& change, const Overlay& overlay, NewTypes& new_types) {
  if (change.has_community())
    return FitToCommunity(*change.mutable_community(), overlay.stored().communities);
  if (!change.remove() && (change.has_user() || change.has_item()))
    RETURN_IF_ERROR(CheckTypes(change, overlay, new_types));
  if (change.has_event()) {
    ASSIGN_OR_RETURN(const EventMeaning meaning,
                     overlay.rules.event_types.Find(change.event().type()));
    change.mutable_event()->set_meaning(meaning.ToString());
  }
  const uint32_t dimensions = overlay.stored().content.vectors.dimensions;
  if (change.remove() || change.item().vector().empty() ||
      Size32(change.item().vector()) == dimensions)
    return absl::OkStatus();
  if (dimensions == 0)
    return InvalidArgument(
        "the index has no vectors to compare this one with; build it with --item-vectors, or leave "
        "vector out");
  return InvalidArgument(
      "vector has {}, and those of --item-vectors have {}; give one from the same model",
      Counted(change.item().vector_size(), "number"), dimensions);
}

}  // namespace

absl::Status Admit(v1::ApplyChangesRequest& request, const PendingLimits& limits,
                   LiveSnapshot::State& pending) {
  RETURN_IF_ERROR(CheckChanges(request));
  NewTypes new_types;
  for (int i = 0; i < request.changes_size(); ++i) {
    if (const absl::Status status =
            FitToIndex(*request.mutable_changes(i), *pending.overlay, new_types);
        !status.ok())
      return At(fmt::format("changes[{}]", i), status);
  }
  const auto past = [](const std::string& amount, const char* flag, const std::string& limit) {
    return ResourceExhausted(
        "{} are pending, and {} is {}; run `coterie-index update`. Calls that only remove still "
        "get in",
        amount, flag, limit);
  };
  if (!std::ranges::all_of(request.changes(), &v1::Change::remove)) {
    if (pending.pending() + request.changes_size() > limits.changes)
      return past(Counted(pending.pending(), "change"), "--max-pending-changes",
                  WithCommas(limits.changes));
    if (pending.pending_bytes + request.GetCachedSize() > limits.bytes)
      return past(ByteSize(pending.pending_bytes) + " of changes", "--max-pending-bytes",
                  ByteSize(limits.bytes));
  }
  pending.sequence += request.changes_size();
  pending.pending_bytes += request.GetCachedSize();
  return absl::OkStatus();
}

}  // namespace coterie
