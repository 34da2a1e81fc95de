#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "offline/ingest/schema.h"
#include "offline/ingest/tables/layout.h"

namespace coterie {

// A header is looked for below at most this many rows of title.
inline constexpr size_t kMaxTitleRows = 5;

// One of a file's first rows that is neither empty nor a comment.
struct SampleRow {
  size_t line = 0;  // From 1.
  std::vector<std::string> fields;
};

// Whether `fields` has a known name for every column that the table needs.
bool NamesAllColumns(const std::vector<std::string>& fields, const Schema& schema);

// Decides which of `rows` is the header, if any, and which column has each role.
absl::Status FindHeaderAndColumns(std::span<const SampleRow> rows, const Schema& schema,
                                  const TableFile& file, Layout& layout);

// Decides which column has each role, where `layout` has its header or is known to have none.
absl::Status AssignColumns(const Schema& schema, const TableFile& file, Layout& layout);

// The weight or text that a column of this name would be.
std::optional<size_t> OptionalRoleNamed(const std::string& name, const Schema& schema);

}  // namespace coterie
