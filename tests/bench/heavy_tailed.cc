#include "tests/bench/heavy_tailed.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>

#include "fmt/format.h"

#include "common/base/random.h"

namespace coterie {

uint32_t Zipf(uint32_t count, double exponent, Random& random) {
  const double power = 1 - exponent;
  const double rank =
      std::pow(1 + (random.Fraction() * (std::pow(count + 1.0, power) - 1)), 1 / power);
  return std::min(count, static_cast<uint32_t>(rank)) - 1;
}

uint32_t Pareto(double mean, Random& random) {
  return static_cast<uint32_t>(
      std::min(5000.0, 0.5 + (mean / 3 * std::pow(1 - random.Fraction(), -1 / 1.5))));
}

Arguments WriteHeavyTailedNetwork(const TempFolder& folder, NetworkSize size) {
  Random random(1);
  std::string links;
  std::string taggings;
  for (uint32_t user = 0; user < size.users; ++user) {
    for (uint32_t left = Pareto(10, random); left > 0; --left) {
      fmt::format_to(std::back_inserter(links), "{}\t{}\n", user, Zipf(size.users, 0.8, random));
    }
    uint32_t tag = Zipf(size.tags, 0.99, random);
    for (uint32_t left = Pareto(20, random); left > 0; --left) {
      if (random.Chance(0.5)) tag = Zipf(size.tags, 0.99, random);
      fmt::format_to(std::back_inserter(taggings), "{}\t{}\ttag{}\n", user,
                     Zipf(size.items, 0.8, random), tag);
    }
  }
  return {"--links", folder.Write("links.tsv", links), "--taggings",
          folder.Write("taggings.tsv", taggings)};
}

}  // namespace coterie
