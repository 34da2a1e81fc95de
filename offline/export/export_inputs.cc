#include "offline/export/export_inputs.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "fmt/format.h"

#include "common/base/sequences.h"
#include "common/base/status.h"
#include "offline/ingest/syntax/attribute_cells.h"
#include "offline/ingest/syntax/exact_rows.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

// Writes one input table, starting with its header.
class InputWriter {
 public:
  InputWriter(InputTable table, const RowWriter& out, const std::vector<std::string>& further = {})
      : schema_(SchemaOf(table)), header_(ExportedColumns(schema_)), out_(out) {
    header_.insert(header_.end(), further.begin(), further.end());
    out_.Write({header_.begin(), header_.end()});
  }

  void Write(const std::vector<std::string_view>& fields, bool must_be_exact = false) const {
    if (!out_.as_csv() && (must_be_exact || NeedsExactRow(fields, header_, schema_))) {
      out_.WriteQuoted(fields);
    } else {
      out_.Write(fields);
    }
  }

 private:
  const Schema& schema_;
  std::vector<std::string> header_;
  const RowWriter& out_;
};

// Repeated rows can add up to more than one row may have.
std::string WeightText(const Arc& arc) {
  return fmt::to_string(std::min(arc.weight, static_cast<float>(kMaxWeight)));
}

// Classes are numbered as they are first met, so their numbers are no lasting order.
std::vector<std::string_view> SortedClassNames(std::span<const Arc> classes,
                                               const StringArray& names) {
  std::vector<std::string_view> sorted;
  for (const Arc& arc : classes) sorted.push_back(names[arc.target]);
  std::ranges::sort(sorted);
  return sorted;
}

CellType TypeOfColumn(const AttributeColumn& column) {
  if (!column.numbers().empty())
    return column.texts().empty() ? CellType::kNumber : CellType::kJson;
  if (!column.has_lists()) return CellType::kText;
  const auto is_list = [&](uint32_t entity) { return column.IsList(entity); };
  return std::ranges::all_of(column.HoldersOf(column.all()), is_list) ? CellType::kList
                                                                      : CellType::kJson;
}

InputTable TableOfEntities(Kind kind) {
  if (kind == Kind::kTags) return InputTable::kTags;
  return kind == Kind::kItems ? InputTable::kItems : InputTable::kUsers;
}

}  // namespace

