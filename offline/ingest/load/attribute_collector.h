#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "common/containers/dictionary.h"
#include "common/index/attribute_table.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/ingest/syntax/attribute_cells.h"

namespace coterie {

// The cells of one attribute that are not empty, by ascending entity.
struct CollectedCells {
  struct Cell {
    uint32_t entity = 0;
    uint32_t text = 0;
    CellType type = CellType::kUntyped;
  };

  std::vector<Cell> cells;
  Dictionary texts;
};

// Keeps the cells of a table's attributes until all are read, since only then is it known what they
// mean: 10115 is a number, unless 01067 comes later.
class AttributeCollector {
 public:
  // `entity` must be above all so far.
  void Add(uint32_t entity, std::span<const AttributeCell> cells);

  // The attributes `names`, which include all that had a cell. Says in `record` what each holds.
  AttributeTable Finish(std::span<const std::string> names, v1::Manifest::Input& record) &&;

 private:
  std::map<std::string, CollectedCells, std::less<>> columns_;
};

}  // namespace coterie
