#pragma once

#include <cstdint>

#include "common/mpi/communicator.h"

namespace coterie {

// Deals the parts of a table to the ranks in turn. All ranks go through all parts, and each takes
// the rows of its own. One process has the whole table as one part.
class Turns {
 public:
  explicit Turns(Communicator& communicator = SingleProcess()) : communicator_(communicator) {}

  Communicator& communicator() const { return communicator_; }
  bool is_divided() const { return communicator_.size() > 1; }

  uint32_t number() const { return number_; }
  bool is_own() const { return is_own_; }

  void Next() {
    if (is_divided()) is_own_ = communicator_.Takes(++number_);
  }

 private:
  Communicator& communicator_;
  uint32_t number_ = 0;
  bool is_own_ = communicator_.is_root();
};

}  // namespace coterie
