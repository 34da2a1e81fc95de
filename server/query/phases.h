#pragma once

#include <array>
#include <chrono>
#include <cstdint>

#include "common/base/ids.h"

namespace coterie {

// What a request spends its time on: the queue; checking it and reading what it names from the
// index; the algorithm; and describing the result.
enum class Phase : uint8_t { kWait, kRead, kSearch, kWrite };
inline constexpr std::array kPhaseNames = {"wait", "read", "search", "write"};

// Times the phases of one request, which starts by waiting.
class PhaseClock {
 public:
  // Ends the phase in hand.
  void Begin(Phase next) {
    const auto now = std::chrono::steady_clock::now();
    seconds_[Number(phase_)] += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    phase_ = next;
  }
  void Stop() { Begin(phase_); }

  double operator[](Phase phase) const { return seconds_[Number(phase)]; }
  double working() const { return seconds_[1] + seconds_[2] + seconds_[3]; }
  double total() const { return seconds_[0] + working(); }

 private:
  std::array<double, kPhaseNames.size()> seconds_{};
  std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
  Phase phase_ = Phase::kWait;
};

}  // namespace coterie
