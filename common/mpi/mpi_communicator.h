#pragma once

#include <functional>

#include "absl/status/status.h"

#include "common/mpi/communicator.h"

namespace coterie {

// Runs `job` on MPI_COMM_WORLD if mpirun or srun started this process, and otherwise on
// SingleProcess(), with no call to MPI. A rank whose job fails returns without MPI_Finalize, which
// makes the launcher end the other ranks.
absl::Status RunOnAllRanks(const std::function<absl::Status(Communicator&)>& job);

}  // namespace coterie
