#pragma once

#include <unistd.h>

#include <cstdint>
#include <fstream>

namespace coterie {

// The memory that this process holds now.
inline uint64_t ResidentBytes() {
  uint64_t total_pages = 0;
  uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

// The part of that which is not mapped from files, and so cannot be given back.
inline uint64_t AnonymousBytes() {
  uint64_t total_pages = 0;
  uint64_t resident_pages = 0;
  uint64_t file_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages >> file_pages;
  return (resident_pages - file_pages) * sysconf(_SC_PAGESIZE);
}

}  // namespace coterie
