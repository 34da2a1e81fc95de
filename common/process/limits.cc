#include "common/process/limits.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include "tbb/info.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> LinesOf(const fs::path& path) {
  std::ifstream file(path);
  std::vector<std::string> lines;
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

bool Lists(std::string_view list, std::string_view word) {
  return std::ranges::count(Split(list, ','), word) > 0;
}

// The process's group for a controller of v1, or with an empty one, in v2.
std::optional<fs::path> OwnGroup(const fs::path& root, std::string_view controller) {
  for (const std::string& line : LinesOf(root / "proc/self/cgroup")) {
    const std::vector<std::string_view> fields = Split(line, ':');  // The path may have colons too.
    if (fields.size() >= 3 && Lists(fields[1], controller))
      return line.substr(fields[0].size() + fields[1].size() + 2);
  }
  return std::nullopt;
}

// The folders of that group and of all above it that are mounted.
std::vector<fs::path> GroupFolders(const fs::path& root, std::string_view controller) {
  const std::optional<fs::path> group = OwnGroup(root, controller);
  std::vector<fs::path> folders;
  for (const std::string& line : LinesOf(root / "proc/self/mountinfo")) {
    // The fourth field is the group that is mounted, and the fifth where. The type is third from
    // last.
    const std::vector<std::string_view> fields = Split(line, ' ');
    if (!group || fields.size() < 10) continue;
    const std::string_view type = fields[fields.size() - 3];
    if (controller.empty() ? type != "cgroup2"
                           : type != "cgroup" || !Lists(fields.back(), controller))
      continue;
    const fs::path below = group->lexically_relative(fields[3]);
    if (below.empty() || *below.begin() == "..") continue;
    folders.push_back(root / fs::path(fields[4]).relative_path());
    for (const fs::path& name : below) folders.push_back(folders.back() / name);
  }
  return folders;
}

void Tighten(std::optional<double>& limit, double value) {
  if (value > 0) limit = std::min(limit.value_or(value), value);
}

// 0 for a file that is missing, or says "max".
double NumberIn(const fs::path& path) {
  double number = 0;
  return std::ifstream(path) >> number ? number : 0;
}

}  // namespace

GroupLimits ReadGroupLimits(const fs::path& root) {
  GroupLimits limits;
  for (const fs::path& folder : GroupFolders(root, "")) {
    Tighten(limits.memory_bytes, NumberIn(folder / "memory.max"));
    double quota = 0;
    if (double period = 0; std::ifstream(folder / "cpu.max") >> quota >> period)
      Tighten(limits.cores, quota / period);
  }
  for (const fs::path& folder : GroupFolders(root, "memory"))
    Tighten(limits.memory_bytes, NumberIn(folder / "memory.limit_in_bytes"));
  for (const fs::path& folder : GroupFolders(root, "cpu"))
    Tighten(limits.cores, NumberIn(folder / "cpu.cfs_quota_us") /
                              std::max(1.0, NumberIn(folder / "cpu.cfs_period_us")));
  return limits;
}

uint32_t UsableCores() {
  const double allowed = tbb::info::default_concurrency();
  return static_cast<uint32_t>(
      std::min(allowed, std::ceil(ReadGroupLimits().cores.value_or(allowed))));
}

}  // namespace coterie
