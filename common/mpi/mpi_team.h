#pragma once

#include <functional>

#include "absl/status/status.h"

#include "common/mpi/team.h"

namespace coterie {

// Runs `job` in the team of all ranks if mpirun or srun started this process, and otherwise alone,
// with no call to MPI. A rank whose job fails leaves without a goodbye, on which the launcher ends
// all the others.
absl::Status RunInTeam(const std::function<absl::Status(Team&)>& job);

}  // namespace coterie
