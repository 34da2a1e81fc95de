#include "common/base/sequences.h"
#include "coterie/v1/lookup.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/lookup/name_matches.h"
#include "server/query/lookup/settings.h"
#include "server/query/presenter.h"
#include "server/query/token.h"

namespace coterie {
namespace {

// A filter may hide every match of a short query.
constexpr uint32_t kMatchesPerStopCheck = 4096;

// For a query that matches nothing. Fails with NOT_FOUND, unless the request allows typos.
absl::Status AddNearMatches(const Presenter& presenter, const ByKind<const Catalog*>& catalogs,
                            std::optional<Kind> only, uint32_t page_size,
                            const v1::LookupRequest& request, v1::LookupResponse& response) {
  const std::string_view query = Trim(request.query());
  const auto shows = [&](const Match& match) {
    return presenter.visibility(match.kind).Shows(match.entity);
  };
  std::vector<std::string> names;
  for (const Match& match :
       NearMatches(catalogs, query, std::min(page_size, LookupSettings::kMaxNearMatches), shows)) {
    const v1::Entity* const entity =
        presenter.Add(match.kind, match.entity, *response.mutable_entities());
    if (entity != nullptr && std::ranges::count(names, Quoted(entity->name())) == 0)
      names.push_back(Quoted(entity->name()));
  }
  if (request.allow_typos() && !names.empty()) return absl::OkStatus();
  return NotFound("no {}{} match {}; {}", only ? KindName(*only) : "items, users or tags",
                  presenter.is_restricted() ? " that pass the filter" : "", Quoted(query),
                  names.empty() ? "try the start of one word of the name"
                                : fmt::format("did you mean {}?", Join(names, ", ")));
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::LookupRequest& request,
                    v1::LookupResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  const std::string_view query = Trim(request.query());
  if (query.empty()) return InvalidArgument("query is empty; give an id, or the start of a name");
  RETURN_IF_ERROR(CheckLength("query", query.size(), kMaxIdBytes, "bytes"));
  ASSIGN_OR_RETURN(const std::optional<Kind> only, ReadKind(request.kind()));
  ASSIGN_OR_RETURN(const uint32_t page_size, ReadPageSize(request.page_size()));
  const std::string list = fmt::format("{} {}", static_cast<int>(request.kind()), query);
  ASSIGN_OR_RETURN(PagePlace place, DecodePageToken(snapshot.stamp(), list, request.page_token()));
  if (request.page_token().empty() || place.sequence > snapshot.sequence())
    place.sequence = snapshot.sequence();

  ByKind<Catalog> at_first_page;
  ByKind<const Catalog*> catalogs;
  std::vector<Kind> kinds;
  for (const Kind kind : kAllKinds) {
    if (only.value_or(kind) != kind) continue;
    kinds.push_back(kind);
    catalogs[kind] = &(at_first_page[kind] = snapshot.catalog(kind));
    at_first_page[kind].sequence = place.sequence;
  }
  const NameMatches matches(catalogs, query);
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, kinds));
  PageBytes bytes;
  for (; place.offset < matches.candidates(); ++place.offset) {
    if (place.offset % kMatchesPerStopCheck == 0) RETURN_IF_ERROR(context.stop());
    const std::optional<Match> match = matches[place.offset];
    if (!match || !presenter.visibility(match->kind).Shows(match->entity)) continue;
    if (Size32(response.entities()) == page_size || bytes.is_full()) {
      response.set_next_page_token(EncodePageToken(snapshot.stamp(), list, place));
      break;
    }
    bytes.Add(presenter.Add(match->kind, match->entity, *response.mutable_entities()));
  }
  response.set_index_version(snapshot.version());
  if (!response.entities().empty() || !request.page_token().empty()) return absl::OkStatus();
  return AddNearMatches(presenter, catalogs, only, page_size, request, response);
}

}  // namespace coterie
