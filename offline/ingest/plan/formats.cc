#include "offline/ingest/plan/formats.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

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
    {"gexf", "GEXF", Format::kGexf, Suits::kLinks},
    {"gml", "GML", Format::kGml, Suits::kLinks},
    {"graphml", "XML", Format::kGraphMl, Suits::kLinks},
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

// FILE and TABLE in `cure` are filled in.
absl::Status NotRead(std::string_view name, std::string_view cure, const Schema& schema,
                     std::string_view path) {
  const std::string quotable = absl::StrReplaceAll(Printable(path), {{"'", "'\\''"}});
  return InvalidArgument(
      "this is {}; {}", name,
      absl::StrReplaceAll(ToAbsl(cure), {{"FILE", quotable}, {"TABLE", ToAbsl(schema.flag)}}));
}

// The first lines in lower case and without white space, less comments and a GML file's credits.
std::string OpeningOf(std::string_view text) {
  constexpr size_t kOpeningBytes = 40;
  std::string opening;
  for (const absl::string_view line : absl::StrSplit(ToAbsl(text), absl::ByAnyChar("\r\n"))) {
    std::string words = absl::AsciiStrToLower(line.substr(0, 5 * kOpeningBytes));
    const bool is_credit = words.starts_with("version ") || words.starts_with("version\t");
    std::erase_if(words, absl::ascii_isspace);
    if (words.empty() || HasCommentMark(words) || is_credit || words.starts_with("creator\""))
      continue;
    opening += words + (words == "graph" ? "" : "\n");
    if (opening.size() >= kOpeningBytes) break;
  }
  return opening;
}

// Tells a format that --TABLE-format does not give.
class Recognizer {
 public:
  Recognizer(const Head& head, const Sample& sample, const Schema& schema, const TableFile& file,
             std::string_view path)
      : text_(head.text),
        opening_(OpeningOf(head.text)),
        sample_(sample),
        schema_(schema),
        file_(file),
        path_(path) {}

  // The value that the flag would have.
  absl::StatusOr<std::string_view> Find() const {
    if (!file_.separator) {
      RETURN_IF_ERROR(CheckSyntax());
      if (const std::string_view format = BySyntax(); !format.empty()) return format;
    }
    RETURN_IF_ERROR(CheckKeywords());
    if (IsBoxed() || IsKonect("sym")) return "table";
    if (IsNetworkXEdgeList()) return "networkx";
    if (file_.columns.empty()) RETURN_IF_ERROR(CheckShape());
    return IsPostgresText() ? "postgres-text" : "table";
  }

  // +----+ above | id |
  bool IsBoxed() const {
    const size_t bar = text_.find('|');
    const size_t rule = text_.find("+-");
    const auto first = std::ranges::find_if_not(sample_.rows, IsAroundBox, &SampleRow::text);
    return rule < bar && first != sample_.rows.end() && first->text.starts_with('|');
  }

  // KONECT's files start with "% bip", "% sym" or "% asym".
  bool IsKonect(std::string_view structure) const {
    if (!schema_.is_graph || !text_.starts_with('%')) return false;
    std::string_view words = text_.substr(1, text_.find_first_of("\r\n") - 1);
    return TakeWord(words) == structure;
  }

 private:
  absl::Status Refuse(std::string_view name, std::string_view cure) const {
    return NotRead(name, cure, schema_, path_);
  }

  bool OpensWith(std::initializer_list<std::string_view> starts) const {
    return std::ranges::any_of(starts, [&](auto start) { return opening_.starts_with(start); });
  }

  bool HasText(std::string_view text) const { return text_.find(text) != std::string_view::npos; }

  absl::Status CheckSyntax() const {
    if (IsJsonDocument()) return Refuse(kJsonDocument, kJsonDocumentCure);
    if (OpensWith({"{'", "{u'"})) return Refuse(kPythonDicts, kPythonDictsCure);
    if (IsTuples()) return Refuse("a list of tuples", "save its rows as CSV, without the brackets");
    if (OpensWith({"<!doctypehtml", "<html"})) return Refuse("HTML", kSaveAsCsv);
    if (OpensWith({"dln="})) return Refuse("UCINET's DL", kSaveAsGraphMl);
    if (OpensWith({"digraph", "graph", "strictdigraph", "strictgraph"}) && !OpensWith({"graph["}) &&
        opening_.find('{') != std::string::npos && (HasText("->") || HasText("--")))
      return Refuse("Graphviz's DOT", kSaveAsGraphMl);
    return absl::OkStatus();
  }

