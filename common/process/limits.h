#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace coterie {

// The tightest limits of the process's control group and of those above it, in cgroup v1 or v2.
struct GroupLimits {
  std::optional<double> memory_bytes;
  std::optional<double> cores;
};

// `root` stands for "/", under which it reads proc/self and the mounts that it finds there.
GroupLimits ReadGroupLimits(const std::filesystem::path& root = "/");

// Those that the process may run on, or its quota of processor time, rounded up, if that is less.
uint32_t UsableCores();

}  // namespace coterie
