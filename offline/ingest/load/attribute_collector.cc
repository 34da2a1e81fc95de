#include "offline/ingest/load/attribute_collector.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "common/base/strings.h"
#include "offline/ingest/syntax/fields.h"
#include "offline/ingest/syntax/lists.h"
#include "offline/ingest/syntax/literals.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

bool IsUntyped(CellType type) {
  return type == CellType::kUntyped || type == CellType::kUntypedBesideSemicolons;
}

bool IsUndeclared(CellType type) { return IsUntyped(type) || type == CellType::kString; }

NumberStyle NumberStyleOf(const CollectedCells& column) {
  NumberStyle style(!column.cells.empty() &&
                    column.cells[0].type == CellType::kUntypedBesideSemicolons);
  for (uint32_t text = 0; text < column.texts.size(); ++text) style.Observe(column.texts[text]);
  return style;
}

std::optional<double> NumberInCell(std::string_view text, CellType type, const NumberStyle& style) {
  if (!IsUntyped(type)) return std::nullopt;
  // Elsewhere, 1,5 may be a list, and 555 123 456 a telephone number.
  const bool may_have_marks = type == CellType::kUntyped
                                  ? style.has_decimal_points() && style.is_settled()
                                  : style.is_settled() || text.find(' ') == std::string_view::npos;
  if (!may_have_marks && text.find(',') != std::string_view::npos) return std::nullopt;
  const std::optional<double> number =
      may_have_marks && !IsDigits(text) ? style.Parse(text) : ParseNumber(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

// Braces around one word may be part of it, as around a GUID, unless the name is in the plural.
bool IsListInCell(std::string_view text, std::string_view name) {
  if (!IsSqlArray(text)) return IsListOfValues(text);
  return text.find("\":") == std::string_view::npos &&
         (name.ends_with('s') || text.find(',') != std::string_view::npos);
}

// What the cells of a column mean, as far as their type does not say.
enum class Reading : uint8_t { kTexts, kNumbers, kBooleans, kBarredLists, kListLiterals };

Reading ChooseReading(std::string_view name, const CollectedCells& column,
                      const NumberStyle& style) {
  double present = 0;
  double numbers = 0;
  double booleans = 0;
  double literals = 0;
  bool has_codes = false;
  bool has_bars = false;
  for (const CollectedCells::Cell& cell : column.cells) {
    const std::string_view text = column.texts[cell.text];
    if (!IsUndeclared(cell.type) || IsMissingWord(text)) continue;
    ++present;
    if (NumberInCell(text, cell.type, style)) ++numbers;
    if (IsBoolean(text)) ++booleans;
    if (IsListInCell(text, name)) ++literals;
    has_codes = has_codes || IsCodeOfDigits(text);
    has_bars = has_bars || text.find('|') != std::string_view::npos;
  }
  if (present == 0) return Reading::kTexts;
  if (literals >= kNearlyAll * present) return Reading::kListLiterals;
  if (has_bars) return Reading::kBarredLists;
  if (booleans == present) return Reading::kBooleans;
  return !has_codes && numbers >= kNearlyAll * present ? Reading::kNumbers : Reading::kTexts;
}

// The separator of a column that is not one of numbers, booleans or literals. A bar always is one.
ListStyle ListStyleOf(const CollectedCells& column, Reading reading) {
  constexpr uint32_t kTextsJudged = 1000;
  if (reading != Reading::kTexts && reading != Reading::kBarredLists) return {};
  std::vector<std::string_view> cells;
  for (uint32_t text = 0; text < std::min(column.texts.size(), kTextsJudged); ++text) {
    // Or 1,5 beside 5,1 would be lists.
    const std::string_view cell = column.texts[text];
    if (!IsNumber(cell) && !IsAmbiguousNumber(cell)) cells.push_back(cell);
  }
  const ListStyle style = DetectSeparatedLists(cells, /*is_plural=*/false);
  return style.is_list() || reading == Reading::kTexts ? style : ListStyle{.separator = "|"};
}

std::optional<AttributeValue> ValueOfCell(std::string_view text, CellType type, Reading reading,
                                          const NumberStyle& style, const ListStyle& lists) {
  if (!IsUndeclared(type)) return ReadCell(text, type);
  if (lists.is_list()) return SplitList(text, lists);
  if (reading == Reading::kTexts) return std::string(text);
  if (IsUntyped(type) && IsMissingWord(text)) return std::nullopt;
  if (reading == Reading::kListLiterals)
    return ParseList(text).value_or(std::vector{std::string(text)});
  if (IsBoolean(text)) return absl::AsciiStrToLower(ToAbsl(text));
  if (const std::optional<double> number = NumberInCell(text, type, style)) return *number;
  return std::string(text);
}

// For each type, in the order of AttributeValue, how many values have it.
using TypeCounts = std::array<uint64_t, std::variant_size_v<AttributeValue>>;

// As in "9,000 numbers and 1 text".
std::string DescribeTypes(const TypeCounts& counts) {
  constexpr std::array kNouns = {"number", "text", "list"};
  std::vector<std::string> parts;
  for (size_t type = 0; type < counts.size(); ++type) {
    if (counts[type] > 0) parts.push_back(Counted(counts[type], kNouns[type]));
  }
  return parts.empty() ? "no values" : Join(parts, " and ");
}

}  // namespace

void AttributeCollector::Add(uint32_t entity, std::span<const AttributeCell> cells) {
  for (const auto& [name, text, type] : cells) {
    if (text.empty() || (IsUntyped(type) && (IsNullInAnExport(text) || text == "null"))) continue;
    auto found = columns_.find(name);
    if (found == columns_.end()) found = columns_.emplace(name, CollectedCells()).first;
    CollectedCells& column = found->second;
    // A header, or a line of JSON, may have a name twice.
    if (column.cells.empty() || column.cells.back().entity != entity)
      column.cells.push_back({entity, column.texts.Add(text), type});
  }
}

AttributeTable AttributeCollector::Finish(std::span<const std::string> names,
                                          v1::Manifest::Input& record) && {
  AttributeTable table;
  std::vector<std::string> summaries;
  for (const std::string& name : names) {
    const CollectedCells column = std::move(columns_[name]);
    const NumberStyle style = NumberStyleOf(column);
    const Reading reading = ChooseReading(name, column, style);
    const ListStyle lists = ListStyleOf(column, reading);
    AttributeValues& values = table[name];
    TypeCounts counts = {};
    std::string first_text;
    for (const CollectedCells::Cell& cell : column.cells) {
      std::optional<AttributeValue> value =
          ValueOfCell(column.texts[cell.text], cell.type, reading, style, lists);
      if (value) value = Tidy(*std::move(value));
      if (!value) continue;
      values.Add(cell.entity, *value);
      ++counts[value->index()];
      const std::string* const text = std::get_if<std::string>(&*value);
      if (text != nullptr && first_text.empty()) first_text = *text;
    }
    summaries.push_back(fmt::format("{} ({})", name, DescribeTypes(counts)));
    if (counts[0] > 0 && !first_text.empty()) {
      record.add_notices(
          fmt::format("{} has texts among its numbers, such as {}, which no range of numbers holds",
                      name, Quoted(first_text)));
    }
  }
  if (!names.empty()) record.mutable_layout()->append("; attributes: " + Join(summaries, ", "));
  return table;
}

}  // namespace coterie
