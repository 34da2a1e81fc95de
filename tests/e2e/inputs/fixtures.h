#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {

// Each is both a flag of `build` and an export.
inline constexpr std::array kInputNames = {"users",    "items",      "tags",
                                           "links",    "item-links", "interests",
                                           "taggings", "taxonomy",   "item-classes"};

using TableTexts = std::map<std::string, std::string>;

inline std::string ExportText(const BuiltIndex& index, const std::string& table) {
  return RunOrThrow({"coterie-index", "export", "--index", index.path(), "--table", table});
}

inline TableTexts ExportInputs(const BuiltIndex& index) {
  TableTexts tables;
  for (const char* table : kInputNames) tables[table] = ExportText(index, table);
  return tables;
}

inline BuiltIndex BuildFrom(const TableTexts& tables, Arguments flags = {}) {
  const TempFolder folder;
  for (const auto& [table, text] : tables)
    flags = flags + Arguments{"--" + table, folder.Write(table, text)};
  return BuiltIndex(flags);
}

// Export, build, export.
inline void ExpectExportsBuildTheSame(const BuiltIndex& index) {
  const TableTexts first = ExportInputs(index);
  for (const auto& [table, text] : ExportInputs(BuildFrom(first))) {
    const std::string& before = first.at(table);
    // They may be too long to print.
    const size_t same = std::ranges::mismatch(before, text).in1 - before.begin();
    const size_t from = same - std::min<size_t>(same, 100);
    EXPECT_EQ(text.substr(from, 200), before.substr(from, 200)) << table;
  }
}

inline v1::ApplyChangesRequest ChangesOf(const std::string& list) {
  return Parse<v1::ApplyChangesRequest>(R"({"changes": [)" + list + "]}");
}

// Sends the changes to a server, and folds them into a new version.
inline void ApplyAndUpdate(const BuiltIndex& index, const v1::ApplyChangesRequest& changes) {
  OrThrow(TestServer(index.path(), {"--changes", "embedded"}).client().ApplyChanges(changes));
  RunOrThrow({"coterie-index", "update", "--index", index.path()});
}

}  // namespace coterie
