#include "tests/bench/report.h"

#include <algorithm>
#include <iostream>
#include <numeric>

#include "fmt/core.h"

namespace coterie {

void Report::Print(const std::string& title, const TextTable& table) {
  std::cout << title << "\n\n" << table.ToString() << '\n' << std::flush;
}

void Report::Add(const std::string& what, double measured, const std::string& target, bool met) {
  targets_.AddRow({what, Fixed(measured), target, met ? "met" : "MISSED"});
}

void Report::AtLeast(const std::string& what, double measured, double bar) {
  SpeedAtLeast(what, measured, bar);
  passed_ = passed_ && measured >= bar;
}

void Report::AtMost(const std::string& what, double measured, double bar) {
  CostAtMost(what, measured, bar);
  passed_ = passed_ && measured <= bar;
}

void Report::CostAtMost(const std::string& what, double measured, double target) {
  Add(what, measured, fmt::format("at most {:.6g}", target), measured <= target);
}

void Report::SpeedAtLeast(const std::string& what, double measured, double target) {
  Add(what, measured, fmt::format("at least {:.6g}", target), measured >= target);
}

bool Report::Finish() const {
  std::cout << targets_.ToString();
  return passed_;
}

TextTable NumberTable(const std::vector<std::string>& titles) {
  std::vector<TextTable::Column> columns;
  columns.reserve(titles.size());
  for (const std::string& title : titles)
    columns.push_back({title, columns.empty() ? TextTable::kLeft : TextTable::kRight});
  return TextTable(columns);
}

std::string Fixed(double value, int digits) { return fmt::format("{:.{}f}", value, digits); }

double Mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double Percentile(std::vector<double> values, double percent) {
  std::ranges::sort(values);
  const auto rank = static_cast<size_t>(percent / 100 * static_cast<double>(values.size()));
  return values.at(std::min(rank, values.size() - 1));
}

}  // namespace coterie
