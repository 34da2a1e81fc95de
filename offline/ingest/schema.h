#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// The input tables, in the order in which they are read.
enum class InputTable : uint8_t {
  kUsers,
  kItems,
  kTags,
  kLinks,
  kItemLinks,
  kInterests,
  kTaggings,
  kTaxonomy,
  kItemClasses,
};
inline constexpr std::array kInputTables = {
    InputTable::kUsers,    InputTable::kItems,     InputTable::kTags,
    InputTable::kLinks,    InputTable::kItemLinks, InputTable::kInterests,
    InputTable::kTaggings, InputTable::kTaxonomy,  InputTable::kItemClasses};

// What a column means.
struct Role {
  enum Type : uint8_t {
    kId,         // Needs a column, and a value in every row.
    kIdOrEmpty,  // Needs a column.
    kWeight,     // An optional column of numbers.
    kText,       // An optional column.
  };

  std::string_view name;
  Type type = kId;
  // What a header may call it, the likeliest first, in lower case and without punctuation.
  std::vector<std::string_view> aliases;

  bool needs_column() const { return type == kId || type == kIdOrEmpty; }
};

struct Schema {
  std::string_view flag;  // Without the dashes.
  std::string_view help;
  std::vector<Role> roles;  // In positional order.
  bool is_graph = false;    // Whether both ends of a row are of one kind.
};

const Schema& SchemaOf(InputTable table);

// A table's file, and what the command line says about it. What it leaves open is detected.
struct TableFile {
  std::string path;
  std::string columns;  // For each role, a name or a number from 1; separated by commas.
  std::optional<bool> has_header;
  std::optional<char> separator;
  std::string encoding;
  bool skip_bad_rows = false;
};

}  // namespace coterie