absl::Status ExportLinks(const IndexVersion& version, Kind kind, const RowWriter& out) {
  RETURN_IF_ERROR(RequireInputs(version));
  const absl::StatusOr<GivenLinks> stored = ReadLinks(version, kind);
  RETURN_IF_ERROR(UnlessAbsent(stored));
  const GivenLinks links = stored.value_or(GivenLinks());
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  const bool is_undirected = links.is_undirected != 0 && !links.arcs.entries.empty();
  std::vector<std::string> further;
  if (is_undirected) further.emplace_back(kDirectionColumn);
  const InputWriter table(kind == Kind::kItems ? InputTable::kItemLinks : InputTable::kLinks, out,
                          further);
  for (Vertex source = 0; source < links.arcs.size(); ++source) {
    for (const Arc& arc : links.arcs[source]) {
      if (!is_undirected) {
        table.Write({catalog.ids[source], catalog.ids[arc.target], WeightText(arc)});
      } else if (source < arc.target) {
        table.Write({catalog.ids[source], catalog.ids[arc.target], WeightText(arc), "undirected"});
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ExportInterests(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  RETURN_IF_ERROR(RequireInputs(version));
  const absl::StatusOr<Interests> stored = ReadInterests(version);
  RETURN_IF_ERROR(UnlessAbsent(stored));
  const Interests interests = stored.value_or(Interests());
  ASSIGN_OR_RETURN(const ByKind<Catalog> catalogs, ReadCatalogs(version));
  ASSIGN_OR_RETURN(const Reactions reactions, ReadReactions(version));
  const bool has_reactions = !reactions.entries.empty();
  const InputWriter table(
      InputTable::kInterests, out,
      has_reactions ? std::vector<std::string>{"time", "feedback"} : std::vector<std::string>());
  for (uint32_t user = 0; user < interests.size(); ++user) {
    std::vector<Arc> items(interests[user].begin(), interests[user].end());
    for (const Reaction& reaction : reactions.RowOrEmpty(user)) {
      if (reaction.is_passed_over()) items.push_back({reaction.target, 0});
    }
    std::ranges::sort(items, {}, &Arc::target);
    for (const Arc& item : items) {
      const Feedback feedback =
          FeedbackOf(item.weight, ReactionTo(reactions.RowOrEmpty(user), item.target));
      const std::string weight = WeightText(item);
      const std::string time = feedback.time() != kNoTime ? FormatTime(feedback.time()) : "";
      std::vector fields = {catalogs[Kind::kUsers].ids[user],
                            catalogs[Kind::kItems].ids[item.target], std::string_view(weight)};
      if (has_reactions) fields.insert(fields.end(), {time, NameOf(feedback.sense)});
      table.Write(fields);
    }
  }
  return absl::OkStatus();
}

absl::Status ExportTaggings(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  ASSIGN_OR_RETURN(const ByKind<Catalog> catalogs, ReadCatalogs(version));
  const Catalog& tags = catalogs[Kind::kTags];
  const InputWriter table(InputTable::kTaggings, out);
  for (const Tagging& tagging : descriptions.taggings) {
    const uint32_t tag = Number(tagging.tag);
    const bool is_id_of_another = tags.ids.Find(tags.name(tag)).value_or(tag) != tag;
    table.Write({catalogs[Kind::kUsers].ids[Number(tagging.user)],
                 catalogs[Kind::kItems].ids[Number(tagging.item)], tags.name(tag)},
                /*must_be_exact=*/is_id_of_another);
  }
  return absl::OkStatus();
}

absl::Status ExportEntities(const IndexVersion& version, Kind kind, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  ASSIGN_OR_RETURN(const Attributes attributes, ReadStoredAttributes(version, kind));
  std::vector<std::pair<AttributeColumn, CellType>> columns;
  std::vector<std::string> headings;
  for (uint32_t number = 0; number < attributes.size(); ++number) {
    const AttributeColumn column = attributes[number];
    if (IsReservedName(column.name())) continue;
    columns.emplace_back(column, TypeOfColumn(column));
    headings.push_back(HeadingOf({column.name(), columns.back().second}));
  }
  const InputWriter table(TableOfEntities(kind), out, headings);
  std::vector<std::string> cells(columns.size());
  for (uint32_t entity = 0; entity < catalog.size(); ++entity) {
    std::vector row = {catalog.ids[entity], catalog.names[entity],
                       descriptions.texts[kind][entity]};
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::optional<AttributeValue> value = columns[i].first.Get(entity);
      cells[i] = value ? WriteCell(*value, columns[i].second) : "";
      row.emplace_back(cells[i]);
    }
    table.Write(row);
  }
  return absl::OkStatus();
}

absl::Status ExportTaxonomy(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  const StringArray& names = descriptions.class_names;
  std::vector<bool> needs_row(names.size(), true);
  for (const Arc& used : descriptions.item_classes.entries) needs_row[used.target] = false;
  for (const Arc& parent : descriptions.class_parents.entries) needs_row[parent.target] = true;
  std::vector<uint32_t> order = Iota(names.size());
  std::ranges::sort(order, {}, [&](uint32_t number) { return names[number]; });
  const InputWriter table(InputTable::kTaxonomy, out);
  for (const uint32_t number : order) {
    const std::span<const Arc> parents = descriptions.class_parents[number];
    if (parents.empty() && needs_row[number]) table.Write({names[number], ""});
    for (const std::string_view parent : SortedClassNames(parents, names))
      table.Write({names[number], parent});
  }
  return absl::OkStatus();
}

absl::Status ExportItemClasses(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  ASSIGN_OR_RETURN(const Catalog items, ReadCatalog(version, Kind::kItems));
  const InputWriter table(InputTable::kItemClasses, out);
  for (uint32_t item = 0; item < items.size(); ++item) {
    for (const std::string_view name :
         SortedClassNames(descriptions.item_classes[item], descriptions.class_names))
      table.Write({items.ids[item], name});
  }
  return absl::OkStatus();
}

}  // namespace coterie
