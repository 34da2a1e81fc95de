#include "offline/export/export.h"

#include <array>
#include <iterator>

#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "offline/export/export_communities.h"
#include "offline/export/export_inputs.h"
#include "offline/export/row_writer.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"
#include "storage/versions/index_version.h"

namespace coterie {
namespace {

std::vector<Arc> ByTarget(std::span<const Arc> arcs) {
  std::vector<Arc> sorted(arcs.begin(), arcs.end());
  std::ranges::sort(sorted, {}, &Arc::target);
  return sorted;
}

absl::Status ExportModules(const IndexVersion& version, Kind kind, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  ASSIGN_OR_RETURN(const ModuleTree modules, ReadModules(version, kind));
  std::vector<std::string> paths(modules.size());
  std::vector<uint32_t> children(modules.size());
  for (Module module = 1; module < modules.size(); ++module) {
    const Module parent = modules.parents[module];
    paths[module] =
        fmt::format("{}{}{}", paths[parent], parent == 0 ? "" : ":", ++children[parent]);
  }
  out.Write({"id", "path"});
  for (Vertex vertex = 0; vertex < catalog.size(); ++vertex) {
    out.Write({catalog.ids[vertex], paths[modules.module_of[vertex]]});
  }
  return absl::OkStatus();
}

void WriteVectorRow(const Catalog& catalog, Vertex vertex, std::span<const float> vector,
                    const RowWriter& out) {
  std::vector<std::string> row = {"id"};
  if (vertex == 0) {
    while (row.size() <= vector.size()) row.push_back(fmt::format("x{}", row.size()));
    out.Write({row.begin(), row.end()});
  }
  row.assign(1, std::string(catalog.ids[vertex]));
  for (const float value : vector) row.push_back(fmt::to_string(value));
  out.Write({row.begin(), row.end()});
}

void WriteWord2VecLine(std::string_view id, std::span<const float> vector, std::ostream& out) {
  // The format has no quoting, so an id with white space is percent-encoded.
  std::string line(id);
  if (line.find_first_of(" \t\r\n") != std::string::npos) {
    absl::StrReplaceAll({{"%", "%25"}, {" ", "%20"}, {"\t", "%09"}, {"\r", "%0D"}, {"\n", "%0A"}},
                        &line);
  }
  fmt::format_to(std::back_inserter(line), " {}\n", fmt::join(vector, " "));
  out << line;
}

absl::Status ExportEmbeddings(const IndexVersion& version, Kind kind, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  return ForEachVector(version, kind, [&](Vertex vertex, std::span<const float> vector) {
    if (out.as_csv()) return WriteVectorRow(catalog, vertex, vector, out);
    if (vertex == 0) out.stream() << catalog.size() << ' ' << vector.size() << '\n';
    WriteWord2VecLine(catalog.ids[vertex], vector, out.stream());
  });
}

absl::Status ExportItemVectors(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  if (out.as_csv())
    return InvalidArgument("item-vectors are in word2vec's text format; leave out --format");
  ASSIGN_OR_RETURN(const Catalog items, ReadCatalog(version, Kind::kItems));
  ASSIGN_OR_RETURN(const GivenVectors given, ReadGivenVectors(version));
  out.stream() << given.by_item.entries.size() / std::max(1U, given.width()) << ' '
               << given.dimensions << '\n';
  for (uint32_t item = 0; item < given.by_item.size(); ++item) {
    if (!given.by_item[item].empty())
      WriteWord2VecLine(items.ids[item], given.by_item[item].first(given.dimensions), out.stream());
  }
  return absl::OkStatus();
}

absl::Status ExportCois(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const CoiIndex data, ReadCois(version));
  ASSIGN_OR_RETURN(const Catalog users, ReadCatalog(version, Kind::kUsers));
  std::vector<std::string> row = {"id"};
  while (row.size() <= data.levels.size()) row.push_back(fmt::format("level_{}", row.size()));
  out.Write({row.begin(), row.end()});
  for (Vertex user = 0; user < users.size(); ++user) {
    row.assign(1, std::string(users.ids[user]));
    for (const CoiLevel& level : data.levels) row.push_back(level.names[level.coi_of[user]]);
    out.Write({row.begin(), row.end()});
  }
  return absl::OkStatus();
}

absl::Status ExportCoiGraph(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const CoiIndex data, ReadCois(version));
  ASSIGN_OR_RETURN(const Catalog users, ReadCatalog(version, Kind::kUsers));
  out.Write({"source", "target", "weight"});
  for (Vertex user = 0; user < users.size(); ++user) {
    for (const Arc& arc : ByTarget(data.similarity[user])) {
      if (user < arc.target)
        out.Write({users.ids[user], users.ids[arc.target], fmt::to_string(arc.weight)});
    }
  }
  return absl::OkStatus();
}

using GraphChoice = Kind (*)(const IndexVersion&, std::optional<Kind> asked);

template <Kind (*kDefault)(const IndexVersion&)>
Kind AskedOr(const IndexVersion& version, std::optional<Kind> asked) {
  return asked.value_or(kDefault(version));
}

template <Kind kKind>
Kind Only(const IndexVersion& /*version*/, std::optional<Kind> /*asked*/) {
  return kKind;
}

struct Exporter {
  std::string_view name;
  absl::Status (*write)(const IndexVersion&, Kind, const RowWriter&);
  GraphChoice graph = AskedOr<DefaultGraph>;
};
constexpr std::array kExporters = {
    Exporter{"communities", ExportCommunities},
    Exporter{"memberships", ExportMemberships},
    Exporter{"community-events", ExportCommunityEvents},
    Exporter{"modules", ExportModules},
    Exporter{"embeddings", ExportEmbeddings},
    Exporter{"coi", ExportCois},
    Exporter{"coi-graph", ExportCoiGraph},
    Exporter{"overlap", ExportOverlap},
    Exporter{"cocited", ExportCoCited, AskedOr<DefaultCoCitedGraph>},
    Exporter{"cocited-perfect", ExportPerfect, AskedOr<DefaultCoCitedGraph>},
    Exporter{"links", ExportLinks, Only<Kind::kUsers>},
    Exporter{"item-links", ExportLinks, Only<Kind::kItems>},
    Exporter{"interests", ExportInterests},
    Exporter{"taggings", ExportTaggings},
    Exporter{"users", ExportEntities, Only<Kind::kUsers>},
    Exporter{"items", ExportEntities, Only<Kind::kItems>},
    Exporter{"tags", ExportEntities, Only<Kind::kTags>},
    Exporter{"taxonomy", ExportTaxonomy},
    Exporter{"item-classes", ExportItemClasses},
    Exporter{"item-vectors", ExportItemVectors}};

}  // namespace

std::vector<std::string> ExportNames() {
  std::vector<std::string> names;
  names.reserve(kExporters.size());
  for (const Exporter& exporter : kExporters) names.emplace_back(exporter.name);
  return names;
}

absl::Status Export(const IndexVersion& version, const ExportOptions& options, std::ostream& out) {
  for (const Exporter& exporter : kExporters) {
    if (exporter.name == options.table)
      return exporter.write(version, exporter.graph(version, options.graph),
                            RowWriter(out, options.as_csv));
  }
  return InvalidArgument("there is no table {}; choose from {}", Quoted(options.table),
                         Join(ExportNames(), ", "));
}

}  // namespace coterie
