// Replaces operator new, so that large arrays get huge pages. Graphs, vectors and hash tables are
// read at random, and with small pages, faults and TLB misses take a third of the time. Most
// systems give huge pages only to those who ask.

#if !defined(__SANITIZE_ADDRESS__) && !defined(COTERIE_TSAN)

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace {

constexpr size_t kHugePage = size_t{2} << 20;

void* Allocate(size_t size, size_t alignment) {
  const bool is_large = size >= kHugePage;
  void* memory = nullptr;
  if (!is_large && alignment <= alignof(std::max_align_t)) {
    memory = std::malloc(std::max<size_t>(size, 1));
  } else if (posix_memalign(&memory, is_large ? kHugePage : alignment, size) == 0 && is_large) {
    madvise(memory, size, MADV_HUGEPAGE);
  }
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

// The standard library's other forms call these.
void* operator new(size_t size) { return Allocate(size, 1); }
void* operator new(size_t size, std::align_val_t alignment) {
  return Allocate(size, static_cast<size_t>(alignment));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

#endif
