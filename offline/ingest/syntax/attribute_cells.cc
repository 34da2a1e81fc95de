#include "offline/ingest/syntax/attribute_cells.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "fmt/format.h"
#include "nlohmann/json.hpp"

#include "common/base/strings.h"
#include "offline/ingest/syntax/numbers.h"

namespace coterie {
namespace {

constexpr std::array<std::pair<CellType, std::string_view>, 4> kDeclaredTypes = {
    {{CellType::kNumber, "number"},
     {CellType::kText, "text"},
     {CellType::kList, "list"},
     {CellType::kJson, "json"}}};

// Any whole number of so many digits is a double.
constexpr size_t kExactDigits = 15;

AttributeValue ReadJsonCell(std::string_view text) {
  const auto json = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (json.is_number()) return json.get<double>();
  if (json.is_string()) return json.get<std::string>();
  const auto is_text = [](const nlohmann::json& entry) { return entry.is_string(); };
  if (json.is_array() && std::all_of(json.begin(), json.end(), is_text))
    return json.get<std::vector<std::string>>();
  return std::string(text);
}

}  // namespace

std::string HeadingOf(const DeclaredColumn& column) {
  const auto type =
      std::ranges::find(kDeclaredTypes, column.type, &std::pair<CellType, std::string_view>::first);
  return fmt::format("{}:{}", column.name, type->second);
}

std::optional<DeclaredColumn> ParseHeading(std::string_view heading) {
  const size_t colon = heading.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  for (const auto& [type, word] : kDeclaredTypes) {
    if (heading.substr(colon + 1) == word && CheckAttributeName(heading.substr(0, colon)).ok())
      return DeclaredColumn{heading.substr(0, colon), type};
  }
  return std::nullopt;
}

std::string WriteCell(const AttributeValue& value, CellType type) {
  if (const double* number = std::get_if<double>(&value)) return fmt::to_string(*number);
  if (const std::string* text = std::get_if<std::string>(&value))
    return type == CellType::kJson ? nlohmann::json(*text).dump() : *text;
  const auto& list = std::get<std::vector<std::string>>(value);
  const auto defeats_bars = [](const std::string& entry) {
    return entry.starts_with('[') || entry.find('|') != std::string::npos;
  };
  if (type == CellType::kJson || std::ranges::any_of(list, defeats_bars))
    return nlohmann::json(list).dump();
  return Join(list, "|");
}

AttributeValue ReadCell(std::string_view text, CellType type) {
  if (type == CellType::kJson || (type == CellType::kList && text.starts_with('[')))
    return ReadJsonCell(text);
  if (type == CellType::kList) {
    const std::vector<std::string_view> entries = Split(text, '|');
    return std::vector<std::string>(entries.begin(), entries.end());
  }
  if (type == CellType::kNumber && !IsCodeOfDigits(text)) {
    const std::optional<double> number = ParseNumber(text);
    if (number && std::isfinite(*number)) return *number;
  }
  return std::string(text);
}

bool IsCodeOfDigits(std::string_view text) {
  // As a telephone number is.
  if (text.starts_with('+')) return IsDigits(text.substr(1));
  if (text.size() > 1 && text[0] == '0') return IsDigits(text);
  return text.size() > kExactDigits && IsDigits(text.substr(text[0] == '-' ? 1 : 0)) &&
         fmt::format("{:.0f}", ParseNumber(text).value_or(0)) != text;
}

}  // namespace coterie
