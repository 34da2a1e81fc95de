#include "offline/ingest/formats/signatures.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/syntax/literals.h"

namespace coterie {
namespace {

template <typename Test>
bool MostLines(const FileSample& sample, const Test& test) {
  return 2 * std::ranges::count_if(sample.content, test) > std::ssize(sample.content);
}

bool OpensWithAny(const FileSample& sample, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(
      starts, [&](std::string_view start) { return sample.opening.starts_with(start); });
}

// An object whose own values make up no row, as in NetworkX's node-link data.
bool IsNoRow(std::string_view object, const Schema& schema) {
  const auto items = SplitLiteral(object);
  if (!items) return true;
  Names plain_keys;
  bool has_objects = false;
  for (const std::string_view item : *items) {
    const auto [key, value] = SplitDictEntry(item);
    if (value.find_first_of("[{") != 0) plain_keys.push_back(key);
    has_objects = has_objects || value.starts_with('{') ||
                  (value.starts_with('[') && Trim(value.substr(1)).find_first_of("[{") == 0);
  }
  return plain_keys.empty() || (has_objects && CountKnownNames(plain_keys, schema) < 2 &&
                                !NamesAllColumns(plain_keys, schema));
}

}  // namespace

bool IsJsonDocument(const FileSample& sample) {
  if (OpensWithAny(sample, {"[{", "[[", "[\n", "{\n"})) return true;
  if (!sample.opening.starts_with("{\"")) return false;
  const std::string_view first = sample.content[0];
  return first.ends_with('[') || first.ends_with('{') || first.ends_with(',') ||
         (sample.content.size() == 1 && IsNoRow(first, sample.schema));
}

bool IsJsonLines(const FileSample& sample) {
  const std::string& opening = sample.opening;
  const bool is_array = opening.starts_with('[') && Split(opening, '\n')[0].ends_with(']') &&
                        opening.find(',') < opening.find(']');
  return is_array || opening.starts_with("{\"") || opening.starts_with("[\"");
}

bool IsPythonDicts(const FileSample& sample) {
  return sample.opening.starts_with("{'") || sample.opening.starts_with("{u'");
}

bool IsTuples(const FileSample& sample) {
  return sample.opening.starts_with("[(") || MostLines(sample, [](std::string_view line) {
           if (line.starts_with("Row(")) line.remove_prefix(3);
           if (line.ends_with(',')) line.remove_suffix(1);
           const auto items =
               line.starts_with('(') || line.starts_with("['") ? SplitLiteral(line) : std::nullopt;
           return items && items->size() > 1;
         });
}

bool IsNetworkXEdgeList(const FileSample& sample) {
  return sample.schema.has_weights() && MostLines(sample, [](std::string_view line) {
           const size_t dict = line.find('{');
           return dict != 0 && dict != std::string_view::npos && line.ends_with('}') &&
                  (line.substr(dict) == "{}" || line[dict + 1] == '\'');
         });
}

bool IsMatrixMarket(const FileSample& sample) {
  for (std::string_view line : sample.lines) {
    line = Trim(line);
    if (!line.empty() && !HasCommentMark(line)) break;
    for (const char* banner : {"%%MatrixMarket", "%MatrixMarket"}) {
      if (absl::StartsWithIgnoreCase(ToAbsl(line), banner)) return true;
    }
  }
  return false;
}

bool IsPajek(const FileSample& sample) {
  return OpensWithAny(sample, {"*vertices", "*network", "*arcs", "*edges", "*links"});
}

bool IsXml(const FileSample& sample) {
  return OpensWithAny(sample, {"<?xml", "<graphml", "<gexf", "<!--", "<!doctype"});
}

bool IsGexf(const FileSample& sample) {
  return IsXml(sample) && sample.head.find("<gexf") < sample.head.find("<graphml");
}

bool IsSqlDump(const FileSample& sample) {
  return std::ranges::any_of(sample.content, [&](std::string_view line) {
    if (line.starts_with("COPY ") && line.ends_with(" FROM stdin;")) return true;
    return (line.starts_with("INSERT INTO ") || line.starts_with("CREATE TABLE ")) &&
           line.find('(') != std::string_view::npos && !sample.schema.lists_entities();
  });
}

bool IsPostgresText(const FileSample& sample) {
  const SampleRows rows = sample.table.rows;
  if (sample.table.separator != "\t" || rows.empty() || rows[0].starts_quoted) return false;
  CopySigns signs = CopySigns::kPlain;
  for (const SampleRow& row : rows) {
    const std::string_view line = sample.lines[row.line - 1];
    const bool has_doubled_quote =
        line.find("\t\"") != std::string_view::npos && line.find("\"\"") != std::string_view::npos;
    if (row.last_line > row.line || has_doubled_quote) return false;
    signs = std::max(signs, CopySignsIn(line));
  }
  return signs == CopySigns::kNulls;
}

bool IsBoxed(const FileSample& sample) {
  const auto first = std::ranges::find_if_not(sample.content, IsAroundBox);
  return first != sample.content.begin() && first != sample.content.end() &&
         first[-1].starts_with("+-") && first->starts_with('|');
}

bool IsDot(const FileSample& sample) {
  std::string_view opening = sample.opening;
  if (opening.starts_with("strict")) opening.remove_prefix(6);
  return (opening.starts_with("digraph") || opening.starts_with("graph")) &&
         opening.find('{') != std::string_view::npos &&
         (sample.head.find("->") != std::string_view::npos ||
          sample.head.find("--") != std::string_view::npos);
}

bool IsDimacs(const FileSample& sample) {
  const auto problem = std::ranges::find_if(
      sample.content, [](std::string_view line) { return line != "c" && !line.starts_with("c "); });
  if (problem == sample.content.end()) return false;
  Fields fields;
  fields.Split(*problem, kSpaces);
  return fields.size() == 4 && fields[0] == "p" && !IsNumber(fields[1]) && IsDigits(fields[2]) &&
         IsDigits(fields[3]);
}

bool IsKonect(const FileSample& sample, std::string_view structure) {
  if (!sample.head.starts_with('%') || sample.table.comments.empty()) return false;
  Fields words;
  words.Split(sample.table.comments[0], kSpaces);
  return words[0] == structure;
}

}  // namespace coterie
