#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "common/base/text_table.h"

namespace coterie {

// Prints a benchmark's tables as they come, and at the end each target beside what was measured.
class Report {
 public:
  static void Print(const std::string& title, const TextTable& table);

  // A bar of quality. It holds on any machine, so missing it fails the run.
  void AtLeast(const std::string& what, double measured, double bar);
  void AtMost(const std::string& what, double measured, double bar);

  // A target of time or memory. It depends on the machine, so missing it is only reported.
  void CostAtMost(const std::string& what, double measured, double target);
  void SpeedAtLeast(const std::string& what, double measured, double target);

  // Returns whether every bar of quality was met.
  bool Finish() const;

 private:
  void Add(const std::string& what, double measured, const std::string& target, bool met);

  TextTable targets_{{{"TARGET"}, {"MEASURED", TextTable::kRight}, {"WANTED"}, {"RESULT"}}};
  bool passed_ = true;
};

// A table with one column of text, and then columns of numbers.
TextTable NumberTable(const std::vector<std::string>& titles);

std::string Fixed(double value, int digits = 3);

double Mean(const std::vector<double>& values);
double Percentile(std::vector<double> values, double percent);

template <typename Work>
double Milliseconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

}  // namespace coterie
