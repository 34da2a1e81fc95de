#include "client/cli/entities.h"

#include <span>
#include <vector>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "common/base/folding.h"
#include "common/base/status.h"

namespace coterie {

namespace {

std::vector<TextTable::Column> WithAttributes(std::vector<TextTable::Column> columns,
                                              std::span<const std::string> attributes) {
  for (const std::string& name : attributes) columns.push_back({absl::AsciiStrToUpper(name)});
  return columns;
}

std::string AttributeCell(const google::protobuf::Value& value) {
  if (value.has_number_value()) return fmt::to_string(value.number_value());
  std::vector<std::string> texts;
  if (value.has_string_value()) texts.push_back(value.string_value());
  for (const auto& entry : value.list_value().values()) texts.push_back(entry.string_value());
  return FitList(texts, 40);
}

}  // namespace

EntityTable::EntityTable(std::vector<TextTable::Column> columns,
                         const google::protobuf::RepeatedPtrField<std::string>& attributes)
    : attributes_(attributes.begin(), attributes.end()),
      table_(WithAttributes(std::move(columns), attributes_)) {}

void EntityTable::AddRow(std::vector<std::string> cells, const v1::Entity& entity) {
  const auto& values = entity.attributes().fields();
  for (const std::string& name : attributes_)
    cells.push_back(values.contains(name) ? AttributeCell(values.at(name)) : "");
  table_.AddRow(cells);
  is_empty_ = false;
}

std::string KindWord(v1::EntityKind kind) {
  const std::string& name = v1::EntityKind_Name(kind);
  return absl::AsciiStrToLower(name.substr(name.rfind('_') + 1));
}

absl::StatusOr<v1::Entity> Resolve(const Client& client, v1::EntityKind kind,
                                   const std::string& id_or_name) {
  v1::LookupRequest request;
  request.set_query(id_or_name);
  request.set_kind(kind);
  request.set_page_size(5);
  request.set_allow_typos(true);
  const absl::StatusOr<v1::LookupResponse> response = client.Lookup(request);
  if (absl::IsNotFound(response.status())) {
    return NotFound("no {} has the id or name {}; search with `coterie lookup`", KindWord(kind),
                    Quoted(id_or_name));
  }
  RETURN_IF_ERROR(response.status());

  std::vector<v1::Entity> namesakes;
  std::vector<std::string> suggestions;
  for (const v1::Entity& entity : response->entities()) {
    if (entity.id() == id_or_name) return entity;
    if (FoldForSearch(entity.name()) == FoldForSearch(id_or_name)) namesakes.push_back(entity);
    suggestions.push_back(
        entity.name() == entity.id()
            ? Quoted(entity.id())
            : fmt::format("{} (id {})", Quoted(entity.name()), Shorten(entity.id(), 40)));
  }
  if (namesakes.size() == 1) return namesakes.front();
  if (namesakes.empty()) {
    return NotFound("no {} has the id or name {}; did you mean {}?", KindWord(kind),
                    Quoted(id_or_name), Join(suggestions, ", "));
  }
  suggestions.resize(namesakes.size());
  return InvalidArgument("more than one {} is named {}; give the id of {}", KindWord(kind),
                         Quoted(id_or_name), Join(suggestions, " or "));
}

absl::StatusOr<std::string> ResolveId(const Client& client, v1::EntityKind kind,
                                      const std::string& id_or_name) {
  ASSIGN_OR_RETURN(const v1::Entity entity, Resolve(client, kind, id_or_name));
  return entity.id();
}

absl::StatusOr<v1::VertexNeed> ResolveItems(const Client& client,
                                            const std::vector<std::string>& typed) {
  v1::VertexNeed items;
  for (const std::string& item : typed) {
    ASSIGN_OR_RETURN(*items.add_entries()->mutable_id(),
                     ResolveId(client, v1::ENTITY_KIND_ITEM, item));
  }
  return items;
}

absl::StatusOr<v1::EntityKind> VertexKind(const Client& client, v1::Graph graph) {
  bool is_users = graph == v1::GRAPH_USERS;
  if (graph == v1::GRAPH_UNSPECIFIED) {
    ASSIGN_OR_RETURN(const v1::GetIndexInfoResponse info, client.GetIndexInfo());
    is_users = !info.manifest().graphs().empty() && info.manifest().graphs(0).name() == "users";
  }
  return is_users ? v1::ENTITY_KIND_USER : v1::ENTITY_KIND_ITEM;
}

std::string FitList(const std::vector<std::string>& names, size_t width) {
  std::string list;
  for (const std::string& name : names) {
    const std::string longer = list.empty() ? Shorten(name, width) : list + ", " + Printable(name);
    if (DisplayWidth(longer) > width) break;
    list = longer;
  }
  return list;
}

std::string Percent(double share) {
  if (share == 0) return "-";
  return share < 0.005 ? "<1%" : fmt::format("{:.0f}%", 100 * share);
}

std::string CommunityTotal(uint32_t total, bool has_more) {
  return fmt::format("\n{} {}{}\n", WithCommas(total), total == 1 ? "community" : "communities",
                     has_more ? "; --all lists all" : "");
}

}  // namespace coterie
