#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/containers/dictionary.h"
#include "common/index/item_content.h"
#include "offline/ingest/table_record.h"

namespace coterie {

// Vectors in the order of their file.
struct ReadVectorRows {
  uint32_t dimensions = 0;
  std::vector<uint32_t> items;
  std::vector<float> values;
};

// Reads the word2vec text format, whose ids it adds to `items`; or a .npy file, which has a row for
// each of the first `listed` items.
absl::StatusOr<TableRecord> ReadItemVectors(const std::string& path, uint32_t listed,
                                            Dictionary& items, ReadVectorRows& rows);

// An item that has several keeps the first. A vector of zeros is none.
void FinishVectors(const ReadVectorRows& rows, uint32_t items, GivenVectors& vectors);

}  // namespace coterie