  std::string_view BySyntax() const {
    for (const SampleRow& record : sample_.records) {
      if (!HasCommentMark(record.text)) break;
      if (absl::StrContains(absl::AsciiStrToLower(record.text), "%matrixmarket"))
        return "matrix-market";
    }
    const bool is_array = OpensWith({"["}) && Split(opening_, '\n')[0].ends_with(']') &&
                          opening_.find(',') < opening_.find(']');
    const auto is_object = [](const SampleRow& row) { return row.text.starts_with("{\""); };
    if (is_array || OpensWith({"{\"", "[\""}) || MostAre(sample_.rows, is_object, kMajority))
      return "json-lines";
    if (OpensWith({"*vertices", "*network", "*arcs", "*edges", "*links"})) return "pajek";
    if (OpensWith({"graph["})) return "gml";
    if (OpensWith({"<?xml", "<graphml", "<gexf", "<!--", "<!doctype"}))
      return text_.find("<gexf") < text_.find("<graphml") ? "gexf" : "graphml";
    if (schema_.is_graph && IsLgl(sample_)) return "lgl";
    return schema_.is_graph && IsTgf(text_) ? "tgf" : "";
  }

  absl::Status CheckKeywords() const {
    const auto is_sql = [&](const std::string& line) {
      if (line.starts_with("COPY ") && line.ends_with(" FROM stdin;")) return true;
      return (line.starts_with("INSERT INTO ") || line.starts_with("CREATE TABLE ")) &&
             line.find('(') != std::string::npos && !schema_.lists_entities();
    };
    if (std::ranges::any_of(sample_.rows, is_sql, &SampleRow::text))
      return Refuse("an SQL dump", "load it into its database, and pipe a query's CSV in");
    if (OpensWith({"nodedef>", "edgedef>"})) return Refuse("GDF", kSaveAsGraphMl);
    if (IsKonect("bip"))
      return Refuse("a bipartite graph, by its line \"% bip\"", "give it as --interests");
    if (file_.columns.empty() && schema_.has_weights() && IsMultilineAdjacency(sample_))
      return Refuse("a multi-line adjacency list", "save it with NetworkX's write_edgelist");
    return absl::OkStatus();
  }

  absl::Status CheckShape() const {
    if (IsDimacs(sample_)) {
      return Refuse("DIMACS",
                    "pipe its links in: grep '^[ae] ' 'FILE' | cut -c 3- | coterie-index build "
                    "--TABLE - ...");
    }
    if (schema_.is_graph && IsMetis(sample_)) {
      return Refuse(
          "METIS",
          "if it has no weights, pipe it in: awk '!/^%/ && n++ {for (i = 1; i <= NF; "
          "i++) print n - 1, $i}' 'FILE' | coterie-index build --undirected --TABLE - ...");
    }
    if (IsMatrix(sample_, schema_)) {
      return Refuse("a matrix, with a cell for each pair",
                    "save it with a row for each pair, as pandas' melt does");
    }
    if (!IsRagged(sample_, schema_)) return absl::OkStatus();
    if (schema_.is_graph) {
      return Refuse("ragged, as adjacency lists are",
                    "give --TABLE-format adjacency if the first of each row links to the others, "
                    "or --TABLE-format table");
    }
    return Refuse("ragged, with any number of values to a row, as baskets are",
                  fmt::format("give each value a row of its own: {}", kSeeRecipes));
  }

  bool IsJsonDocument() const {
    if (OpensWith({"[{", "[[", "[\n", "{\n"})) return true;
    if (!OpensWith({"{\""})) return false;
    if (sample_.rows.empty()) return true;  // Its line is too long for a row.
    const std::string& first = sample_.rows[0].text;
    if (first.ends_with('[') || first.ends_with('{') || first.ends_with(',')) return true;
    if (sample_.rows.size() > 1 || !file_.columns.empty()) return false;
    // One object is a row, unless it only holds rows, as NetworkX's node-link data does.
    Names plain_keys;
    bool has_rows = false;
    for (const std::string_view item : SplitLiteral(first).value_or(Cells())) {
      const auto [key, value] = SplitDictEntry(item);
      if (value.find_first_of("[{") != 0) plain_keys.push_back(key);
      if (value.starts_with('[') && Trim(value.substr(1)).find_first_of("[{") == 0) has_rows = true;
    }
    return plain_keys.empty() || (has_rows && CountKnownNames(plain_keys, schema_) < 2 &&
                                  !NamesAllColumns(plain_keys, schema_));
  }

