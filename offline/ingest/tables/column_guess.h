#pragma once

#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/tables/cures.h"

namespace coterie {

// The likeliest --TABLE-columns for `rows`, by the names in the layout's header and by the values.
// It is only fit to be offered. Nothing if some id has no likely column, or if it would only leave
// out the weight from the columns that the layout has.
Cures GuessColumns(SampleRows rows, const TableLayout& layout, const Schema& schema);

// Whether `column` has numbers, and nothing but blanks that would not do as a weight.
bool HoldsWeights(SampleRows rows, size_t column, const TableLayout& layout);

}  // namespace coterie
