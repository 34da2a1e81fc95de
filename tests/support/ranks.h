#pragma once

#include <string>

#include "tests/support/process.h"

namespace coterie {

// `command` on so many ranks of this machine. They talk through shared memory and loopback only,
// where Open MPI would try every interface.
inline Arguments OnRanks(int ranks, Arguments command) {
  command[0] = ProgramPath(command[0]);
  // Open MPI never frees what it allocates at start-up.
  return Arguments{"env",
                   "ASAN_OPTIONS=detect_leaks=0",
                   "OMPI_MCA_pml=ob1",
                   "OMPI_MCA_btl=self,vader",
                   "OMPI_MCA_btl_vader_single_copy_mechanism=none",
                   "OMPI_MCA_oob_tcp_if_include=lo",
                   "OMPI_MCA_plm=isolated"} +
         Arguments{"mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
                   "-n",     std::to_string(ranks)} +
         command;
}

}  // namespace coterie
