#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// Writes rows that any text can be put in: separated by tabs for programs, or as CSV for
// spreadsheets.
class RowWriter {
 public:
  RowWriter(std::ostream& out, bool as_csv) : out_(out), as_csv_(as_csv) {}

  void Write(const std::vector<std::string_view>& fields) const;
  // With every field in quotes. Not for spreadsheets.
  void WriteQuoted(const std::vector<std::string_view>& fields) const;

  bool as_csv() const { return as_csv_; }
  std::ostream& stream() const { return out_; }

 private:
  std::string Escape(std::string_view field) const;

  std::ostream& out_;
  bool as_csv_;
};

}  // namespace coterie
