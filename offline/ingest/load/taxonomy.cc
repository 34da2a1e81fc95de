#include "offline/ingest/load/taxonomy.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace coterie {
namespace {

// Counts the levels of the class `number`, whose descendants are `path`, and of those above it.
// `levels` is 0 for a class that is not yet counted.
absl::Status CountLevels(const Classes& classes, uint32_t number, std::vector<uint32_t>& path,
                         std::vector<uint32_t>& levels) {
  if (auto step = std::ranges::find(path, number); step != path.end()) {
    std::string cycle;
    for (; step != path.end(); ++step) cycle += Quoted(classes.names[*step]) + " -> ";
    return InvalidArgument("it has a cycle, {}{}; remove one of those rows", cycle,
                           Quoted(classes.names[number]));
  }
  if (path.size() + std::max(levels[number], 1U) > kMaxTaxonomyDepth) {
    return InvalidArgument("the class {} is past the limit of {} levels; flatten the taxonomy",
                           Quoted(classes.names[path.front()]), kMaxTaxonomyDepth);
  }
  if (levels[number] > 0) return absl::OkStatus();
  uint32_t above = 0;
  path.push_back(number);
  for (const Arc& parent : classes.parents[number]) {
    RETURN_IF_ERROR(CountLevels(classes, parent.target, path, levels));
    above = std::max(above, levels[parent.target]);
  }
  path.pop_back();
  levels[number] = above + 1;
  return absl::OkStatus();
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
  std::vector<uint32_t> path;
  std::vector<uint32_t> levels(classes.names.size());
  for (uint32_t number = 0; number < levels.size(); ++number)
    RETURN_IF_ERROR(CountLevels(classes, number, path, levels));
  return absl::OkStatus();
}

}  // namespace coterie
