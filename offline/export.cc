#include "offline/export.h"

#include <array>
#include <iterator>

#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "offline/row_writer.h"
#include "storage/coi_table.h"
#include "storage/community_tables.h"
#include "storage/index_version.h"
#include "storage/tables.h"

namespace coterie {
namespace {

absl::Status ExportModules(const IndexVersion& version, Kind kind, const RowWriter& out) {
  RETURN_IF_ERROR(Require<ModulesTable>(version, kind, "tree"));
  ASSIGN_OR_RETURN(const Catalog catalog, CatalogTable::Read(version, kind));
  ASSIGN_OR_RETURN(const ModuleTree modules, ModulesTable::Read(version, kind));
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

void WriteVectorRows(const Catalog& catalog, const Matrix& vectors, const RowWriter& out) {
  std::vector<std::string> row = {"id"};
  while (row.size() <= vectors.columns()) row.push_back(fmt::format("x{}", row.size()));
  out.Write({row.begin(), row.end()});
  for (Vertex vertex = 0; vertex < catalog.size(); ++vertex) {
    row.assign(1, std::string(catalog.ids[vertex]));
    for (const float value : vectors[vertex]) row.push_back(fmt::to_string(value));
    out.Write({row.begin(), row.end()});
  }
}

absl::Status ExportEmbeddings(const IndexVersion& version, Kind kind, const RowWriter& out) {
  RETURN_IF_ERROR(Require<EmbeddingTable>(version, kind, "embedding"));
  ASSIGN_OR_RETURN(const Catalog catalog, CatalogTable::Read(version, kind));
  ASSIGN_OR_RETURN(const Matrix vectors, EmbeddingTable::Read(version, kind));
  if (out.as_csv()) {
    WriteVectorRows(catalog, vectors, out);
    return absl::OkStatus();
  }
  out.stream() << vectors.rows() << ' ' << vectors.columns() << '\n';
  for (Vertex vertex = 0; vertex < catalog.size(); ++vertex) {
    // The word2vec format has no quoting, so an id with white space is percent-encoded.
    std::string line(catalog.ids[vertex]);
    if (line.find_first_of(" \t\r\n") != std::string::npos) {
      absl::StrReplaceAll({{"%", "%25"}, {" ", "%20"}, {"\t", "%09"}, {"\r", "%0D"}, {"\n", "%0A"}},
                          &line);
    }
    fmt::format_to(std::back_inserter(line), " {}\n", fmt::join(vectors[vertex], " "));
    out.stream() << line;
  }
  return absl::OkStatus();
}

absl::Status ExportCois(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const CoiData data, CoiTable::Read(version));
  ASSIGN_OR_RETURN(const Catalog users, CatalogTable::Read(version, Kind::kUsers));
  std::vector<std::string> row = {"id"};
  while (row.size() <= data.levels.size()) row.push_back(fmt::format("level_{}", row.size()));
  out.Write({row.begin(), row.end()});
  for (Vertex user = 0; user < users.size(); ++user) {
    row.assign(1, std::string(users.ids[user]));
    for (uint32_t level = 0; level < data.levels.size(); ++level)
      row.push_back(
          CommunityName{CoiFamily(level), data.serials[level][data.levels[level].cluster_of[user]]}
              .ToString());
    out.Write({row.begin(), row.end()});
  }
  return absl::OkStatus();
}

absl::Status ExportCoiGraph(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const CoiData data, CoiTable::Read(version));
  ASSIGN_OR_RETURN(const Catalog users, CatalogTable::Read(version, Kind::kUsers));
  out.Write({"source", "target", "weight"});
  for (Vertex user = 0; user < users.size(); ++user) {
    for (const Arc& arc : data.similarity[user]) {
      if (user < arc.target)
        out.Write({users.ids[user], users.ids[arc.target], fmt::to_string(arc.weight)});
    }
  }
  return absl::OkStatus();
}

absl::Status ExportMembers(const IndexVersion& version, const CommunityFamily& family,
                           std::string_view column, const RowWriter& out) {
  ASSIGN_OR_RETURN(const CommunityTables tables, CommunityTables::Read(version, family));
  ByKind<Catalog> catalogs;
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(catalogs[kind], CatalogTable::Read(version, kind));
  }
  out.Write({"community", column, "id"});
  for (uint32_t community = 0; community < tables.size(); ++community) {
    const std::string name = tables.names[community];
    for (size_t part = 0; part < family.parts.size(); ++part) {
      ASSIGN_OR_RETURN(const std::vector<Arc> members, tables.parts[part].members.Get(community));
      for (const Arc& member : members) {
        out.Write(
            {name, family.parts[part].name, catalogs[family.parts[part].kind].ids[member.target]});
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ExportOverlap(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  if (!CommunityTables::AreIn(version, OverlapFamily()))
    return MissingStage(version.manifest, "overlap");
  return ExportMembers(version, OverlapFamily(), "kind", out);
}

template <bool kPerfect>
absl::Status ExportCoCited(const IndexVersion& version, Kind kind, const RowWriter& out) {
  const CommunityFamily family = CoCitedFamily(kind, kPerfect);
  if (!CommunityTables::AreIn(version, family))
    return MissingStage(version.manifest, "cocited", kind);
  return ExportMembers(version, family, "role", out);
}

struct Exporter {
  std::string_view name;
  absl::Status (*write)(const IndexVersion&, Kind, const RowWriter&);
  Kind (*default_graph)(const IndexVersion&) = DefaultGraph;
};
constexpr std::array kExporters = {
    Exporter{"modules", ExportModules},
    Exporter{"embeddings", ExportEmbeddings},
    Exporter{"coi", ExportCois},
    Exporter{"coi-graph", ExportCoiGraph},
    Exporter{"overlap", ExportOverlap},
    Exporter{"cocited", ExportCoCited<false>, DefaultCoCitedGraph},
    Exporter{"cocited-perfect", ExportCoCited<true>, DefaultCoCitedGraph}};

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
      return exporter.write(version, options.graph.value_or(exporter.default_graph(version)),
                            RowWriter(out, options.as_csv));
  }
  return InvalidArgument("there is no table {}; choose from {}", Quoted(options.table),
                         Join(ExportNames(), ", "));
}

}  // namespace coterie
