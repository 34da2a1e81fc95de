#include <algorithm>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/formats/readers.h"

namespace coterie {
namespace {

// The start of the text, in lower case and without white space, from the first line that is neither
// a comment nor the credits of a GML file.
std::string Opening(std::string_view head) {
  std::string opening;
  while (!head.empty() && opening.size() < 40) {
    const size_t end = std::min(head.find_first_of("\r\n"), head.size() - 1) + 1;
    std::string line = absl::AsciiStrToLower(ToAbsl(Trim(head.substr(0, end)).substr(0, 200)));
    head.remove_prefix(end);
    const bool is_comment = line.find_first_of("#%") == 0 && !line.starts_with("%%matrixmarket");
    if (is_comment || line.starts_with("creator \"") || line.starts_with("version ")) continue;
    std::erase_if(line, absl::ascii_isspace);
    opening += line + (line.empty() || line == "graph" ? "" : "\n");
  }
  return opening;
}

struct Format {
  std::string_view name;
  std::vector<std::string_view> openings;
  FormatReader read = nullptr;
  bool suits = false;
};

}  // namespace

absl::StatusOr<FormatReader> ChooseReader(std::string_view head, const Schema& schema,
                                          const TableFile& file) {
  if (file.separator) return &ReadDelimited;
  if (head.starts_with("\uFEFF")) head.remove_prefix(3);
  const std::string opening = Opening(head);
  const auto opens_with = [&](std::string_view start) { return opening.starts_with(start); };
  if (std::ranges::any_of(std::array{"[{", "[[", "[\n", "{\n"}, opens_with))
    return InvalidArgument(
        "this is one JSON document; put each row on a line, as `jq -c '.[]'` does");

  const bool has_weights = schema.roles.back().type == Role::kWeight;
  const bool is_array = opening.starts_with('[') && Split(opening, '\n')[0].ends_with(']') &&
                        opening.find(',') < opening.find(']');
  if (is_array) return &ReadJsonLines;
  for (const Format& format :
       {Format{"JSON Lines", {"{\"", "[\""}, ReadJsonLines, true},
        Format{"Matrix Market", {"%%matrixmarket"}, ReadMatrixMarket, has_weights},
        Format{"Pajek", {"*vertices", "*network"}, ReadPajek, schema.is_graph},
        Format{"GML", {"graph["}, ReadGml, schema.is_graph},
        Format{"HTML", {"<!doctypehtml", "<html"}},
        Format{"XML", {"<?xml", "<graphml", "<!--", "<!doctype"}, ReadGraphMl, schema.is_graph}}) {
    if (std::ranges::none_of(format.openings, opens_with)) continue;
    if (!format.suits)
      return InvalidArgument("this is {}, which --{} does not take; save it as CSV", format.name,
                             schema.flag);
    const bool has_columns =
        format.read == ReadJsonLines || format.read == ReadGml || format.read == ReadGraphMl;
    if (!file.columns.empty() && !has_columns)
      return InvalidArgument("this is {}, which has no columns; leave out --{}-columns",
                             format.name, schema.flag);
    return format.read;
  }
  return &ReadDelimited;
}

}  // namespace coterie
