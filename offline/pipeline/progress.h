#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "offline/progress_callback.h"

namespace coterie {

// Shows how far the current step of a build has come. On a terminal that is one line, redrawn,
// with a bar and an estimate. Elsewhere it is a plain line at each start and every ten seconds.
class Progress {
 public:
  // With a null `stream`, it shows nothing.
  explicit Progress(std::FILE* stream);
  ~Progress();

  // The callback is valid until End.
  ProgressCallback Begin(std::string step);

  // Returns the seconds since Begin.
  double End();

  // Prints whole lines, between steps.
  void Print(std::string_view text);

 private:
  using Clock = std::chrono::steady_clock;

  void Tick(const std::stop_token& stop);
  double Seconds() const;

  std::FILE* const stream_;
  const bool is_terminal_;
  std::atomic<double> fraction_ = 0;

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::string step_;  // Empty between steps.
  Clock::time_point start_;
  double last_shown_ = 0;

  std::jthread ticker_;  // Last, so that it stops before the rest is gone.
};

// As in "42%, about 1:05 left". There is no estimate until there is something to go by.
std::string DescribeProgress(double fraction, double seconds);

}  // namespace coterie
