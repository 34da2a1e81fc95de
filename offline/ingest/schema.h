#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/feedback.h"
#include "offline/ingest/syntax/dates.h"

namespace coterie {

// The input tables, in the order in which they are read.
enum class InputTable : uint8_t {
  kUsers,
  kItems,
  kTags,
  kLinks,
  kItemLinks,
  kInterests,
  kEvents,
  kTaggings,
  kTaxonomy,
  kItemClasses,
};
inline constexpr std::array kInputTables = {
    InputTable::kUsers,     InputTable::kItems,      InputTable::kTags,   InputTable::kLinks,
    InputTable::kItemLinks, InputTable::kInterests,  InputTable::kEvents, InputTable::kTaggings,
    InputTable::kTaxonomy,  InputTable::kItemClasses};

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
  // Names that suit it, but do not win over an unknown name in an earlier column.
  std::vector<std::string_view> hints;

  bool needs_column() const { return type == kId || type == kIdOrEmpty; }
};

struct Schema {
  std::string_view flag;  // Without the dashes.
  std::string_view help;
  std::vector<Role> roles;  // In positional order.
  bool is_graph = false;    // Whether both ends of a row are of one kind.
  // Optional columns that follow the roles in --TABLE-columns: the time, and then an interest's
  // feedback or an event's id.
  std::vector<Role> extras;

  // The extras are numbered on from the roles.
  const Role& role(size_t number) const {
    return number < roles.size() ? roles[number] : extras[number - roles.size()];
  }
  size_t time_role() const { return roles.size(); }

  bool is_events() const { return flag == "events"; }
  bool has_weights() const { return roles.back().type == Role::kWeight; }
  // Whether a row describes one entity, and does not relate several.
  bool lists_entities() const { return !roles[1].needs_column(); }
  // The role that a cell may give several values: the last id of a row, or an item's classes.
  std::optional<size_t> list_role() const {
    const size_t role = roles.size() - (has_weights() ? 2 : 1);
    return roles[role].name == "text" || is_events() ? std::nullopt : std::optional(role);
  }
  bool has_attributes() const { return flag == "users" || flag == "items"; }
};

// Places among Schema::extras.
inline constexpr size_t kTimeExtra = 0;
inline constexpr size_t kOtherExtra = 1;

const Schema& SchemaOf(InputTable table);

// What kind of user or item a column of this key names, as "artist" for "artistid". Empty if the
// key names no particular kind, as "itemid" does not.
std::string_view NounOf(std::string_view key);

// An entry of --TABLE-attributes.
struct AttributeChoice {
  std::string name;
  std::string column;  // A name, or a number from 1.
};

// A table's files, and what the command line says about them. The files declare the rest.
struct TableFile {
  std::vector<std::string> paths;  // Files, or folders of parts.
  std::string format;              // One of FormatNames().
  std::string columns;             // For each role, a name or a number from 1; separated by commas.
  std::optional<bool> has_header;
  std::optional<std::string> separator;
  std::optional<std::string> list_separator;  // Within a cell. Empty: no cell is a list.
  std::optional<DateStyle> dates;
  std::string encoding;
  bool ignore_weights = false;
  bool skip_bad_rows = false;
  std::vector<AttributeChoice> attributes;
  FeedbackRules rules;
  uint64_t memory_limit =
      0;  // Of the build, in bytes, for a program that reads the files. 0: none.
};

}  // namespace coterie
