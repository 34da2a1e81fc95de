#include "offline/pipeline/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "fmt/core.h"

namespace coterie {
namespace {

constexpr std::string_view kClearLine = "\r\x1B[K";
constexpr double kSecondsBetweenPlainLines = 10;
constexpr size_t kBarWidth = 24;

}  // namespace

std::string DescribeProgress(double fraction, double seconds) {
  std::string text = fmt::format("{:.0f}%", std::floor(100 * fraction));
  if (fraction < 0.01 || seconds < 0.5) return text;
  const auto left = static_cast<int64_t>(std::ceil(seconds * (1 - fraction) / fraction));
  return fmt::format("{}, about {}:{:02} left", text, left / 60, left % 60);
}

Progress::Progress(std::FILE* stream)
    : stream_(stream),
      is_terminal_(stream != nullptr && isatty(fileno(stream)) != 0),
      ticker_([this](const std::stop_token& stop) { Tick(stop); }) {}

Progress::~Progress() { End(); }

ProgressCallback Progress::Begin(std::string step) {
  const std::scoped_lock lock(mutex_);
  step_ = std::move(step);
  start_ = Clock::now();
  last_shown_ = 0;
  fraction_ = 0;
  if (!is_terminal_) Print(step_ + ": started\n");
  return [this](double fraction) { fraction_.store(fraction, std::memory_order_relaxed); };
}

double Progress::End() {
  const std::scoped_lock lock(mutex_);
  if (is_terminal_) Print(kClearLine);
  step_.clear();
  return Seconds();
}

void Progress::Print(std::string_view text) {
  if (stream_ == nullptr) return;
  // A closed or full stream is no reason to fail a build.
  std::ignore = std::fwrite(text.data(), 1, text.size(), stream_);
  std::ignore = std::fflush(stream_);
}

double Progress::Seconds() const {
  return std::chrono::duration<double>(Clock::now() - start_).count();
}

void Progress::Tick(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const auto stopped = [&] { return stop.stop_requested(); };
  while (!wake_.wait_for(lock, stop, std::chrono::milliseconds(100), stopped)) {
    if (step_.empty()) continue;
    const double fraction = std::clamp(fraction_.load(), 0.0, 1.0);
    const std::string state = DescribeProgress(fraction, Seconds());
    if (is_terminal_) {
      const std::string bar(static_cast<size_t>(fraction * kBarWidth), '#');
      Print(fmt::format("{}{:<18} [{:.<{}}] {}", kClearLine, step_, bar, kBarWidth, state));
    } else if (Seconds() >= last_shown_ + kSecondsBetweenPlainLines) {
      last_shown_ = Seconds();
      Print(fmt::format("{}: {}\n", step_, state));
    }
  }
}

}  // namespace coterie
