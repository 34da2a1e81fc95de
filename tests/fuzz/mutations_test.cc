#include <filesystem>

#include "gtest/gtest.h"

#include "common/base/random.h"
#include "tests/fuzz/targets.h"
#include "tests/support/datasets.h"

namespace coterie {
namespace {

// A short, blind run of each target, so that they keep working between runs of libFuzzer.
TEST(FuzzTargets, HoldOnMutationsOfTheirSeeds) {
  Random random(1);
  for (const auto& [name, target] : {std::pair{"blocks", &FuzzBlocks},
                                     {"filter", &FuzzFilter},
                                     {"tables", &FuzzTables},
                                     {"tokens", &FuzzTokens}}) {
    int seeds = 0;
    for (const auto& seed :
         std::filesystem::directory_iterator(SourcePath("tests/fuzz/seeds/") + name)) {
      ++seeds;
      for (int round = 0; round < 200; ++round) {
        std::string bytes = ReadText(seed);
        for (int change = 0; change < round % 4; ++change)
          bytes.replace(random.Below(bytes.size()), random.Below(3), 1,
                        static_cast<char>(random.Below(256)));
        target(bytes);
      }
    }
    EXPECT_GT(seeds, 0) << name;
  }
}

}  // namespace
}  // namespace coterie
