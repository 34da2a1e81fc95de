#include "offline/ingest/plan/formats.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "re2/re2.h"

#include "common/base/json_faults.h"
#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/shapes.h"
#include "offline/ingest/source/unpack.h"
#include "offline/ingest/syntax/literals.h"

namespace coterie {
namespace {

enum class Suits : uint8_t { kAnyTable, kLinksAndInterests, kLinks };

struct ReadFormat {
  std::string_view flag_value;
  std::string_view name;  // As in "this is GML".
  Format format = Format::kTable;
  Suits suits = Suits::kAnyTable;
  bool has_columns = true;
};

constexpr std::array<ReadFormat, 12> kReadFormats = {{
    {"adjacency", "an adjacency list", Format::kAdjacency, Suits::kLinksAndInterests, false},
    {"gexf", "GEXF", Format::kXml, Suits::kLinks},
    {"gml", "GML", Format::kGml, Suits::kLinks},
    {"graphml", "XML", Format::kXml, Suits::kLinks},
    {"json-lines", "JSON Lines", Format::kJsonLines},
    {"lgl", "LGL", Format::kLgl, Suits::kLinks, false},
    {"matrix-market", "Matrix Market", Format::kMatrixMarket, Suits::kLinksAndInterests, false},
    {"networkx", "a NetworkX edge list", Format::kNetworkX, Suits::kLinksAndInterests},
    {"pajek", "Pajek", Format::kPajek, Suits::kLinksAndInterests, false},
    {"postgres-text", "PostgreSQL's COPY text"},
    {"table", "a table"},
    {"tgf", "TGF", Format::kTgf, Suits::kLinks, false},
}};

constexpr std::string_view kSaveAsCsv = "save its rows as CSV";
constexpr std::string_view kSaveAsGraphMl = "convert it to GraphML, as Gephi and igraph do";

// A value of --TABLE-format, or the name of a format that is not read.
struct Recognized {
  std::string_view name;
  std::string_view cure;  // Empty if it is read. FILE and TABLE are filled in.
};

constexpr Recognized kTuples = {"a list of tuples", "save its rows as CSV, without the brackets"};

absl::Status NotRead(const Recognized& format, const Schema& schema, std::string_view path) {
  const std::string quotable = absl::StrReplaceAll(Printable(path), {{"'", "'\\''"}});
  return InvalidArgument("this is {}; {}", format.name,
                         absl::StrReplaceAll(ToAbsl(format.cure),
                                             {{"FILE", quotable}, {"TABLE", ToAbsl(schema.flag)}}));
}

// The format that `text` declares by how it opens. Where a separator is given, only a format that
// has fields is looked for, since a table's first value may be anything.
std::optional<Recognized> ByOpening(std::string_view text, bool has_separator) {
  struct Opening {
    RE2 pattern;
    Recognized format;
    bool has_fields = false;
  };
  // Comments, and a GML file's credits.
  static const RE2 kPreamble(R"((?i)(?:\s*(?:[#%]|```|creator\s*"|version[ \t])[^\r\n]*)*\s*)");
  static const RE2 kBanner(R"((?i)(?:\s*[#%`][^\r\n]*)*%matrixmarket)");
  static const std::array<Opening, 13> kOpenings = {{
      // A list of rows, or a first line that leaves its object open.
      {R"(\[[ \t]*[{[\r\n]|\{[ \t]*[\r\n])", {kJsonDocument, kJsonDocumentCure}},
      {R"(\{\s*"[^\r\n]*[{[,][ \t]*(?:[\r\n]|$))", {kJsonDocument, kJsonDocumentCure}},
      {R"(\{\s*u?')", {kPythonDicts, kPythonDictsCure}},
      {R"(\[\s*\()", kTuples},
      {R"((?i)<!doctype\s+html|<html)", {"HTML", kSaveAsCsv}},
      {R"((?i)dl\s*n\s*=)", {"UCINET's DL", kSaveAsGraphMl}},
      {R"((?is)(?:strict\s+)?(?:di)?graph\b[^[{\r\n]*\s*\{.*-[->])",
       {"Graphviz's DOT", kSaveAsGraphMl}},
      {R"((?i)(?:node|edge)def>)", {"GDF", kSaveAsGraphMl}, true},
      // Comments, and then as in "p edge 5 7".
      {R"((?:c\b[^\r\n]*[\r\n]+)*p[ \t]+[A-Za-z]+(?:[ \t]+\d+){2}\s*(?:[\r\n]|$))",
       {"DIMACS",
        "pipe its links in: grep '^[ae] ' 'FILE' | cut -c 3- | coterie-index build "
        "--TABLE - ..."},
       true},
      // A key or a string, or else a line such as [1, 2].
      {R"([{[]\s*"|\[[^(',\]\r\n][^,\]\r\n]*,[^\r\n]*\]\s*(?:[\r\n]|$))", {"json-lines"}},
      {R"((?i)\* *(?:vertices|network|arcs|edges|links))", {"pajek"}},
      {R"((?i)graph\s*\[)", {"gml"}},
      {R"((?i)<(?:\?xml|graphml|gexf|!--|!doctype))", {"graphml"}},
  }};
  re2::StringPiece rest(text.data(), text.size());
  if (!has_separator && RE2::Consume(&rest, kBanner)) return Recognized{"matrix-market"};
  RE2::Consume(&rest, kPreamble);
  for (const auto& [pattern, format, has_fields] : kOpenings) {
    if ((has_fields || !has_separator) && RE2::Consume(&rest, pattern)) return format;
  }
  return std::nullopt;
}

// One object is a row, unless it only holds rows, as NetworkX's node-link data does.
bool IsOneJsonDocument(SampleRows rows, const Schema& schema, const TableFile& file) {
  if (rows.empty()) return true;  // Its line is too long for a row.
  if (rows.size() > 1 || !rows[0].text.starts_with('{') || !file.columns.empty()) return false;
  Names plain_keys;
  bool has_rows = false;
  for (const std::string_view item : SplitLiteral(rows[0].text).value_or(Cells())) {
    const auto [key, value] = SplitDictEntry(item);
    if (value.find_first_of("[{") != 0) plain_keys.push_back(key);
    if (value.starts_with('[') && Trim(value.substr(1)).find_first_of("[{") == 0) has_rows = true;
  }
  return plain_keys.empty() || (has_rows && CountKnownNames(plain_keys, schema) < 2 &&
                                !NamesAllColumns(plain_keys, schema));
}

// As (1,2) and Row(a=1, b=2) are.
bool IsTuple(const SampleRow& row) {
  std::string_view line = row.text;
  if (line.starts_with("Row(")) line.remove_prefix(3);
  if (line.ends_with(',')) line.remove_suffix(1);
  return (line.starts_with('(') || line.starts_with("['")) &&
         SplitLiteral(line).value_or(Cells()).size() > 1;
}

// ann bob {'weight': 2}
bool EndsInDict(const SampleRow& row) {
  const size_t dict = row.text.find('{');
  return dict != 0 && dict != std::string::npos && row.text.ends_with('}') &&
         (row.text.substr(dict) == "{}" || row.text[dict + 1] == '\'');
}

// +----+ above | id |
bool IsBoxed(std::string_view text, SampleRows rows) {
  const auto first = std::ranges::find_if_not(rows, IsAroundBox, &SampleRow::text);
  return first != rows.end() && first->text.starts_with('|') && text.find("+-") < text.find('|');
}

// KONECT's files start with "% bip", "% sym" or "% asym".
bool IsKonect(std::string_view text, std::string_view structure, const Schema& schema) {
  if (!schema.is_graph || !text.starts_with('%')) return false;
  std::string_view words = text.substr(1, text.find_first_of("\r\n") - 1);
  return TakeWord(words) == structure;
}

// With tabs, a \N, no backslash that COPY would not write, and no sign of CSV's quotes.
bool IsPostgresText(const Sample& sample) {
  static const RE2 kCopyField(R"((?:[^\\]|\\[bfnrtv\\])*|\\[N.])");
  const SampleRows rows = sample.rows;
  const auto has_null = [](const SampleRow& row) {
    return std::ranges::count(row.fields, "\\N") > 0;
  };
  if (sample.dialect.separator != "\t" || std::ranges::none_of(rows, has_null) ||
      rows[0].text.starts_with('"'))
    return false;
  for (const SampleRow& row : rows) {
    const bool has_doubled_quote =
        absl::StrContains(row.text, "\t\"") && absl::StrContains(row.text, "\"\"");
    if (row.last_line > row.line || has_doubled_quote) return false;
    for (const std::string_view field : Split(row.text, '\t')) {
      if (!RE2::FullMatch(std::string(field), kCopyField)) return false;
    }
  }
  return true;
}

std::optional<Recognized> ByShape(const Sample& sample, const Schema& schema) {
  static const std::string kBasketsCure =
      fmt::format("give each value a row of its own: {}", kSeeRecipes);
  if (schema.is_graph && IsMetis(sample)) {
    return Recognized{
        "METIS",
        "if it has no weights, pipe it in: awk '!/^%/ && n++ {for (i = 1; i <= NF; "
        "i++) print n - 1, $i}' 'FILE' | coterie-index build --undirected --TABLE - ..."};
  }
  if (IsMatrix(sample, schema)) {
    return Recognized{"a matrix, with a cell for each pair",
                      "save it with a row for each pair, as pandas' melt does"};
  }
  if (!IsRagged(sample, schema)) return std::nullopt;
  if (!schema.is_graph)
    return Recognized{"ragged, with any number of values to a row, as baskets are", kBasketsCure};
  return Recognized{"ragged, as adjacency lists are",
                    "give --TABLE-format adjacency if the first of each row links to the others, "
                    "or --TABLE-format table"};
}

// Tells a format that --TABLE-format does not give.
Recognized Recognize(std::string_view text, const Sample& sample, const Schema& schema,
                     const TableFile& file) {
  const SampleRows rows = sample.rows;
  if (const std::optional<Recognized> format = ByOpening(text, file.separator.has_value())) {
    const bool is_document = format->name == "json-lines" && IsOneJsonDocument(rows, schema, file);
    return is_document ? Recognized{kJsonDocument, kJsonDocumentCure} : *format;
  }
  if (!file.separator) {
    const auto is_object = [](const SampleRow& row) { return row.text.starts_with("{\""); };
    if (MostAre(rows, is_object, kMajority)) return {"json-lines"};
    if (MostAre(rows, IsTuple)) return kTuples;
    if (schema.is_graph && IsLgl(sample)) return {"lgl"};
    if (schema.is_graph && IsTgf(text)) return {"tgf"};
  }
  const auto is_sql = [&](const std::string& line) {
    if (line.starts_with("COPY ") && line.ends_with(" FROM stdin;")) return true;
    return (line.starts_with("INSERT INTO ") || line.starts_with("CREATE TABLE ")) &&
           line.find('(') != std::string::npos && !schema.lists_entities();
  };
  if (std::ranges::any_of(rows, is_sql, &SampleRow::text))
    return {"an SQL dump", "load it into its database, and pipe a query's CSV in"};
  if (IsKonect(text, "bip", schema))
    return {"a bipartite graph, by its line \"% bip\"", "give it as --interests"};
  if (file.columns.empty() && schema.has_weights() && IsMultilineAdjacency(sample))
    return {"a multi-line adjacency list", "save it with NetworkX's write_edgelist"};
  if (IsBoxed(text, rows) || IsKonect(text, "sym", schema)) return {"table"};
  if (schema.has_weights() && MostAre(rows, EndsInDict, kMajority) &&
      !NamesAllColumns(rows[0].fields, schema))
    return {"networkx"};
  const std::optional<Recognized> shape =
      file.columns.empty() ? ByShape(sample, schema) : std::nullopt;
  return shape.value_or(Recognized{IsPostgresText(sample) ? "postgres-text" : "table"});
}

}  // namespace

absl::Status CheckIsText(std::string_view bytes, const Schema& schema, std::string_view path) {
  constexpr std::array<std::pair<std::string_view, Recognized>, 6> kBinaryFormats = {{
      {"PAR1", {"Parquet", "give it as a file, neither packed nor piped"}},
      {"SQLite format 3",
       {"an SQLite database",
        "pipe a query in: sqlite3 -csv -header 'FILE' 'SELECT ...' | coterie-index build --TABLE - "
        "..."}},
      {"ARROW1", {"an Arrow file", kSaveAsCsv}},
      {"Obj\1", {"an Avro file", kSaveAsCsv}},
      {"\x93NUMPY", {"a NumPy array", kSaveAsCsv}},
      {"7z\xBC\xAF", {"a 7-Zip archive", "unpack it first"}},
  }};
  for (const auto& [magic, format] : kBinaryFormats) {
    if (bytes.starts_with(magic) && bytes.find('\0') != std::string_view::npos)
      return NotRead(format, schema, path);
  }
  if (!IsWorkbook(bytes)) return absl::OkStatus();
  return NotRead({"a workbook",
                  "save the sheet as CSV, or pipe it in with csvkit: in2csv 'FILE' | coterie-index "
                  "build --TABLE - ..."},
                 schema, path);
}

absl::StatusOr<TablePlan> PlanFormat(const Head& head, const Sample& sample, const Schema& schema,
                                     const TableFile& file, std::string_view path) {
  TablePlan plan{.dialect = sample.dialect};
  std::string_view chosen = file.format;
  // An export's values may look like any other format.
  if (chosen.empty() && plan.is_export()) chosen = "table";
  if (chosen.empty()) {
    const Recognized format = Recognize(head.text, sample, schema, file);
    if (!format.cure.empty()) return NotRead(format, schema, path);
    chosen = format.name;
    if (IsBoxed(head.text, sample.rows)) plan.dialect.quoting = Quoting::kBoxed;
    plan.is_undirected = IsKonect(head.text, "sym", schema);
  }
  if (chosen == "postgres-text")
    plan.dialect = {file.separator.value_or("\t"), Quoting::kPostgresText};

  const auto* const found = std::ranges::find(kReadFormats, chosen, &ReadFormat::flag_value);
  if (found == kReadFormats.end()) {
    return InvalidArgument("the format {} is unknown; use one of {}", Quoted(chosen),
                           Join(FormatNames(), ", "));
  }
  if ((found->suits == Suits::kLinks && !schema.is_graph) ||
      (found->suits == Suits::kLinksAndInterests && !schema.has_weights())) {
    return InvalidArgument("this is {}, which --{} does not take; save it as CSV", found->name,
                           schema.flag);
  }
  // Where a format has no columns to choose from, one can still leave the weight out.
  const bool leaves_weight_out = file.columns == "1,2" || file.columns == "source,target";
  if (!found->has_columns && !file.columns.empty() && !leaves_weight_out) {
    return InvalidArgument("this is {}, which has no columns; leave out --{}-columns", found->name,
                           schema.flag);
  }
  plan.format = found->format;
  plan.ignores_weights = file.ignore_weights || (!found->has_columns && leaves_weight_out);
  return plan;
}

std::vector<std::string> FormatNames() {
  std::vector<std::string> names;
  for (const ReadFormat& format : kReadFormats) names.emplace_back(format.flag_value);
  return names;
}

}  // namespace coterie
