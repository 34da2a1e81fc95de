#pragma once

#include <cstdint>
#include <vector>

#include "common/base/ids.h"
#include "common/base/sequences.h"

namespace coterie {

using Module = uint32_t;

// Nested modules of a graph's vertices. Module 0 is the root, and a parent's number is below its
// children's. A module holds either vertices or other modules, and is never empty.
struct ModuleTree {
  std::vector<Module> parents = {kNone};
  std::vector<Module> module_of;  // The innermost module of each vertex.

  uint32_t size() const { return Size32(parents); }

  Module AddModule(Module parent) {
    parents.push_back(parent);
    return size() - 1;
  }

  // How far each module is below the root.
  std::vector<uint32_t> Depths() const {
    std::vector<uint32_t> depths(size());
    for (Module module = 1; module < size(); ++module) depths[module] = depths[parents[module]] + 1;
    return depths;
  }

  bool operator==(const ModuleTree&) const = default;
};

}  // namespace coterie
