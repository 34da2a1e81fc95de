#include "tests/e2e/inputs/awkward_strings.h"

#include <string_view>
#include <vector>

#include "common/base/ids.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

// clang-format off
const std::vector<std::string_view> kPieces = {
    // Quotes and escapes.
    "\"", "\"\"", "\\", "\\\"", "\\\\", "'", "\"a\"", "\"Weird Al\" Y", "C:\\", "\"\t\"", "\"\n\"",
    // Separators and line ends.
    "\t", "\n", "\r", "\r\n", "\n\n", ",", ";", "|", "::", "\x01", " ", "\v", "sep=,",
    // Comments and rules.
    "#", "# ", "##", "%", "```", "---", "-+-", "(2 rows)", "% sym",
    // Unicode's marks and spaces.
    "\uFEFF", "\u00A0", "\u2003", "\u200B", "\u2028", "\u0085", "é", "e\u0301", "日本", "🎷",
    // Missing values.
    "NULL", "null", "NA", "\\N", "None", "NaN", "#N/A",
    // Headers.
    "id", "name", "text", "user", "item", "tag", "class", "parent", "source", "target", "weight",
    "undirected", "id\tname\ttext",
    // Numbers and times.
    "0", "1", "2", "007", "1.0", "-1", "1e+05", "1,5", "2027-03-01", "1800000000", "true", "inf",
    // Lists, formulas and other formats.
    "[]", "[1, 2]", "[\"a\", \"b\"]", "['a']", "{a,b}", "{}", "{\"a\": 1}", "{'w': 1}", "(1, 2)",
    "=1+1", "@a", "INSERT INTO t (", "<?xml", "*Vertices 2", "a", "A", "b"};
// clang-format on

}  // namespace

std::string AwkwardString(Random& random) {
  std::string text;
  while (Trim(text).empty() || random.Chance(0.45)) text += kPieces[random.Below(kPieces.size())];
  if (random.Chance(0.02)) text.resize(kMaxIdBytes, 'x');
  return text;
}

std::string AwkwardText(Random& random) {
  constexpr int kManyLines = 2500;  // More than a quoted field of another program may have.
  if (random.Chance(0.2)) return "";
  std::string text = AwkwardString(random);
  for (int lines = random.Chance(0.03) ? kManyLines : 0; lines > 0; --lines)
    text += "\n" + AwkwardString(random);
  return text;
}

}  // namespace coterie
