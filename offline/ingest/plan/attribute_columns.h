// Which columns of a table are attributes.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// The value of --TABLE-attributes: NAME or NAME=COLUMN, between commas.
absl::StatusOr<std::vector<AttributeChoice>> ParseAttributeChoices(std::string_view flag);

// Gives `plan` the columns of `choices`. With none, an export has all that it declares.
absl::Status PlanAttributes(std::span<const AttributeChoice> choices, const Schema& schema,
                            TablePlan& plan);

// The INVALID_ARGUMENT for a choice that the file of `plan` lacks, with the near names.
absl::Status NoSuchColumn(const AttributeChoice& choice, const TablePlan& plan,
                          const Schema& schema);

}  // namespace coterie
