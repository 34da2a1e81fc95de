// Preloaded into a rank, it kills that at its first meeting with the others after the file DIE_LOG
// has come to hold DIE_AT. So a test can end a rank in any stage, however short.

#include <mpi.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Iallgather(const void* own, int count, MPI_Datatype type, void* all,
                              int all_count, MPI_Datatype all_type, MPI_Comm ranks,
                              MPI_Request* request) {
  std::ifstream log(std::getenv("DIE_LOG"));
  if (std::string(std::istreambuf_iterator<char>(log), {}).find(std::getenv("DIE_AT")) !=
      std::string::npos)
    std::raise(SIGKILL);
  return PMPI_Iallgather(own, count, type, all, all_count, all_type, ranks, request);
}
