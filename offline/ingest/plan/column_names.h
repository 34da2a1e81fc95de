// What a column's name tells.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/schema.h"

namespace coterie {

using Names = std::vector<std::string>;

// For each of a schema's roles, its column from 0, if it has one.
using Columns = std::vector<std::optional<size_t>>;
bool IsTaken(const Columns& columns, size_t column);

// The name in lower case, without punctuation, so that "User_ID" and "userId" are one.
std::string SpellingKey(std::string_view name);
// That, less the type in a name such as "user_id:token". For Neo4j's ":START_ID" the type is the
// key.
std::string HeaderKey(std::string_view name);

// The column that a flag means by `name`.
std::optional<size_t> ColumnNamed(const Names& header, std::string_view name);

// Gives each role the column that has the likeliest of its aliases.
Columns ColumnsByAlias(const Names& header, const Schema& schema);
// The role that `name` suits without being an alias: by the role's hints, or as "from_user" does.
std::optional<size_t> HintedRole(std::string_view name, const Schema& schema);
// Whether `name` tells of an item where `role` is "user", as "album" and "game_name" do, or the
// reverse.
bool NamesOtherKind(std::string_view name, std::string_view role);
// How many of `fields` are an alias of a role or one of its hints.
size_t CountKnownNames(const Names& fields, const Schema& schema);
// Whether `fields` has an alias for every column that the table needs.
bool NamesAllColumns(const Names& fields, const Schema& schema);

// Whether it has a word or a type that names of columns have, and values seldom do.
bool IsColumnWord(std::string_view name);
// As pandas and R head their row labels: with nothing, or with "Unnamed: 0".
bool IsIndexName(std::string_view name);
// Whether it is that of a time or a weight, or is such as "review_id", which identifies a row.
bool NamesNoId(std::string_view name);
bool IsTimeName(std::string_view name);
bool IsWeightName(std::string_view name);
bool IsRatingName(std::string_view name);  // Of a weight that says how good something is.
// As "label" and "reviewText".
bool IsTextName(std::string_view name);
// Whether the names only count the columns, as 0, 1, 2 and V1, V2, V3 do.
bool AreNumberedNames(std::span<const std::string> names);

}  // namespace coterie
