#include "common/process/limits.h"

#include <filesystem>
#include <map>

#include "tests/support/checks.h"
#include "tests/support/temp_folder.h"

namespace coterie {
namespace {

GroupLimits LimitsAmong(const std::map<std::string, std::string>& files) {
  const TempFolder root;
  for (const auto& [path, content] : files) {
    std::filesystem::create_directories(std::filesystem::path(root / path).parent_path());
    root.Write(path, content);
  }
  return ReadGroupLimits(root / "");
}

TEST(GroupLimits, AreTheTightestFromTheOwnGroupUpInVersionTwo) {
  const GroupLimits limits = LimitsAmong(
      {{"proc/self/cgroup", "0::/system.slice/a:b.service\n"},
       {"proc/self/mountinfo",
        "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n"},
       {"sys/fs/cgroup/system.slice/memory.max", "4096\n"},
       {"sys/fs/cgroup/system.slice/cpu.max", "max 100000\n"},
       {"sys/fs/cgroup/system.slice/a:b.service/memory.max", "max\n"},
       {"sys/fs/cgroup/system.slice/a:b.service/cpu.max", "150000 100000\n"},
       {"sys/fs/cgroup/system.slice/other.service/memory.max", "1\n"}});
  EXPECT_EQ(limits.memory_bytes, 4096);
  EXPECT_EQ(limits.cores, 1.5);
}

TEST(GroupLimits, FollowAContainersMountsInVersionOne) {
  const GroupLimits limits =
      LimitsAmong({{"proc/self/cgroup",
                    "5:cpuset:/\n4:cpu,cpuacct:/docker/abc/job\n3:memory:/docker/abc\n0::/\n"},
                   {"proc/self/mountinfo",
                    "40 30 0:35 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro master:1 - cgroup cgroup "
                    "rw,cpu,cpuacct\n"
                    "41 30 0:36 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"},
                   {"sys/fs/cgroup/memory/memory.limit_in_bytes", "8192\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "50000\n"},
                   {"sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(limits.memory_bytes, 8192);
  EXPECT_EQ(limits.cores, 0.5);
}

TEST(GroupLimits, AreNoneWithoutGroups) {
  EXPECT_EQ(LimitsAmong({}).memory_bytes, std::nullopt);
  EXPECT_EQ(LimitsAmong({}).cores, std::nullopt);
}

}  // namespace

}  // namespace coterie
