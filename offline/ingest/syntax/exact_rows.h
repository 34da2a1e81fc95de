// How an export keeps any value from being misread, in a form that is still plain CSV with tabs.
//
// Other programs' tables need a lenient reader, which skips comments, splits lists, trims, and
// takes a backslash for an escape. An export quotes every field of a row that this could harm, and
// none of its header. Other programs quote both or neither, so such a row is read exactly.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/schema.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {

// The further column of an export of undirected links, as Gephi has it.
inline constexpr std::string_view kDirectionColumn = "type";

// The columns that every export of the table starts with.
std::vector<std::string> ExportedColumns(const Schema& schema);

// The names in the first line of `text`, if that is the header of an export. Otherwise none.
std::vector<std::string> ExportHeaderOf(std::string_view text, const Schema& schema);

// Whether only an exact row can carry `fields`, which go under `header`.
bool NeedsExactRow(std::span<const std::string_view> fields, std::span<const std::string> header,
                   const Schema& schema);

// If an exact row of `width` fields comes next, reads it into `fields`.
bool TakeExactRow(LineReader& lines, size_t width, std::vector<std::string>& fields);

}  // namespace coterie
