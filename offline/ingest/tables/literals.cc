#include "offline/ingest/tables/literals.h"

#include "nlohmann/json.hpp"

#include "common/base/strings.h"
#include "offline/ingest/tables/fields.h"
#include "offline/ingest/tables/values.h"

namespace coterie {
namespace {

// Where `text` first has `stop` or an unmatched closing bracket, outside of quotes and brackets.
size_t FindOutside(std::string_view text, char stop) {
  size_t depth = 0;
  char quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quote != 0) {
      if (c == '\\') ++i;
      if (c == quote) quote = 0;
    } else if (c == '"' || c == '\'') {
      quote = c;
    } else if (c == '[' || c == '{' || c == '(') {
      ++depth;
    } else if (c == ']' || c == '}' || c == ')') {
      if (depth-- == 0) return i;
    } else if (c == stop && depth == 0) {
      return i;
    }
  }
  return std::string_view::npos;
}

}  // namespace

std::optional<std::vector<std::string_view>> SplitLiteral(std::string_view text) {
  if (text.find_first_of("[{(") != 0) return std::nullopt;
  std::vector<std::string_view> items;
  for (std::string_view rest = text.substr(1);;) {
    const size_t end = FindOutside(rest, ',');
    if (end == std::string_view::npos) return std::nullopt;
    if (const std::string_view item = Trim(rest.substr(0, end)); !item.empty())
      items.push_back(item);
    if (rest[end] != ',')
      return end + 1 == rest.size() ? std::optional(std::move(items)) : std::nullopt;
    rest.remove_prefix(end + 1);
  }
}

DictEntry SplitDictEntry(std::string_view item) {
  const size_t colon = FindOutside(item, ':');
  if (colon == std::string_view::npos) return {.key = LiteralText(item)};
  return {LiteralText(Trim(item.substr(0, colon))), Trim(item.substr(colon + 1))};
}

std::string LiteralText(std::string_view item) {
  if (item.starts_with("np.") && item.ends_with(')')) {
    item.remove_suffix(1);
    item.remove_prefix(item.find('(') + 1);
  }
  if (item.starts_with("u'")) item.remove_prefix(1);  // Python 2's.
  if (item == "None" || item == "null") return "";
  if (item.size() < 2 || item.find_first_of("'\"") != 0 || item.back() != item.front())
    return std::string(item);
  if (item.front() == '"' && item.find('\\') != std::string_view::npos) {
    const auto json = nlohmann::json::parse(item, nullptr, /*allow_exceptions=*/false);
    if (json.is_string()) return std::string(Trim(json.get<std::string>()));
  }
  std::string text;
  for (size_t i = 1; i + 1 < item.size(); ++i) {
    if (item[i] == '\\' && (item[i + 1] == '\\' || item[i + 1] == '\'')) ++i;
    text += item[i];
  }
  return std::string(Trim(text));
}

bool IsListOfValues(std::string_view text) {
  const auto is_value = [](std::string_view item) {
    return IsNumber(item) || LiteralText(item) != item;
  };
  const auto items = text.starts_with('[') ? SplitLiteral(text) : std::nullopt;
  return items && std::ranges::all_of(*items, is_value);
}

bool IsSqlArray(std::string_view text) { return text.starts_with('{') && text.ends_with('}'); }

std::optional<std::vector<std::string>> ParseList(std::string_view text) {
  if (IsSqlArray(text)) {
    Fields fields;
    fields.Split(text.substr(1, text.size() - 2), ",");
    std::vector<std::string> texts = fields.ToStrings();
    std::erase_if(texts, [](const std::string& item) { return item.empty() || item == "NULL"; });
    return texts;
  }
  const auto items = text.starts_with('[') ? SplitLiteral(text) : std::nullopt;
  if (!items) return std::nullopt;
  std::vector<std::string> texts;
  for (const std::string_view item : *items) texts.push_back(LiteralText(item));
  return texts;
}

}  // namespace coterie
