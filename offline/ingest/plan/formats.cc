#include "offline/ingest/plan/formats.h"

#include <algorithm>
#include <functional>

#include "absl/strings/str_replace.h"

#include "common/base/json_faults.h"
#include "common/base/status.h"
#include "offline/ingest/formats/signatures.h"
#include "offline/ingest/plan/shapes.h"
#include "offline/ingest/source/unpack.h"
#include "offline/ingest/syntax/exact_rows.h"

namespace coterie {
namespace {

using Test = std::function<bool(const FileSample&)>;

// What a test goes by, and so which flags overrule it, besides --TABLE-format.
enum class Evidence : uint8_t {
  kContent,  // None does.
  kSyntax,   // --TABLE-separator does.
  kShape,    // --TABLE-columns does.
};

enum class Tables : uint8_t { kAll, kLinksAndInterests, kLinks };

struct Recognizer {
  std::string_view name;  // As in "this is GML".
  Evidence evidence = Evidence::kSyntax;
  Test matches;

  // For a format that is read:
  std::string_view flag_value;
  FormatReader read = nullptr;
  Tables suits = Tables::kAll;
  bool has_columns = true;

  // For one that is refused. FILE and TABLE are filled in.
  std::string_view cure;
  Cures flags;
};

Test OpensWith(std::string_view start) {
  return [=](const FileSample& sample) { return sample.opening.starts_with(start); };
}

Test HasMagic(std::string_view magic) {
  return [=](const FileSample& sample) {
    return sample.head.starts_with(magic) && sample.head.find('\0') != std::string_view::npos;
  };
}

Test IsKonectLinks(std::string_view structure) {
  return [=](const FileSample& sample) {
    return sample.schema.is_graph && IsKonect(sample, structure);
  };
}

Recognizer Refused(std::string_view name, Evidence evidence, Test matches, std::string_view cure,
                   Cures flags = {}) {
  return {.name = name,
          .evidence = evidence,
          .matches = std::move(matches),
          .cure = cure,
          .flags = std::move(flags)};
}

constexpr std::string_view kSaveAsCsv = "save its rows as CSV";
constexpr std::string_view kSaveAsGraphMl = "convert it to GraphML, as Gephi and igraph do";

std::vector<Recognizer> BinaryFormats() {
  using enum Evidence;
  return {
      Refused("Parquet", kContent, HasMagic("PAR1"), "give it as a file, neither packed nor piped"),
      Refused(
          "a workbook", kContent, [](const FileSample& sample) { return IsWorkbook(sample.head); },
          "save the sheet as CSV, or pipe it in with csvkit: in2csv 'FILE' | coterie-index build "
          "--TABLE - ..."),
      Refused("an SQLite database", kContent, HasMagic("SQLite format 3"),
              "pipe a query in: sqlite3 -csv -header 'FILE' 'SELECT ...' | coterie-index build "
              "--TABLE - ..."),
      Refused("an Arrow file", kContent, HasMagic("ARROW1"), kSaveAsCsv),
      Refused("an Avro file", kContent, HasMagic("Obj\1"), kSaveAsCsv),
      Refused("a NumPy array", kContent, HasMagic("\x93NUMPY"), kSaveAsCsv),
      Refused("a 7-Zip archive", kContent, HasMagic("7z\xBC\xAF"), "unpack it first"),
  };
}

// Those that their first lines give away.
std::vector<Recognizer> TextFormats() {
  using enum Evidence;
  using enum Tables;
  const auto is_export = [](const FileSample& sample) {
    return !ExportHeaderOf(sample.head, sample.schema).empty();
  };
  return {
      // Its values may look like any other format.
      {"an export", kContent, is_export, "", ReadDelimited},
      {"Matrix Market", kSyntax, IsMatrixMarket, "matrix-market", ReadMatrixMarket,
       kLinksAndInterests, false},
      Refused(kJsonDocument, kSyntax, IsJsonDocument, kJsonDocumentCure),
      Refused(kPythonDicts, kSyntax, IsPythonDicts, kPythonDictsCure),
      Refused("a list of tuples", kContent, IsTuples, "save its rows as CSV, without the brackets"),
      {"JSON Lines", kSyntax, IsJsonLines, "json-lines", ReadJsonLines},
      {"Pajek", kSyntax, IsPajek, "pajek", ReadPajek, kLinksAndInterests, false},
      {"GML", kSyntax, OpensWith("graph["), "gml", ReadGml, kLinks},
      Refused("HTML", kSyntax, OpensWith("<!doctypehtml"), kSaveAsCsv),
      Refused("HTML", kSyntax, OpensWith("<html"), kSaveAsCsv),
      {"GEXF", kSyntax, IsGexf, "gexf", ReadGexf, kLinks},
      {"XML", kSyntax, IsXml, "graphml", ReadGraphMl, kLinks},
      {"a table in a box", kContent, IsBoxed, "", ReadBoxed},
      Refused("an SQL dump", kContent, IsSqlDump,
              "load it into its database, and pipe a query's CSV in"),
      Refused("GDF", kContent, OpensWith("nodedef>"), kSaveAsGraphMl),
      Refused("GDF", kContent, OpensWith("edgedef>"), kSaveAsGraphMl),
      Refused("Graphviz's DOT", kSyntax, IsDot, kSaveAsGraphMl),
      Refused("UCINET's DL", kSyntax, OpensWith("dln="), kSaveAsGraphMl),
      Refused("DIMACS", kShape, IsDimacs,
              "pipe its links in: grep '^[ae] ' 'FILE' | cut -c 3- | coterie-index build --TABLE - "
              "..."),
      Refused("a bipartite graph, by its line \"% bip\"", kContent, IsKonectLinks("bip"),
              "give it as --interests"),
      {"KONECT", kContent, IsKonectLinks("sym"), "", ReadUndirected},
  };
}

// Those that only the shape of many rows tells from a table.
std::vector<Recognizer> RowShapes() {
  using enum Evidence;
  using enum Tables;
  const auto never = [](const FileSample&) { return false; };
  return {
      {"LGL", kSyntax, IsLgl, "lgl", ReadLgl, kLinks, false},
      {"TGF", kSyntax, IsTgf, "tgf", ReadTgf, kLinks, false},
      Refused("a multi-line adjacency list", kShape, IsMultilineAdjacency,
              "save it with NetworkX's write_edgelist"),
      {"a NetworkX edge list", kShape, IsNetworkXEdgeList, "networkx", ReadNetworkX,
       kLinksAndInterests},
      Refused("METIS", kShape, IsMetis,
              "if it has no weights, pipe it in: awk '!/^%/ && n++ {for (i = 1; i <= NF; i++) "
              "print n - 1, $i}' 'FILE' | coterie-index build --undirected --TABLE - ..."),
      Refused("a matrix, with a cell for each pair", kShape, IsMatrix,
              "save it with a row for each pair, as pandas' melt does"),
      Refused(
          "ragged, as adjacency lists are", kShape,
          [](const FileSample& sample) { return sample.schema.has_weights() && IsRagged(sample); },
          "each row seems to be an id and then all that it links to",
          {{Cure::kFormat, "adjacency"}, {Cure::kFormat, "table"}}),
      Refused("ragged, with several values to a row", kShape, IsRagged,
              "give each a row of its own"),
      {"an adjacency list", kShape, never, "adjacency", ReadAdjacencyLists, kLinksAndInterests,
       false},
      {"PostgreSQL's COPY text", kContent, IsPostgresText, "postgres-text", ReadPostgresText},
      {"a table", kContent, [](const FileSample&) { return true; }, "table", ReadDelimited},
  };
}

// The first that matches decides. To add a format, give it a test and either a reader or a cure.
const std::vector<Recognizer>& Recognizers() {
  static const std::vector<Recognizer> kRecognizers = [] {
    std::vector<Recognizer> all;
    for (const auto list : {BinaryFormats, TextFormats, RowShapes})
      std::ranges::move(list(), std::back_inserter(all));
    return all;
  }();
  return kRecognizers;
}

bool Applies(const Recognizer& recognizer, const FileSample& sample, const TableFile& file) {
  if (!file.format.empty() && recognizer.read != nullptr)
    return recognizer.flag_value == file.format;
  if (!file.format.empty())
    return sample.head.find('\0') != std::string_view::npos && recognizer.matches(sample);
  if (recognizer.evidence == Evidence::kSyntax && file.separator) return false;
  // A reader takes the columns itself.
  if (recognizer.evidence == Evidence::kShape && !file.columns.empty() &&
      recognizer.read == nullptr)
    return false;
  return recognizer.matches(sample);
}

}  // namespace

absl::StatusOr<Recognized> Recognize(const FileSample& sample, const TableFile& file,
                                     std::string_view path) {
  const Schema& schema = sample.schema;
  const auto found = std::ranges::find_if(Recognizers(), [&](const Recognizer& recognizer) {
    return Applies(recognizer, sample, file);
  });
  if (found == Recognizers().end())
    return InvalidArgument("the format {} is unknown; use one of {}", Quoted(file.format),
                           Join(FormatNames(), ", "));
  if (found->read == nullptr) {
    return Curable(
        InvalidArgument(
            "this is {}; {}", found->name,
            absl::StrReplaceAll(ToAbsl(found->cure),
                                {{"FILE", absl::StrReplaceAll(Printable(path), {{"'", "'\\''"}})},
                                 {"TABLE", ToAbsl(schema.flag)}})),
        found->flags);
  }
  if ((found->suits == Tables::kLinks && !schema.is_graph) ||
      (found->suits == Tables::kLinksAndInterests && !schema.has_weights()))
    return InvalidArgument("this is {}, which --{} does not take; save it as CSV", found->name,
                           schema.flag);

  // Where a format has no columns to choose from, one can still leave the weight out.
  const bool leaves_weight_out = file.columns == "1,2" || file.columns == "source,target";
  if (!found->has_columns && !file.columns.empty() && !leaves_weight_out)
    return InvalidArgument("this is {}, which has no columns; leave out --{}-columns", found->name,
                           schema.flag);
  return Recognized{found->read, file.ignore_weights || (!found->has_columns && leaves_weight_out)};
}

std::vector<std::string> FormatNames() {
  std::vector<std::string> names;
  for (const Recognizer& recognizer : Recognizers()) {
    if (!recognizer.flag_value.empty()) names.emplace_back(recognizer.flag_value);
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace coterie
