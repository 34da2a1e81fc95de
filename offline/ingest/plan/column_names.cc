#include "offline/ingest/plan/column_names.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "common/base/folding.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

bool IsAmong(std::string_view word, std::string_view words) {
  return std::ranges::count(Split(words, ' '), word) > 0;
}

// In lower case: "fromUser_2" has "from", "user" and "2".
Names WordsOf(std::string_view name) {
  Names words;
  char before = ' ';
  for (const char c : name) {
    const bool starts_word = !absl::ascii_isalnum(before) ||
                             absl::ascii_isdigit(before) != absl::ascii_isdigit(c) ||
                             (absl::ascii_islower(before) && absl::ascii_isupper(c));
    before = c;
    if (!absl::ascii_isalnum(c)) continue;
    if (starts_word) words.emplace_back();
    words.back() += absl::ascii_tolower(c);
  }
  return words;
}

bool HasWordAmong(std::string_view name, std::string_view words) {
  const Names own = WordsOf(name);
  const std::vector<std::string_view> listed = Split(words, ' ');
  return std::ranges::find_first_of(own, listed) != own.end();
}

constexpr std::string_view kValueTypes =
    "token tokenseq float floatseq double int long short byte char string boolean date datetime";
// In Neo4j's headers, these say what the column is for, whatever it is called.
constexpr std::string_view kIdTypes = "id startid endid";
constexpr std::string_view kUnusedTypes = "type label ignore";

// The key of the type in a name such as "userId:ID(User)". Empty if it has none.
std::string TypeOf(std::string_view name) {
  const size_t colon = name.find(':');
  if (colon == std::string_view::npos) return "";
  std::string type = SpellingKey(name.substr(colon, name.find_first_of("({", colon) - colon));
  const bool is_known =
      IsAmong(type, kValueTypes) || IsAmong(type, kIdTypes) || IsAmong(type, kUnusedTypes);
  return is_known ? type : "";
}

// Whether `name` tells of a user, for the role 0, or of an item, for the role 1.
bool NamesKind(std::string_view name, size_t role) {
  const Role& kind = SchemaOf(InputTable::kEvents).roles[role];
  std::string key = HeaderKey(name);
  for (const std::string_view suffix : {"name", "title"}) {
    if (key.ends_with(suffix)) key.resize(key.size() - suffix.size());
  }
  const auto is_listed = [&](const std::string& form) {
    return std::ranges::count(kind.aliases, form) + std::ranges::count(kind.hints, form) > 0;
  };
  return is_listed(key) || is_listed(key + "id");
}

}  // namespace

bool IsTaken(const Columns& columns, size_t column) {
  return std::ranges::count(columns, std::optional(column)) > 0;
}

std::string SpellingKey(std::string_view name) {
  std::string key = Fold(name);
  std::erase_if(key, [](char c) { return absl::ascii_ispunct(c) || c == ' '; });
  return key;
}

std::string HeaderKey(std::string_view name) {
  std::string type = TypeOf(name);
  if (type.empty()) return SpellingKey(name);
  if (IsAmong(type, kIdTypes)) return type;
  return IsAmong(type, kUnusedTypes) ? "" : SpellingKey(name.substr(0, name.find(':')));
}

std::optional<size_t> ColumnNamed(const Names& header, std::string_view name) {
  auto found = std::ranges::find(header, name);
  for (const auto key : {SpellingKey, HeaderKey}) {
    if (found == header.end()) found = std::ranges::find(header, SpellingKey(name), key);
  }
  return found == header.end() ? std::nullopt : std::optional<size_t>(found - header.begin());
}

Columns ColumnsByAlias(const Names& header, const Schema& schema) {
  Names keys;
  for (const std::string& name : header) keys.push_back(HeaderKey(name));
  Columns columns(schema.roles.size());
  for (size_t role = 0; role < columns.size(); ++role) {
    for (const std::string_view alias : schema.roles[role].aliases) {
      for (size_t column = 0; column < keys.size() && !columns[role]; ++column) {
        if (keys[column] == alias && !IsTaken(columns, column)) columns[role] = column;
      }
    }
  }
  return columns;
}

