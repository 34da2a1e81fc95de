#pragma once

#include <functional>
#include <span>
#include <string>

#include "absl/status/statusor.h"

#include "common/containers/array.h"
#include "common/graph/graph.h"
#include "storage/log/log_header.pb.h"
#include "storage/versions/index_version.h"

namespace coterie {

// Gives an entity's row, which is valid until the next call.
using RowReader = std::function<std::span<const Arc>(uint32_t entity)>;

// The tables by which a data set is known. Any may be empty.
struct DataTables {
  ByKind<StringArray> ids;
  ByKind<StringArray> names;
  ByKind<RowReader> links;
  RowReader interests;
  std::string file_checksums;
};

std::string FileChecksums(const v1::Manifest& manifest);

absl::StatusOr<DataTables> ReadDataTables(const IndexVersion& version);

struct SketchedData {
  stored::DataSketch sketch;
  bool is_foreign = false;
};

// Sketches `data`, and tells whether it is plainly not the data set of `known`, in one pass. Items
// decide where both have any, since one site's users may be in several data sets. Ids that are mere
// numbers prove nothing, so then a fifth of the names or of the rows must be shared too.
SketchedData SketchAndCompare(const DataTables& data, const stored::DataSketch& known);

}  // namespace coterie
