#include "offline/ingest/syntax/literals.h"

#include <algorithm>

#include "nlohmann/json.hpp"

#include "common/base/strings.h"
#include "offline/ingest/syntax/fields.h"
#include "offline/ingest/syntax/numbers.h"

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

bool IsQuotedOrNumber(std::string_view item) { return IsNumber(item) || LiteralText(item) != item; }

// NumPy writes no commas, as in ['jazz' 'cool'].
void AppendValues(std::string_view item, std::vector<std::string>& names) {
  for (std::string_view rest = item; !rest.empty();) {
    const size_t end = std::min({FindOutside(rest, ' '), FindOutside(rest, '\n'), rest.size()});
    const bool is_value = end > 0 && IsQuotedOrNumber(rest.substr(0, end));
    names.push_back(LiteralText(is_value ? rest.substr(0, end) : rest));
    rest = is_value ? Trim(rest.substr(end)) : "";
  }
}

// The value of the first of `keys` that has one among the `items` of a dict.
std::optional<std::string> ValueInDict(const std::vector<std::string_view>& items,
                                       std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    for (const std::string_view item : items) {
      const DictEntry entry = SplitDictEntry(item);
      if (entry.key == key && entry.value != "null") return LiteralText(entry.value);
    }
  }
  return std::nullopt;
}

// A dict is one thing with a name or an id, or it maps names to counts, or ids to names.
void AppendNamesInDict(const std::vector<std::string_view>& items,
                       std::vector<std::string>& names) {
  if (const std::optional<std::string> own = ValueInDict(items, {"name", "id"})) {
    names.push_back(*own);
    return;
  }
  for (const std::string_view item : items) {
    const auto [key, value] = SplitDictEntry(item);
    names.push_back(value.find_first_of("'\"") == 0 ? LiteralText(value) : key);
  }
}

void AppendNames(std::string_view literal, int depth, std::vector<std::string>& names) {
  // Each level reads its text again.
  constexpr int kMaxDepth = 3;
  auto items = depth < kMaxDepth ? SplitLiteral(literal) : std::nullopt;
  if (!items) return AppendValues(literal, names);
  if (literal[0] == '{') return AppendNamesInDict(*items, names);
  const bool is_counted = depth > 0 && items->size() == 2 && IsNumber(items->back());
  if (is_counted) items->pop_back();
  for (const std::string_view item : *items) AppendNames(item, depth + 1, names);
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
  if (text.starts_with("c(\"")) return text.ends_with(')');
  const auto is_value = [](std::string_view item) {
    return IsQuotedOrNumber(item) || SplitLiteral(item);
  };
  const auto items = text.starts_with('[') ? SplitLiteral(text) : std::nullopt;
  return items && std::ranges::all_of(*items, is_value);
}

bool IsSqlArray(std::string_view text) { return text.starts_with('{') && text.ends_with('}'); }

std::optional<std::vector<std::string>> ParseList(std::string_view text) {
  const bool is_python = text.starts_with("{'") ||
                         (text.starts_with("{\"") && text.find("\":") != std::string_view::npos);
  std::vector<std::string> names;
  if (is_python || IsListOfValues(text)) {
    AppendNames(text.substr(text.starts_with('c') ? 1 : 0), 0, names);
  } else if (IsSqlArray(text) || (text.starts_with('[') && text.ends_with(']'))) {
    Fields fields;
    fields.Split(text.substr(1, text.size() - 2), ",");
    for (size_t i = 0; i < fields.size(); ++i)
      names.push_back(text[0] == '[' ? LiteralText(fields[i]) : std::string(fields[i]));
    std::erase(names, "NULL");
  } else {
    return std::nullopt;
  }
  std::erase(names, "");
  return names;
}

std::optional<std::vector<std::string>> ParseProducts(std::string_view text) {
  const auto products = text.starts_with('[') ? SplitLiteral(text) : std::nullopt;
  if (!products) return std::nullopt;
  std::vector<std::string> ids;
  for (const std::string_view product : *products) {
    const auto items = SplitLiteral(product);
    ids.push_back(items ? ValueInDict(*items, {"product_id", "sku", "id"}).value_or("")
                        : LiteralText(product));
  }
  return ids;
}

}  // namespace coterie
