#include "server/query/presenter.h"

#include <algorithm>

#include "common/base/near_words.h"
#include "common/filter/parser.h"
#include "common/messages/attribute_messages.h"

namespace coterie {
namespace {

constexpr size_t kMaxIdsOfAList = 10'000;

std::vector<uint32_t> KnownAmong(const Presenter::Strings& ids, const Catalog& catalog) {
  std::vector<uint32_t> known;
  for (const std::string& id : ids) {
    if (const std::optional<uint32_t> entity = catalog.Find(id)) known.push_back(*entity);
  }
  return known;
}

std::vector<const Comparison*> ComparisonsOf(const Filter& filter) {
  std::vector<const Comparison*> comparisons;
  for (std::vector waiting = {&filter}; !waiting.empty();) {
    const Filter& next = *waiting.back();
    waiting.pop_back();
    if (next.type == Filter::Type::kComparison) comparisons.push_back(&next.comparison);
    for (const Filter& operand : next.operands) waiting.push_back(&operand);
  }
  std::ranges::sort(comparisons, {}, &Comparison::position);
  return comparisons;
}

// The cause and the cure, if none of `kinds` has the field.
std::optional<std::string> UnknownField(const Snapshot& snapshot, std::span<const Kind> kinds,
                                        std::string_view field) {
  if (std::ranges::any_of(kinds, [&](Kind kind) { return snapshot.fields(kind).Has(field); }))
    return std::nullopt;
  std::vector<std::string> known;
  std::vector<std::string> kind_names;
  for (const Kind kind : kinds) {
    std::ranges::copy(snapshot.fields(kind).Names(), std::back_inserter(known));
    kind_names.emplace_back(KindName(kind));
  }
  SortUnique(known);
  return fmt::format(
      "{} have no field {}; the nearest are {}, and --items-attributes, --users-attributes or a "
      "live change adds one",
      Join(kind_names, " and "), Quoted(field), NearWords(field, known));
}

}  // namespace

Presenter::Presenter(const Snapshot& snapshot) : snapshot_(snapshot) {
  for (const Kind kind : kAllKinds) {
    catalogs_[kind] = &snapshot.catalog(kind);
    visibility_[kind] = Visibility(*catalogs_[kind]);
  }
}

absl::Status Presenter::ReadFilter(std::string_view field, std::string_view text,
                                   const std::vector<Kind>& kinds, Scope scope) {
  if (text.empty()) return absl::OkStatus();
  const absl::StatusOr<Filter> filter = ParseFilter(text);
  if (!filter.ok()) return At(field, filter.status());
  if (filter->is_blank()) return absl::OkStatus();
  std::vector<std::string_view> attributes;
  for (const Comparison* const comparison : ComparisonsOf(*filter)) {
    if (const auto mistake = UnknownField(snapshot_, kinds, comparison->field))
      return At(field, FilterError(comparison->position, *mistake));
    if (comparison->field != kIdField) attributes.emplace_back(comparison->field);
  }
  for (const Kind kind : kinds) {
    const EntityFields fields = snapshot_.fields(kind);
    if (scope == Scope::kEveryKind || attributes.empty() ||
        std::ranges::any_of(attributes, [&](std::string_view name) { return fields.Has(name); }))
      visibility_[kind].Restrict(Matcher(*filter, fields));
  }
  is_restricted_ = true;
  return absl::OkStatus();
}

absl::Status Presenter::ReadIds(const Strings& excluded, const Strings& only,
                                const std::vector<Kind>& kinds, Scope scope) {
  RETURN_IF_ERROR(CheckLength("exclude_ids", excluded.size(), kMaxIdsOfAList, "ids"));
  RETURN_IF_ERROR(CheckLength("only_ids", only.size(), kMaxIdsOfAList, "ids"));
  is_restricted_ |= !excluded.empty() || !only.empty();
  ByKind<std::vector<uint32_t>> kept;
  for (const Kind kind : kinds) {
    for (const uint32_t entity : KnownAmong(excluded, *catalogs_[kind]))
      visibility_[kind].Exclude(entity);
    kept[kind] = KnownAmong(only, *catalogs_[kind]);
    keeps_any_ |= !kept[kind].empty();
  }
  if (only.empty()) return absl::OkStatus();
  const auto is_community = [&](const std::string& id) {
    return snapshot_.communities().Find(id).has_value();
  };
  const bool is_for_all =
      scope == Scope::kEveryKind || (!keeps_any_ && std::ranges::none_of(only, is_community));
  for (const Kind kind : kinds) {
    if (is_for_all || !kept[kind].empty()) visibility_[kind].KeepOnly(std::move(kept[kind]));
  }
  return absl::OkStatus();
}

absl::Status Presenter::ReadAttributes(const Strings& names) {
  RETURN_IF_ERROR(CheckLength("attributes", names.size(), kMaxAttributesAtOnce, "names"));
  for (const std::string& name : names) {
    if (const auto mistake = UnknownField(snapshot_, kGraphKinds, name))
      return InvalidArgument("attributes: {}", *mistake);
    for (const Kind kind : kGraphKinds) {
      if (snapshot_.fields(kind).Has(name)) attributes_[kind].push_back(name);
    }
  }
  return absl::OkStatus();
}

void Presenter::WriteAttributes(Kind kind, uint32_t entity, google::protobuf::Struct& out) const {
  const EntityFields fields = snapshot_.fields(kind);
  for (const std::string& name : attributes_[kind]) {
    if (const std::optional<AttributeValue> value = fields.Get(entity, name))
      (*out.mutable_fields())[name] = ToMessage(*value);
  }
  bytes_written_ += out.ByteSizeLong();
}

void Presenter::AddTagLabels(std::span<const Arc> tags, size_t count, EntityList& list) const {
  for (size_t i = 0; i < tags.size() && std::cmp_less(list.size(), count); ++i) {
    if (!snapshot_.hidden().tags[tags[i].target]) Add(Kind::kTags, tags[i].target, list);
  }
}

void Presenter::AddFirst(Kind kind, std::span<const Arc> arcs, size_t count,
                         EntityList& list) const {
  const int end = list.size() + static_cast<int>(std::min(count, arcs.size()));
  list.Reserve(end);
  for (size_t i = 0; i < arcs.size() && list.size() < end; ++i) Add(kind, arcs[i].target, list);
}

}  // namespace coterie
