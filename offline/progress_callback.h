#pragma once

#include <functional>

namespace coterie {

// Is told how much of a job is done, from 0 to 1. It may be called from any thread.
using ProgressCallback = std::function<void(double fraction)>;

inline void IgnoreProgress(double /*fraction*/) {}

// Reports a part of a job, the one between `from` and `to`, as a job of its own.
inline ProgressCallback PartOf(const ProgressCallback& whole, double from, double to) {
  return [=](double fraction) { whole(from + (fraction * (to - from))); };
}

}  // namespace coterie
