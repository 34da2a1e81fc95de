#pragma once

#include "offline/ingest/plan/table_plan.h"

// The columns that interests and events have beside their roles.
namespace coterie {

// Finds those of `layout.extras` that --TABLE-columns has left open, once the roles have theirs.
void FindExtraColumns(SampleRows rows, const Schema& schema, TableLayout& layout);

// For events: gives each role every other column that has one of its names, the likeliest first.
void FindFallbackColumns(const Schema& schema, TableLayout& layout);

// Snowplow's enriched events have no header. For those, it gives the names that matter here.
Names SnowplowHeader(const TableSample& sample);

}  // namespace coterie
