// Which columns of a table are attributes.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/attribute_cells.h"

namespace coterie {

// The value of --TABLE-attributes: NAME or NAME=COLUMN, between commas.
absl::StatusOr<std::vector<AttributeChoice>> ParseAttributeChoices(std::string_view flag);

struct AttributeSource {
  std::string name;
  size_t column = 0;
  CellType type = CellType::kUntyped;
};

// The columns of `choices` in a delimited table of `width` columns, whose `header` may be empty.
absl::StatusOr<std::vector<AttributeSource>> FindAttributeColumns(
    std::span<const AttributeChoice> choices, const std::vector<std::string>& header, size_t width,
    const Schema& schema);

// Those that an export's header declares.
std::vector<AttributeSource> DeclaredAttributeColumns(std::span<const std::string> header);

// The INVALID_ARGUMENT for a choice that `header` lacks, with the near names.
absl::Status NoSuchColumn(const AttributeChoice& choice, std::span<const std::string> header,
                          const Schema& schema);

}  // namespace coterie
