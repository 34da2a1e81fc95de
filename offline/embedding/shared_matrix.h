#pragma once

#include "common/mpi/team.h"
#include "common/vectors/matrix.h"

namespace coterie {

// A matrix of which each member of a team trains its own copy.
class SharedMatrix {
 public:
  // `own` starts the same for all, and must outlive this.
  SharedMatrix(Matrix& own, Team& team);

  // Makes all copies equal again, with everyone's changes since the last call in them.
  //
  // Where the members have changed a row in unrelated ways, all the changes are wanted. Where they
  // have made the same correction, as they do for a hub, the sum would overshoot, and the mean is
  // wanted. So a row's summed change is scaled by (the sum of the changes' squares) / (the square
  // of their sum), which is 1 in the first case and 1 / members in the second.
  void Synchronize();

 private:
  void SynchronizeRows(uint32_t begin, uint32_t end);

  Matrix& own_;
  Team& team_;
  Matrix agreed_;
  std::vector<float> message_;
};

}  // namespace coterie