std::optional<size_t> HintedRole(std::string_view name, const Schema& schema) {
  const std::string key = HeaderKey(name);
  for (size_t role = 0; role < schema.roles.size(); ++role) {
    if (std::ranges::count(schema.roles[role].hints, key) > 0) return role;
  }
  if (!schema.is_graph || IsTimeName(name)) return std::nullopt;
  if (HasWordAmong(name, "from source src start sender follower citing 1")) return 0;
  if (HasWordAmong(name, "to target dst dest end receiver recipient followee cited 2")) return 1;
  return std::nullopt;
}

bool NamesOtherKind(std::string_view name, std::string_view role) {
  return (role == "user" && NamesKind(name, 1)) || (role == "item" && NamesKind(name, 0));
}

size_t CountKnownNames(const Names& fields, const Schema& schema) {
  const Columns columns = ColumnsByAlias(fields, schema);
  Names keys;
  for (const std::string& name : fields) keys.push_back(HeaderKey(name));
  size_t count = 0;
  for (size_t role = 0; role < columns.size(); ++role) {
    if (columns[role] || std::ranges::find_first_of(keys, schema.roles[role].hints) != keys.end())
      ++count;
  }
  return count;
}

bool NamesAllColumns(const Names& fields, const Schema& schema) {
  const Columns columns = ColumnsByAlias(fields, schema);
  for (size_t role = 0; role < columns.size(); ++role) {
    if (schema.roles[role].needs_column() && !columns[role]) return false;
  }
  return true;
}

bool IsColumnWord(std::string_view name) {
  if (!TypeOf(name).empty()) return true;
  const auto is_in_values = [](char c) { return c == ' ' || c == '/' || absl::ascii_isdigit(c); };
  return !name.empty() && std::ranges::none_of(name, is_in_values) &&
         (HasWordAmong(name, "id name title type action event behavior behaviour timestamp date") ||
          NamesKind(name, 0) || NamesKind(name, 1));
}

bool IsIndexName(std::string_view name) { return name.empty() || name.starts_with("Unnamed: "); }

bool NamesNoId(std::string_view name) {
  return IsTimeName(name) || IsWeightName(name) ||
         IsAmong(HeaderKey(name),
                 "id index idx row rowid edgeid linkid eventid reviewid ratingid interactionid");
}

bool IsTimeName(std::string_view name) {
  return name.ends_with("_at") || name.ends_with("At") ||
         HasWordAmong(name,
                      "time timestamp tstamp timeset ts date datetime year month day hour minute "
                      "second created updated since when epoch");
}

bool IsWeightName(std::string_view name) {
  return !IsTimeName(name) && !HasWordAmong(name, "id") &&
         HasWordAmong(name,
                      "weight weights w rating ratings rate stars overall score count counts cnt n "
                      "num plays playcount listens clicks views value amount quantity frequency "
                      "freq strength similarity hours minutes playtime played duration price qty");
}

bool IsRatingName(std::string_view name) {
  return HasWordAmong(name, "rating stars overall") && !HasWordAmong(name, "count num n id");
}

bool IsTextName(std::string_view name) {
  return HeaderKey(name).empty() ||
         HasWordAmong(name, "type kind label text comment description summary");
}

bool AreNumberedNames(std::span<const std::string> names) {
  // From pandas, Spark, DuckDB, Polars and R.
  for (const std::string_view prefix : {"", "_c", "_", "column", "column_", "col", "V", "X"}) {
    for (const size_t first : {0, 1}) {
      size_t next = first;
      const auto is_next = [&](const std::string& name) {
        return name == fmt::format("{}{}", prefix, next++);
      };
      if (names.size() > 1 && (first == 0 || !prefix.empty()) &&
          std::ranges::all_of(names, is_next))
        return true;
    }
  }
  return false;
}

}  // namespace coterie
