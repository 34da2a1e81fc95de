#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/temp_folder.h"

namespace coterie {

// AddressSanitizer takes far more memory and time than the programs do.
#ifdef __SANITIZE_ADDRESS__
inline constexpr bool kSanitized = true;
#else
inline constexpr bool kSanitized = false;
#endif

using Arguments = std::vector<std::string>;

inline Arguments operator+(Arguments a, const Arguments& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

struct Outcome {
  int status = 0;  // The exit status, or 128 plus the signal that ended it.
  std::string out;
  std::string err;
  uint64_t peak_bytes = 0;  // Of resident memory.
};

// A child process, which is killed with this if it still runs. Coterie's own programs are found in
// the build folder, and others on the PATH.
class Process {
 public:
  explicit Process(const Arguments& command, const std::string& input = "");
  Process(Process&&) = delete;
  ~Process();

  pid_t pid() const { return pid_; }
  void Signal(int signal) const;
  bool IsRunning() { return !Reap(/*block=*/false); }
  std::string ErrSoFar() const { return ReadText(folder_ / "err"); }
  double CpuSeconds() const;
  Outcome Wait();

 private:
  bool Reap(bool block);

  TempFolder folder_;
  pid_t pid_ = 0;
  std::optional<Outcome> outcome_;
};

inline Outcome RunProcess(const Arguments& command, const std::string& input = "") {
  return Process(command, input).Wait();
}

// Returns what it printed. Throws, with its message, if it fails.
std::string RunOrThrow(const Arguments& command, const std::string& input = "");

std::string ProgramPath(const std::string& name);

// Polls until `condition` holds. Returns false after a minute, which means that it never will.
bool Eventually(const std::function<bool()>& condition);

}  // namespace coterie
