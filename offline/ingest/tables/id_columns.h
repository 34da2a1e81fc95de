#pragma once

#include "absl/status/status.h"

#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/tables/values.h"

namespace coterie {

// Completes `columns`, which has the roles that `header` names by an alias, so that every id has a
// column. An id of unknown name takes the first free column only if no other could be meant, going
// by the names and by the values in `rows`. Otherwise the error lists the candidates, and so it
// does where two columns have names for one id, as "artist_id" and "track_id" have.
absl::Status SettleIdColumns(const Names& header, SampleRows rows, const Schema& schema,
                             Columns& columns);

}  // namespace coterie
