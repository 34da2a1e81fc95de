// Lists, tuples and dicts in a line of text, as Python and JSON write them. Values that are not
// strings stay as they are written, so any of Python's objects may be among them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// The items between the bracket that starts `text` and the one that closes it. Nothing unless that
// one ends the text.
std::optional<std::vector<std::string_view>> SplitLiteral(std::string_view text);

struct DictEntry {
  std::string key;
  std::string_view value;
};
DictEntry SplitDictEntry(std::string_view item);

// What an item stands for: a string without its quotes and escapes, the number in
// np.float64(2.5), or nothing for None and null.
std::string LiteralText(std::string_view item);

// Whether `text` is a list in square brackets of numbers, quoted strings or further literals, as
// [untitled] is not. R's c("jazz", "cool") is one too.
bool IsListOfValues(std::string_view text);

// Whether `text` is an array as PostgreSQL writes it, such as {jazz,"trip hop"}.
bool IsSqlArray(std::string_view text);

// The names in such a list or array, in [jazz, cool], or in a set or a dict. Counts are left out,
// as of {'jazz': 7} and [('jazz', 7)], and {'id': 1, 'name': 'jazz'} stands for its name. Nothing
// if `text` is none of these.
std::optional<std::vector<std::string>> ParseList(std::string_view text);

// The ids in a list of products as Segment has it: the `product_id` of each, or else its `sku`.
// It is empty for one that has none. Nothing if `text` is no list.
std::optional<std::vector<std::string>> ParseProducts(std::string_view text);

}  // namespace coterie
