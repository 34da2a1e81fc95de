#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/dictionary.h"
#include "common/mpi/communicator.h"

namespace coterie {

// The first id that a rank could add in one of its turns.
struct TurnStart {
  uint32_t turn = 0;
  uint32_t first_id = 0;
};

// Each rank has added the ids of its own `turns` to the `known` ones that all had. This leaves
// every rank with all ids, numbered as one process would, and returns the new number of each old
// one.
//
// The hash of an id names the rank that finds which turn had it first.
std::vector<uint32_t> UniteIds(Communicator& communicator, uint32_t known,
                               std::span<const TurnStart> turns, Dictionary& ids);

}  // namespace coterie
