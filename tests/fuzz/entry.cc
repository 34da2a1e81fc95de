// libFuzzer's way in. CMake names the target.

#include <cstdint>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  coterie::COTERIE_FUZZ_TARGET({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
