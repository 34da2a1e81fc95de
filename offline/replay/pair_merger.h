#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/status.h"

#include "common/changes/pair_history.h"

namespace coterie {

// Puts what live changes did to a user and an item together with what new files say of them, so
// that nothing counts twice and nothing is lost.
//
// An event is in the files if its id or its time says so. Where those cannot tell, as inside a sum,
// it is presumed to be as far as the files have grown beyond what was known without it.
class PairMerger {
 public:
  // `exported_at` is --changes-since, which then decides in place of the growth. Without that, and
  // unless it `knows_earlier_files`, nothing can be presumed.
  PairMerger(std::optional<Micros> exported_at, bool knows_earlier_files)
      : exported_at_(exported_at), knows_earlier_files_(knows_earlier_files) {}

  // `files` becomes the pair's history. `earlier` is its history so far, the earlier files' part
  // too.
  void Merge(PairHistory& files, std::span<const Interaction> earlier);

  // Fails with FAILED_PRECONDITION if it could not tell which events the files hold.
  absl::Status Verdict() const;

 private:
  // Up to the weight `growth`, give or take `rounding`.
  void Presume(PairHistory& history, float growth, float rounding);
  bool MayBeCopy(const Interaction& in_file, const Interaction& live) const;
  bool MayBeInside(const Interaction& sum, const Interaction& live) const;

  std::optional<Micros> exported_at_;
  bool knows_earlier_files_;
  uint64_t proven_ = 0;      // Live events that the files have by their id or time.
  uint64_t presumed_ = 0;    // Likes.
  uint64_t lookalikes_ = 0;  // Others, near which the files have gained one of their type.
};

}  // namespace coterie
