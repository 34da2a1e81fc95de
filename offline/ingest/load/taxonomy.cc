#include "offline/ingest/load/taxonomy.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace coterie {
namespace {

// Every class that still waits for a parent has a parent that waits too, so following those must
// come round.
std::string NameCycle(const Classes& classes, const std::vector<size_t>& waiting) {
  const auto waits = [&](uint32_t number) { return waiting[number] > 0; };
  const auto next = [&](uint32_t number) {
    return std::ranges::find_if(classes.parents[number], waits, &Arc::target)->target;
  };
  uint32_t start = 0;
  while (!waits(start)) ++start;
  for (std::vector<bool> seen(waiting.size()); !seen[start]; start = next(start))
    seen[start] = true;

  std::string cycle = Quoted(classes.names[start]);
  for (uint32_t number = next(start);; number = next(number)) {
    cycle += " -> " + Quoted(classes.names[number]);
    if (number == start) return Shorten(cycle, 1000);
  }
}

}  // namespace

std::string_view ParentInPath(std::string_view name) {
  const size_t mark = name.rfind('>');
  // As in "<html>" and "size >= 5", the mark may mean something else.
  if (mark == std::string_view::npos || mark + 1 == name.size() || name[mark + 1] == '=' ||
      name.find('<') != std::string_view::npos)
    return {};
  return Trim(name.substr(0, name.find_last_not_of("> ", mark) + 1));
}

absl::Status CheckTaxonomy(const Classes& classes) {
  const uint32_t count = classes.names.size();
  const Graph children = Transpose(classes.parents, count);
  std::vector<size_t> waiting(count);
  std::vector<uint32_t> level;
  for (uint32_t number = 0; number < count; ++number) {
    waiting[number] = classes.parents[number].size();
    if (waiting[number] == 0) level.push_back(number);
  }
  size_t placed = 0;
  for (uint32_t depth = 1; !level.empty(); ++depth) {
    if (depth > kMaxTaxonomyDepth) {
      return InvalidArgument("the class {} is past the limit of {} levels; flatten the taxonomy",
                             Quoted(classes.names[level.front()]), kMaxTaxonomyDepth);
    }
    placed += level.size();
    std::vector<uint32_t> below;
    for (const uint32_t number : level) {
      for (const Arc& child : children[number]) {
        if (--waiting[child.target] == 0) below.push_back(child.target);
      }
    }
    level = std::move(below);
  }
  if (placed == count) return absl::OkStatus();
  return InvalidArgument("it has a cycle, {}; remove one of those rows",
                         NameCycle(classes, waiting));
}

}  // namespace coterie
