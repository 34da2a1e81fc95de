#pragma once

#include "common/mpi/communicator.h"
#include "common/vectors/matrix.h"

namespace coterie {

// A matrix of which each rank trains its own copy.
class SharedMatrix {
 public:
  // `own` starts the same for all, and must outlive this.
  SharedMatrix(Matrix& own, Communicator& communicator);

  // Makes all copies equal again, with everyone's changes since the last call in them.
  //
  // Where the ranks have changed a row in unrelated ways, all the changes are wanted. Where they
  // have made the same correction, as they do for a hub, the sum would overshoot, and the mean is
  // wanted. So a row's summed change is scaled by (the sum of the changes' squares) / (the square
  // of their sum), which is 1 in the first case and 1 / ranks in the second.
  void Synchronize();

 private:
  void SynchronizeRows(uint32_t begin, uint32_t end);

  Matrix& own_;
  Communicator& communicator_;
  Matrix agreed_;
  std::vector<float> message_;
};

}  // namespace coterie
