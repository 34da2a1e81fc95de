#pragma once

#include <string>
#include <vector>

namespace coterie {

// Rows of text, lined up in columns for a terminal. Control characters in cells are made inert.
class TextTable {
 public:
  enum Align : bool { kLeft, kRight };
  struct Column {
    std::string title;
    Align align = kLeft;
  };

  explicit TextTable(std::vector<Column> columns);

  // Takes one cell for each column.
  void AddRow(std::vector<std::string> cells);

  // Leaves out any column that has no text in any row.
  std::string ToString() const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;  // The first holds the titles.
};

}  // namespace coterie
