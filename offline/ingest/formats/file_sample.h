#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/plan/sample.h"
#include "offline/ingest/schema.h"

namespace coterie {

// The start of a file, in the forms that recognizers look at. It points into `head`.
struct FileSample {
  FileSample(std::string_view start, bool is_whole_file, const Schema& of, const TableFile& file);

  const Schema& schema;
  std::string_view head;
  // Whether `lines` are all that the file has.
  bool is_whole;
  std::vector<std::string_view> lines;
  // The lines that are neither empty, nor comments, nor the rest of a quoted field, trimmed.
  std::vector<std::string_view> content;
  // The first few of those, in lower case and without white space, and less a GML file's credits.
  std::string opening;
  TableSample table;
};

}  // namespace coterie
