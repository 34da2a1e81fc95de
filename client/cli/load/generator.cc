#include "client/cli/load/generator.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

namespace coterie {

LoadResult GenerateLoad(const LoadOptions& options,
                        const std::function<absl::Status(uint64_t)>& send) {
  using Seconds = std::chrono::duration<double>;
  const auto start = std::chrono::steady_clock::now();
  const auto now = [&] { return Seconds(std::chrono::steady_clock::now() - start).count(); };
  LoadResult result;
  std::mutex mutex;
  std::atomic<uint64_t> next = 0;
  const auto call = [&] {
    for (uint64_t number = 0; (number = next++) < options.count;) {
      const double due = options.rate > 0 ? static_cast<double>(number) / options.rate : now();
      if (std::max(due, now()) >= options.seconds) return;
      std::this_thread::sleep_for(Seconds(due - now()));
      const absl::Status status = send(number);
      const auto milliseconds = static_cast<float>(1000 * (now() - due));
      const std::scoped_lock lock(mutex);
      result.latencies[status.code()].push_back(milliseconds);
      result.examples.try_emplace(status.code(), status);
    }
  };
  const uint32_t usual = options.rate > 0 ? 256 : 8;
  std::vector<std::jthread> callers(options.callers > 0 ? options.callers : usual);
  for (std::jthread& caller : callers) caller = std::jthread(call);
  callers.clear();

  result.seconds = now();
  for (auto& [code, latencies] : result.latencies) std::ranges::sort(latencies);
  return result;
}

}  // namespace coterie