  // (1,2) or Row(a=1, b=2) on each line, or a list of them.
  bool IsTuples() const {
    const auto is_tuple = [](const SampleRow& row) {
      std::string_view line = row.text;
      if (line.starts_with("Row(")) line.remove_prefix(3);
      if (line.ends_with(',')) line.remove_suffix(1);
      return (line.starts_with('(') || line.starts_with("['")) &&
             SplitLiteral(line).value_or(Cells()).size() > 1;
    };
    return OpensWith({"[("}) || MostAre(sample_.rows, is_tuple);
  }

  // ann bob {'weight': 2}
  bool IsNetworkXEdgeList() const {
    const auto ends_in_dict = [](const SampleRow& row) {
      const size_t dict = row.text.find('{');
      return dict != 0 && dict != std::string::npos && row.text.ends_with('}') &&
             (row.text.substr(dict) == "{}" || row.text[dict + 1] == '\'');
    };
    return schema_.has_weights() && MostAre(sample_.rows, ends_in_dict, kMajority) &&
           !NamesAllColumns(sample_.rows[0].fields, schema_);
  }

  // With tabs, a \N, no backslash that COPY would not write, and no sign of CSV's quotes.
  bool IsPostgresText() const {
    const SampleRows rows = sample_.rows;
    if (sample_.dialect.separator != "\t" || rows.empty() || rows[0].text.starts_with('"'))
      return false;
    bool has_null = false;
    for (const SampleRow& row : rows) {
      const bool has_doubled_quote =
          absl::StrContains(row.text, "\t\"") && absl::StrContains(row.text, "\"\"");
      if (row.last_line > row.line || has_doubled_quote) return false;
      for (const std::string_view field : Split(row.text, '\t')) {
        has_null = has_null || field == "\\N";
        if (field != "\\N" && field != "\\." && !HasOnlyCopyEscapes(field)) return false;
      }
    }
    return has_null;
  }

  static bool HasOnlyCopyEscapes(std::string_view field) {
    for (size_t i = field.find('\\'); i != std::string_view::npos; i = field.find('\\', i + 2)) {
      if (i + 1 == field.size() || CopyEscapeOf(field[i + 1]) == '\0') return false;
    }
    return true;
  }

  const std::string_view text_;
  const std::string opening_;
  const Sample& sample_;
  const Schema& schema_;
  const TableFile& file_;
  const std::string_view path_;
};

}  // namespace

absl::Status CheckIsText(std::string_view bytes, const Schema& schema, std::string_view path) {
  struct BinaryFormat {
    std::string_view magic;
    std::string_view name;
    std::string_view cure = kSaveAsCsv;
  };
  constexpr std::array<BinaryFormat, 6> kBinaryFormats = {{
      {"PAR1", "Parquet", "give it as a file, neither packed nor piped"},
      {"SQLite format 3", "an SQLite database",
       "pipe a query in: sqlite3 -csv -header 'FILE' 'SELECT ...' | coterie-index build --TABLE - "
       "..."},
      {"ARROW1", "an Arrow file"},
      {"Obj\1", "an Avro file"},
      {"\x93NUMPY", "a NumPy array"},
      {"7z\xBC\xAF", "a 7-Zip archive", "unpack it first"},
  }};
  for (const auto& [magic, name, cure] : kBinaryFormats) {
    if (bytes.starts_with(magic) && bytes.find('\0') != std::string_view::npos)
      return NotRead(name, cure, schema, path);
  }
  if (!IsWorkbook(bytes)) return absl::OkStatus();
  return NotRead("a workbook",
                 "save the sheet as CSV, or pipe it in with csvkit: in2csv 'FILE' | coterie-index "
                 "build --TABLE - ...",
                 schema, path);
}

absl::StatusOr<TablePlan> PlanFormat(const Head& head, const Sample& sample, const Schema& schema,
                                     const TableFile& file, std::string_view path) {
  TablePlan plan{.dialect = sample.dialect};
  std::string_view chosen = file.format;
  // An export's values may look like any other format.
  if (chosen.empty() && plan.is_export()) chosen = "table";
  if (chosen.empty()) {
    const Recognizer recognizer(head, sample, schema, file, path);
    ASSIGN_OR_RETURN(chosen, recognizer.Find());
    if (recognizer.IsBoxed()) plan.dialect.quoting = Quoting::kBoxed;
    plan.is_undirected = recognizer.IsKonect("sym");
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
