#include "common/base/text_table.h"

#include <algorithm>
#include <utility>

#include "common/base/strings.h"

namespace coterie {

TextTable::TextTable(std::vector<Column> columns) : columns_(std::move(columns)), rows_(1) {
  for (const Column& column : columns_) rows_[0].push_back(column.title);
}

void TextTable::AddRow(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = Printable(cell);
  rows_.push_back(std::move(cells));
}

std::string TextTable::ToString() const {
  std::vector<std::string> lines(rows_.size());
  for (size_t column = 0; column < columns_.size(); ++column) {
    size_t width = 0;
    for (size_t row = 1; row < rows_.size(); ++row) {
      width = std::max(width, DisplayWidth(rows_[row][column]));
    }
    if (width == 0) continue;
    width = std::max(width, DisplayWidth(columns_[column].title));
    for (size_t row = 0; row < rows_.size(); ++row) {
      const std::string& cell = rows_[row][column];
      const std::string padding(width - DisplayWidth(cell), ' ');
      lines[row] += columns_[column].align == kRight ? padding + cell : cell + padding;
      lines[row] += "  ";
    }
  }
  for (std::string& line : lines) line.erase(line.find_last_not_of(' ') + 1);
  return Join(lines, "\n") + "\n";
}

}  // namespace coterie
