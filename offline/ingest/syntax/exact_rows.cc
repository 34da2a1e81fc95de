#include "offline/ingest/syntax/exact_rows.h"

#include <algorithm>
#include <cstdint>

#include "common/base/ids.h"
#include "common/base/strings.h"
#include "offline/ingest/syntax/attribute_cells.h"
#include "offline/ingest/syntax/fields.h"

namespace coterie {
namespace {

// Older releases took live changes of any size that fitted in a call. This is far above that, and
// still keeps a quote that is never closed from filling the memory.
constexpr size_t kMaxExactRowBytes = size_t{256} << 20;

enum class ExactRow : uint8_t { kYes, kNo, kCutShort };

// On kYes, `text` has lost the row and its line's end.
ExactRow ParseExactRow(std::string_view& text, size_t width, std::vector<std::string>& fields) {
  fields.assign(width, "");
  for (size_t column = 0; column < width; ++column) {
    if (text.empty()) return ExactRow::kCutShort;
    if (text[0] != '"') return ExactRow::kNo;
    // A doubled quote closes one stretch of the field and opens the next.
    while (text[0] == '"') {
      const size_t close = text.find('"', 1);
      if (close >= text.size() - 1) return ExactRow::kCutShort;
      fields[column] += text.substr(1, text[close + 1] == '"' ? close : close - 1);
      text.remove_prefix(close + 1);
    }
    if (text[0] != (column + 1 < width ? '\t' : '\n')) return ExactRow::kNo;
    text.remove_prefix(1);
  }
  return ExactRow::kYes;
}

bool WouldBeSplitOrTrimmed(std::string_view field) {
  using std::string_view_literals::operator""sv;
  return field.find_first_of("\t\r\n\0"sv) != std::string_view::npos || field.starts_with('"') ||
         field.starts_with("\u00A0") || field.ends_with("\u00A0");
}

// As a comment, a byte-order mark, or the rule under a header in Markdown.
bool StartsLikeNoData(std::string_view first) {
  return HasCommentMark(first) || first.starts_with("\uFEFF") ||
         first.find_first_not_of("-+|:, ") == std::string_view::npos;
}

}  // namespace

std::vector<std::string> ExportedColumns(const Schema& schema) {
  std::vector<std::string> names;
  for (const Role& role : schema.roles) {
    // Classes have a table of their own, in which their names may hold bars.
    if (role.name != "classes") names.emplace_back(role.name);
  }
  return names;
}

std::vector<std::string> ExportHeaderOf(std::string_view text, const Schema& schema) {
  std::vector<std::string> names = ExportedColumns(schema);
  const std::string start = Join(names, "\t");
  const size_t end = text.find('\n');
  if (!text.starts_with(start) || end == std::string_view::npos) return {};
  const std::string_view further = text.substr(start.size(), end - start.size());
  if (further.empty()) return names;
  if (further[0] != '\t' || further.ends_with('\r')) return {};
  for (const std::string_view name : Split(further.substr(1), '\t')) {
    const bool is_direction =
        schema.is_graph && name == kDirectionColumn && names.size() == schema.roles.size();
    const bool is_extra = std::ranges::count(schema.extras, name, &Role::name) > 0;
    if (!is_direction && !is_extra && !(schema.has_attributes() && ParseHeading(name))) return {};
    names.emplace_back(name);
  }
  return names;
}

bool NeedsExactRow(std::span<const std::string_view> fields, std::span<const std::string> header,
                   const Schema& schema) {
  size_t bytes = 0;
  for (size_t column = 0; column < fields.size(); ++column) {
    const std::string_view field = fields[column];
    bytes += field.size() + 1;
    if (WouldBeSplitOrTrimmed(field)) return true;
    const bool is_id = column < schema.roles.size() && schema.roles[column].needs_column();
    const bool is_like_list = column > 0 && (field.starts_with('[') || field.starts_with('{'));
    if (is_id && (is_like_list || field.size() > kMaxIdBytes)) return true;
  }
  return bytes > kMaxLineBytes || StartsLikeNoData(fields[0]) || std::ranges::equal(fields, header);
}

bool TakeExactRow(LineReader& lines, size_t width, std::vector<std::string>& fields) {
  if (!lines.Unread(1).starts_with('"')) return false;
  for (size_t wanted = 1; wanted <= 2 * kMaxExactRowBytes;) {
    const std::string_view text = lines.Unread(wanted);
    std::string_view rest = text;
    const ExactRow found = ParseExactRow(rest, width, fields);
    if (found == ExactRow::kYes) lines.Skip(text.size() - rest.size());
    if (found != ExactRow::kCutShort || text.size() < wanted) return found == ExactRow::kYes;
    wanted = 2 * text.size();
  }
  return false;
}

}  // namespace coterie
