#include "offline/export.h"

#include <array>
#include <iterator>

#include "absl/strings/str_replace.h"
#include "fmt/format.h"

#include "storage/coi_table.h"
#include "storage/community_tables.h"
#include "storage/tables.h"

namespace coterie {
namespace {

// A field of a tab-separated row. It is quoted, as in CSV, only if it would break the row.
std::string Field(std::string_view text) {
  if (text.find_first_of("\t\r\n") == std::string_view::npos && !text.starts_with('"'))
    return std::string(text);
  return '"' + absl::StrReplaceAll(ToAbsl(text), {{"\"", "\"\""}}) + '"';
}

absl::Status ExportModules(const IndexVersion& version, Kind kind, std::ostream& out) {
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
  out << "id\tpath\n";
  for (Vertex vertex = 0; vertex < catalog.size(); ++vertex) {
    out << Field(catalog.ids[vertex]) << '\t' << paths[modules.module_of[vertex]] << '\n';
  }
  return absl::OkStatus();
}

absl::Status ExportEmbeddings(const IndexVersion& version, Kind kind, std::ostream& out) {
  RETURN_IF_ERROR(Require<EmbeddingTable>(version, kind, "embedding"));
  ASSIGN_OR_RETURN(const Catalog catalog, CatalogTable::Read(version, kind));
  ASSIGN_OR_RETURN(const Matrix vectors, EmbeddingTable::Read(version, kind));
  out << vectors.rows() << ' ' << vectors.columns() << '\n';
  for (Vertex vertex = 0; vertex < catalog.size(); ++vertex) {
    // The word2vec format has no quoting, so an id with white space is percent-encoded.
    std::string line(catalog.ids[vertex]);
    if (line.find_first_of(" \t\r\n") != std::string::npos) {
      absl::StrReplaceAll({{"%", "%25"}, {" ", "%20"}, {"\t", "%09"}, {"\r", "%0D"}, {"\n", "%0A"}},
                          &line);
    }
    fmt::format_to(std::back_inserter(line), " {}\n", fmt::join(vectors[vertex], " "));
    out << line;
  }
  return absl::OkStatus();
}

absl::Status ExportCois(const IndexVersion& version, Kind /*kind*/, std::ostream& out) {
  ASSIGN_OR_RETURN(const CoiData data, CoiTable::Read(version));
  ASSIGN_OR_RETURN(const Catalog users, CatalogTable::Read(version, Kind::kUsers));
  out << "id";
  for (size_t level = 1; level <= data.levels.size(); ++level) out << "\tlevel_" << level;
  for (Vertex user = 0; user < users.size(); ++user) {
    out << '\n' << Field(users.ids[user]);
    for (uint32_t level = 0; level < data.levels.size(); ++level) {
      out << '\t'
          << CommunityName{CoiFamily(level),
                           data.serials[level][data.levels[level].cluster_of[user]]}
                 .ToString();
    }
  }
  out << '\n';
  return absl::OkStatus();
}

absl::Status ExportCoiGraph(const IndexVersion& version, Kind /*kind*/, std::ostream& out) {
  ASSIGN_OR_RETURN(const CoiData data, CoiTable::Read(version));
  ASSIGN_OR_RETURN(const Catalog users, CatalogTable::Read(version, Kind::kUsers));
  out << "source\ttarget\tweight\n";
  for (Vertex user = 0; user < users.size(); ++user) {
    for (const Arc& arc : data.similarity[user]) {
      if (user < arc.target)
        out << fmt::format("{}\t{}\t{}\n", Field(users.ids[user]), Field(users.ids[arc.target]),
                           arc.weight);
    }
  }
  return absl::OkStatus();
}

absl::Status ExportMembers(const IndexVersion& version, const CommunityFamily& family,
                           std::string_view column, std::ostream& out) {
  ASSIGN_OR_RETURN(const CommunityTables tables, CommunityTables::Read(version, family));
  ByKind<Catalog> catalogs;
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(catalogs[kind], CatalogTable::Read(version, kind));
  }
  out << "community\t" << column << "\tid\n";
  for (uint32_t community = 0; community < tables.size(); ++community) {
    const std::string name = tables.names[community];
    for (size_t part = 0; part < family.parts.size(); ++part) {
      ASSIGN_OR_RETURN(const std::vector<Arc> members, tables.parts[part].members.Get(community));
      for (const Arc& member : members) {
        out << name << '\t' << family.parts[part].name << '\t'
            << Field(catalogs[family.parts[part].kind].ids[member.target]) << '\n';
      }
    }
  }
  return absl::OkStatus();
}

absl::Status ExportOverlap(const IndexVersion& version, Kind /*kind*/, std::ostream& out) {
  if (!CommunityTables::AreIn(version, OverlapFamily()))
    return MissingStage(version.manifest, "overlap");
  return ExportMembers(version, OverlapFamily(), "kind", out);
}

template <bool kPerfect>
absl::Status ExportCoCited(const IndexVersion& version, Kind kind, std::ostream& out) {
  const CommunityFamily family = CoCitedFamily(kind, kPerfect);
  if (!CommunityTables::AreIn(version, family))
    return MissingStage(version.manifest, "cocited", kind);
  return ExportMembers(version, family, "role", out);
}

struct Exporter {
  std::string_view name;
  absl::Status (*write)(const IndexVersion&, Kind, std::ostream&);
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

absl::Status Export(const IndexVersion& version, std::string_view table, std::optional<Kind> graph,
                    std::ostream& out) {
  for (const Exporter& exporter : kExporters) {
    if (exporter.name == table)
      return exporter.write(version, graph.value_or(exporter.default_graph(version)), out);
  }
  return InvalidArgument("there is no table {}; choose from {}", Quoted(table),
                         Join(ExportNames(), ", "));
}

}  // namespace coterie
