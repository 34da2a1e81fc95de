#include "offline/export/row_writer.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

// A spreadsheet would run it. A signed number is only a number.
bool LooksLikeFormula(std::string_view text) {
  double number = 0;
  return text.find_first_of("=+-@\t\r") == 0 && !absl::SimpleAtod(ToAbsl(text), &number);
}

std::string InQuotes(std::string_view text) {
  return '"' + absl::StrReplaceAll(ToAbsl(text), {{"\"", "\"\""}}) + '"';
}

}  // namespace

std::string RowWriter::Escape(std::string_view field) const {
  std::string text(field);
  if (as_csv_ && LooksLikeFormula(field)) text.insert(0, 1, '\'');
  // Some spreadsheets split at semicolons, and what follows one could be a formula.
  const bool breaks_row =
      text.find_first_of(as_csv_ ? ",;\"\t\r\n" : "\t\r\n") != std::string::npos;
  if (!breaks_row && !text.starts_with('"')) return text;
  return InQuotes(text);
}

void RowWriter::Write(const std::vector<std::string_view>& fields) const {
  std::string line;
  for (const std::string_view field : fields)
    line.append(Escape(field)).push_back(as_csv_ ? ',' : '\t');
  line.back() = '\n';
  out_ << line;
}

void RowWriter::WriteQuoted(const std::vector<std::string_view>& fields) const {
  std::string line;
  for (const std::string_view field : fields) line.append(InQuotes(field)).push_back('\t');
  line.back() = '\n';
  out_ << line;
}

}  // namespace coterie
