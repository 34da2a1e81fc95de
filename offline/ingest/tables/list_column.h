#pragma once

#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// Decides whether the cells of the schema's list role are lists, once the roles have their columns.
// Ids are opaque, so only classes and a column with a name in the plural are split at a separator,
// unless --TABLE-list-separator is given.
void FindListStyle(SampleRows rows, const Schema& schema, const TableFile& file,
                   TableLayout& layout);

}  // namespace coterie
