#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/graph/module_tree.h"

namespace coterie {

// Each module's path from the root, for finding where two modules meet. Immutable.
class Ancestry {
 public:
  explicit Ancestry(const ModuleTree& modules) : starts_({0, 1}), paths_({0}) {
    for (Module module = 1; module < modules.size(); ++module) {
      const Module parent = modules.parents[module];
      for (size_t i = starts_[parent]; i < starts_[parent + 1]; ++i) paths_.push_back(paths_[i]);
      paths_.push_back(module);
      starts_.push_back(paths_.size());
    }
  }

  // The root first, and `module` last.
  std::span<const Module> PathOf(Module module) const {
    return {paths_.data() + starts_[module], paths_.data() + starts_[module + 1]};
  }

  // The depth of the innermost module of `path` that holds `other`.
  size_t SharedDepth(std::span<const Module> path, Module other) const {
    const std::span<const Module> theirs = PathOf(other);
    size_t depth = 0;
    // Paths that have parted never meet again, so this needs no branch.
    for (size_t i = 1; i < std::min(path.size(), theirs.size()); ++i)
      depth += path[i] == theirs[i] ? 1 : 0;
    return depth;
  }

 private:
  std::vector<size_t> starts_;
  std::vector<Module> paths_;
};

}  // namespace coterie
