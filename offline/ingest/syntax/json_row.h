#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "nlohmann/json.hpp"

#include "common/base/strings.h"
#include "offline/ingest/syntax/attribute_cells.h"

namespace coterie {

// One line's keys and values, as text. Parsing by events keeps a number as it is written, which an
// id of 21 digits needs. A list of plain values is also joined by bars, and a list of objects gives
// their "name"s. Deeper values are ignored, unless it `flattens`: then each has the keys above it,
// as in "properties.sku", less any such as MongoDB's "$oid" that only gives a type.
class JsonRow final : public nlohmann::json::json_sax_t {
 public:
  bool Parse(std::string_view line) {
    keys.clear();
    values.clear();
    types.clear();
    lists.clear();
    depth_ = 0;
    path_.clear();
    open_lists_ = 0;
    is_nested = false;
    is_array = Trim(line).starts_with('[');
    return (is_array || Trim(line).starts_with('{')) && nlohmann::json::sax_parse(line, this);
  }

  bool flattens = false;
  bool is_array = false;
  bool is_nested = false;  // Whether it has an object within.
  std::vector<std::string> keys;
  std::vector<std::string> values;
  std::vector<CellType> types;                       // Of `values`, as attributes.
  std::map<size_t, std::vector<std::string>> lists;  // By their place among `values`.

  bool null() override { return Take("", CellType::kText); }
  bool boolean(bool value) override { return Take(value ? "true" : "false", CellType::kText); }
  bool number_integer(number_integer_t value) override {
    return Take(std::to_string(value), CellType::kNumber);
  }
  bool number_unsigned(number_unsigned_t value) override {
    return Take(std::to_string(value), CellType::kNumber);
  }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    return Take(text, CellType::kNumber);
  }
  bool string(string_t& value) override { return Take(value, CellType::kString); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool key(string_t& name) override {
    if (is_flat()) {
      path_.resize(depth_ - open_lists_ - 1);
      path_.push_back(name);
    } else if (depth_ == 1) {
      keys.push_back(name);
    }
    is_name_in_list_ = depth_ == 3 && in_list_ && name == "name";
    return true;
  }
  bool start_object(size_t /*size*/) override { return Descend(/*is_list=*/false); }
  bool start_array(size_t /*size*/) override { return Descend(/*is_list=*/true); }
  bool end_object() override { return depth_-- > 0; }
  bool end_array() override {
    open_lists_ -= is_flat() ? 1 : 0;
    return depth_-- > 0;
  }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return false;
  }

 private:
  bool is_flat() const { return flattens && !is_array; }

  bool TakeFlat(std::string_view text, CellType type) {
    // No log nests an id deeper, and a key's length then has a bound.
    constexpr size_t kMaxDepth = 5;
    if (depth_ > kMaxDepth) return true;
    path_.resize(depth_ - open_lists_);
    std::string key;
    for (const std::string& step : path_) {
      if (key.empty() || !step.starts_with('$')) key += (key.empty() ? "" : ".") + step;
    }
    const size_t place =
        open_lists_ > 0 ? std::ranges::find(keys, key) - keys.begin() : keys.size();
    if (place == keys.size()) {
      keys.push_back(key);
      values.emplace_back(Trim(text));
      types.push_back(open_lists_ > 0 ? CellType::kList : type);
    }
    if (open_lists_ > 0) lists[place].emplace_back(Trim(text));
    return true;
  }

  bool Take(std::string_view text, CellType type) {
    if (is_flat()) return TakeFlat(text, type);
    if (depth_ == 1) {
      values.emplace_back(Trim(text));
      types.push_back(type);
    }
    if (in_list_ && (depth_ == 2 || (depth_ == 3 && is_name_in_list_))) {
      values.back().append(values.back().empty() ? "" : "|").append(text);
      lists[values.size() - 1].emplace_back(Trim(text));
    }
    return true;
  }

  bool Descend(bool is_list) {
    is_nested = is_nested || (depth_ > 0 && !is_list);
    is_name_in_list_ = false;
    if (is_flat()) {
      open_lists_ += is_list ? 1 : 0;
      ++depth_;
      return true;
    }
    // A list of objects or of lists is not one of ids, unless they have names.
    if (depth_ == 2 && in_list_ && values.back().empty()) lists.erase(values.size() - 1);
    if (depth_++ != 1) return true;
    if (is_list) lists[values.size()] = {};
    values.emplace_back();
    types.push_back(CellType::kList);
    in_list_ = is_list;
    return true;
  }

  size_t depth_ = 0;
  bool in_list_ = false;
  bool is_name_in_list_ = false;  // Of the value that comes next.
  std::vector<std::string> path_;
  size_t open_lists_ = 0;
};

}  // namespace coterie
