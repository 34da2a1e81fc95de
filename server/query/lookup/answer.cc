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

// One request. Its sources are those of `kinds_`, and then any classes.
class NameSearch {
 public:
  explicit NameSearch(const QueryContext& context)
      : context_(context), presenter_(context.snapshot) {}

  // `sequence` is that of the first page.
  absl::Status Read(const v1::LookupRequest& request, Sequence sequence) {
    const Snapshot& snapshot = context_.snapshot;
    const bool wants_classes = request.kind() == v1::ENTITY_KIND_CLASS;
    ASSIGN_OR_RETURN(const std::optional<Kind> only,
                     ReadKind(wants_classes ? v1::ENTITY_KIND_UNSPECIFIED : request.kind()));
    for (const Kind kind : kAllKinds) {
      if (only.value_or(kind) != kind || wants_classes) continue;
      kinds_.push_back(kind);
      at_first_page_[kind] = snapshot.catalog(kind);
      at_first_page_[kind].sequence = sequence;
      sources_.push_back({&at_first_page_[kind], RankOf(kind)});
    }
    if (wants_classes && !request.filter().empty())
      return InvalidArgument("classes have no fields; leave filter out");
    classes_ = snapshot.stored()->tables.attributes[Kind::kItems].Find(kClassField);
    if (!only && request.filter().empty() && classes_) {
      sources_.push_back({&snapshot.stored()->tables.classes,
                          [this](uint32_t number) { return kNone - 1 - Size32(ItemsOf(number)); }});
      excluded_ = {request.exclude_ids().begin(), request.exclude_ids().end()};
      only_ = {request.only_ids().begin(), request.only_ids().end()};
    }
    noun_ = wants_classes ? "classes" : (only ? KindName(*only) : "items, users, tags or classes");
    return presenter_.Read(request, kinds_);
  }

  // With as few typos as give enough, up to `most_typos`.
  absl::StatusOr<NameMatches> Find(std::string_view query, uint32_t most_typos) const {
    for (uint32_t typos = 0;; ++typos) {
      NameMatches matches(sources_, query, typos);
      uint32_t wanted =
          typos == 0 && !matches.has_whole_match() ? LookupSettings::kEnoughWithoutTypos : 1;
      for (uint32_t i = 0; i < matches.candidates() && wanted > 0 && typos < most_typos; ++i) {
        if (i % kMatchesPerStopCheck == 0) RETURN_IF_ERROR(context_.stop());
        wanted -= Shows(matches[i]) ? 1 : 0;
      }
      if (wanted == 0 || typos == most_typos) return matches;
    }
  }

  // Returns whether there are more, and then leaves `offset` at the next.
  absl::StatusOr<bool> Write(NameMatches& matches, uint32_t& offset, uint32_t count,
                             EntityList& list) const {
    for (PageBytes bytes; offset < matches.candidates(); ++offset) {
      if (offset % kMatchesPerStopCheck == 0) RETURN_IF_ERROR(context_.stop());
      const std::optional<Match> match = matches[offset];
      if (!Shows(match)) continue;
      if (Size32(list) == count || bytes.is_full()) return true;
      if (match->source < kinds_.size()) {
        bytes.Add(presenter_.Add(kinds_[match->source], match->entity, list));
        continue;
      }
      v1::Entity& out = *list.Add();
      out.mutable_id()->assign(sources_.back().catalog->id(match->entity));
      out.set_name(out.id());
      out.set_kind(v1::ENTITY_KIND_CLASS);
    }
    return false;
  }

  absl::Status NoMatch(std::string_view query, const EntityList& near) const {
    std::vector<std::string> names;
    for (const v1::Entity& entity : near) {
      if (std::ranges::count(names, Quoted(entity.name())) == 0)
        names.push_back(Quoted(entity.name()));
    }
    return NotFound("no {}{} match {}; {}", noun_,
                    presenter_.is_restricted() ? " that pass the filter" : "", Quoted(query),
                    names.empty() ? "try the start of one word of the name"
                                  : fmt::format("did you mean {}?", Join(names, ", ")));
  }

 private:
  std::function<uint32_t(uint32_t)> RankOf(Kind kind) const {
    const ServedTables& tables = context_.snapshot.stored()->tables;
    if (kind == Kind::kTags) return [&tables](uint32_t tag) { return tables.tag_ranks[tag]; };
    if (!tables.graphs[kind].ok()) return std::identity();
    return [&graph = tables.graphs[kind]->graph](uint32_t entity) {
      return graph.popularity_ranks[graph.order.position(entity)];
    };
  }

  PackedInts ItemsOf(uint32_t class_number) const {
    return classes_->HoldersOf({class_number, class_number + 1});
  }

  // A class is gone with its last item.
  bool Shows(const std::optional<Match>& match) const {
    if (!match) return false;
    if (match->source < kinds_.size())
      return presenter_.visibility(kinds_[match->source]).Shows(match->entity);
    const std::string_view id = sources_.back().catalog->id(match->entity);
    if (std::ranges::count(excluded_, id) > 0 ||
        (!only_.empty() && std::ranges::count(only_, id) == 0))
      return false;
    const Catalog& catalog = context_.snapshot.catalog(Kind::kItems);
    bool has_item = false;
    for (const uint32_t item : ItemsOf(match->entity)) {
      has_item = !catalog.is_removed(item);
      if (has_item) break;
    }
    return has_item;
  }

  const QueryContext& context_;
  Presenter presenter_;
  std::vector<Kind> kinds_;
  ByKind<Catalog> at_first_page_;
  std::vector<NameSource> sources_;
  std::optional<AttributeColumn> classes_;
  std::vector<std::string_view> excluded_;
  std::vector<std::string_view> only_;
  std::string_view noun_;
};

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::LookupRequest& request,
                    v1::LookupResponse& response) {
  constexpr uint32_t kSuggestedNames = 5;
  const Snapshot& snapshot = context.snapshot;
  const std::string_view query = Trim(request.query());
  if (query.empty()) return InvalidArgument("query is empty; give an id, or the start of a name");
  RETURN_IF_ERROR(CheckLength("query", query.size(), kMaxIdBytes, "bytes"));
  ASSIGN_OR_RETURN(const uint32_t page_size, ReadPageSize(request.page_size()));
  const std::string list = fmt::format("{} {}", static_cast<int>(request.kind()), query);
  ASSIGN_OR_RETURN(PagePlace place, DecodePageToken(snapshot.stamp(), list, request.page_token()));
  if (request.page_token().empty() || place.sequence > snapshot.sequence())
    place.sequence = snapshot.sequence();

  NameSearch search(context);
  RETURN_IF_ERROR(search.Read(request, place.sequence));
  ASSIGN_OR_RETURN(NameMatches matches,
                   search.Find(query, request.allow_typos() ? WordPattern::kMaxTypos : 0));
  ASSIGN_OR_RETURN(const bool has_more,
                   search.Write(matches, place.offset, page_size, *response.mutable_entities()));
  if (has_more) response.set_next_page_token(EncodePageToken(snapshot.stamp(), list, place));
  response.set_index_version(snapshot.version());
  if (!response.entities().empty() || !request.page_token().empty()) return absl::OkStatus();
  if (!request.allow_typos()) {
    ASSIGN_OR_RETURN(matches, search.Find(query, WordPattern::kMaxTypos));
    RETURN_IF_ERROR(
        search.Write(matches, place.offset = 0, kSuggestedNames, *response.mutable_entities())
            .status());
  }
  return search.NoMatch(query, response.entities());
}

}  // namespace coterie
