#include "tests/bench/nested_blocks.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "fmt/format.h"
#include "tbb/parallel_sort.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "tests/bench/heavy_tailed.h"

namespace coterie {
namespace {

constexpr uint64_t kBranching = 32;
constexpr double kTargetExponent = 0.6;

uint32_t DrawTarget(uint32_t source, uint32_t vertices, Random& random) {
  uint64_t size = kBranching;
  while (size < vertices && random.Chance(0.5)) size *= kBranching;
  const uint64_t first = source / size * size;
  size = std::min(size, vertices - first);
  // A large prime scatters the block's hubs over its parts.
  constexpr uint64_t kScatter = 2'654'435'761;
  return static_cast<uint32_t>(
      first + (Zipf(static_cast<uint32_t>(size), kTargetExponent, random) * kScatter % size));
}

}  // namespace

void WriteNestedBlocks(uint32_t vertices, uint64_t edges, std::ostream& out) {
  Random random(1);
  std::vector<uint64_t> links;
  const double mean = static_cast<double>(edges) / vertices;
  const auto add_links_of = [&](uint32_t source) {
    for (uint32_t left = Pareto(mean, random); left > 0; --left) {
      const auto [low, high] = std::minmax({source, DrawTarget(source, vertices, random)});
      if (low != high) links.push_back((uint64_t{low} << 32) | high);
    }
  };
  for (uint32_t source = 0; source < vertices; ++source) add_links_of(source);
  // Repeats fall away, and are made up for.
  for (ptrdiff_t sorted = 0; std::cmp_less(sorted, edges);) {
    while (links.size() < edges) add_links_of(random.Below(vertices));
    tbb::parallel_sort(links.begin() + sorted, links.end());
    std::ranges::inplace_merge(links, links.begin() + sorted);
    links.erase(std::unique(links.begin(), links.end()), links.end());
    sorted = std::ssize(links);
  }

  std::vector<uint32_t> ids = Iota(vertices);
  random.Shuffle(ids);
  random.Shuffle(links);
  fmt::memory_buffer line;
  for (const uint64_t link : links) {
    line.clear();
    fmt::format_to(std::back_inserter(line), "{}\t{}\n", ids[link >> 32],
                   ids[static_cast<uint32_t>(link)]);
    out.write(line.data(), std::ssize(line));
  }
}

}  // namespace coterie
