#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "offline/dataset.h"

namespace coterie {

// Sets of entities of all three kinds, where entity e of kind k is 3e + k.
using Cover = std::vector<std::set<uint32_t>>;

struct Folksonomy {
  std::vector<Tagging> taggings;
  Cover communities;
};

// The generator of Chakraborty, Ghosh and Ganguly. Each kind's entities are dealt evenly among the
// communities, the share `gamma` of them join a second one, and each triple within a community
// exists with the chance `beta`.
Folksonomy PlantFolksonomy(uint32_t entities, uint32_t communities, double beta, double gamma,
                           Random& random);

Cover CoverOf(std::span<const Tagging> taggings, const Clustering& clusters);

// The overlapping normalized mutual information of Lancichinetti, Fortunato and Kertész.
double OverlappingNmi(const Cover& a, const Cover& b, uint32_t universe);

}  // namespace coterie
