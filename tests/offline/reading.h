// How a table is read, in a form that tests can spell.
#pragma once

#include <string>
#include <vector>

#include "common/base/status.h"
#include "offline/ingest/ingest.h"
#include "offline/ingest/table_reader.h"
#include "tests/support/temp_folder.h"

namespace coterie {

// The rows, between commas. "a>b 2" is a link or an interest, "a-b 2" a link both ways, and
// "x|y|z" the values of another table's row. A vertex that has a name is "(id name)". An error
// comes back as its message, less the flag and the path.
inline std::string RowsAt(InputTable table, const TableFile& file) {
  std::vector<std::string> rows;
  const auto visit = [&](const Row& row) {
    if (row.type == Row::kVertex || row.type == Row::kItemVertex) {
      if (!row[1].empty()) rows.push_back(fmt::format("({} {})", row[0], row[1]));
    } else if (SchemaOf(table).has_weights()) {
      rows.push_back(fmt::format("{}{}{} {}", row[0], row.type == Row::kMutual ? '-' : '>', row[1],
                                 row.weight));
    } else {
      const std::string all = fmt::format("{}|{}|{}|{}", row[0], row[1], row[2], row[3]);
      rows.push_back(all.substr(0, all.find_last_not_of('|') + 1));
    }
  };
  const absl::Status status = ReadTable(table, file, visit).status();
  const std::string_view message = Message(status);
  return status.ok() ? Join(rows, ", ") : "error" + std::string(message.substr(message.find(": ")));
}

inline std::string RowsOf(InputTable table, const std::string& content, TableFile file = {}) {
  const TempFolder folder;
  file.paths = {folder.Write("table", content)};
  return RowsAt(table, file);
}

inline std::string LinksOf(const std::string& content, const TableFile& file = {}) {
  return RowsOf(InputTable::kLinks, content, file);
}
inline std::string InterestsOf(const std::string& content, const TableFile& file = {}) {
  return RowsOf(InputTable::kInterests, content, file);
}
inline std::string ItemsOf(const std::string& content, const TableFile& file = {}) {
  return RowsOf(InputTable::kItems, content, file);
}

inline std::string NoticesOf(InputTable table, const std::string& content) {
  const TempFolder folder;
  const Ingested ingested =
      Ingest({.files = {{table, {.paths = {folder.Write("table", content)}}}}}).value();
  const auto& notices = ingested.tables[0].input.notices();
  return Join({notices.begin(), notices.end()}, "\n");
}

}  // namespace coterie
