#pragma once

#include "absl/status/statusor.h"

#include "common/index/attributes.h"
#include "storage/database/database_writer.h"
#include "storage/versions/index_version.h"

// The attributes of users and of items, on the terms of tables.h.

namespace coterie {

absl::Status WriteAttributes(DatabaseWriter& database, Kind kind, const Attributes& attributes);

// With no column at all for tags, and for a version from before there were attributes.
absl::StatusOr<Attributes> ReadStoredAttributes(const IndexVersion& version, Kind kind);

// For such a version, this derives the built-in fields in memory. Format 1 has tags only after the
// overlap stage or, for users, the tags stage, and classes only after the coi stage.
absl::StatusOr<Attributes> ReadAttributes(const IndexVersion& version, Kind kind);

}  // namespace coterie
