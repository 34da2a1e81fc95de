#include "common/base/sequences.h"
#include "coterie/v1/lookup.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/lookup/name_matches.h"
#include "server/query/presenter.h"
#include "server/query/token.h"

namespace coterie {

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
  for (const Kind kind : kAllKinds) {
    if (only.value_or(kind) != kind) continue;
    catalogs[kind] = &(at_first_page[kind] = snapshot.catalog(kind));
    at_first_page[kind].sequence = place.sequence;
  }
  const NameMatches matches(catalogs, query);
  Presenter presenter(snapshot);
  for (; place.offset < matches.candidates(); ++place.offset) {
    const std::optional<Match> match = matches[place.offset];
    if (!match || !presenter.visibility(match->kind).Shows(match->entity)) continue;
    if (Size32(response.entities()) == page_size) {
      response.set_next_page_token(EncodePageToken(snapshot.stamp(), list, place));
      break;
    }
    presenter.Add(match->kind, match->entity, *response.mutable_entities());
  }
  response.set_index_version(snapshot.version());
  if (!response.entities().empty() || !request.page_token().empty()) return absl::OkStatus();

  std::vector<std::string> names;
  for (const Match& match : NearMatches(catalogs, query, std::min(page_size, 5U))) {
    if (presenter.Add(match.kind, match.entity, *response.mutable_entities()) == nullptr) continue;
    const std::string name = Quoted(snapshot.catalog(match.kind).name(match.entity));
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  if (request.allow_typos() && !names.empty()) return absl::OkStatus();
  return NotFound("no {} match {}; {}", only ? KindName(*only) : "items, users or tags",
                  Quoted(query),
                  names.empty() ? "try the start of one word of the name"
                                : fmt::format("did you mean {}?", Join(names, ", ")));
}

}  // namespace coterie
