#include "offline/ingest/syntax/json_row.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_replace.h"
#include "nlohmann/json.hpp"

#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr std::array<std::string_view, 7> kMongoTypes = {
    "$oid", "$date", "$uuid", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal"};

// No log nests an id deeper, and a key's length then has a bound.
constexpr size_t kMaxJsonDepth = 6;

}  // namespace

class JsonRow::Parser final : public nlohmann::json::json_sax_t {
 public:
  explicit Parser(JsonRow& row) : row_(row) {}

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
  bool string(string_t& value) override { return Take(Trim(value), CellType::kString); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return Open(/*is_list=*/false); }
  bool start_array(size_t /*size*/) override { return Open(/*is_list=*/true); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return false;
  }

  bool key(string_t& name) override {
    if (depth_ > kMaxJsonDepth) return true;
    key_.resize(key_sizes_[depth_ - 1]);
    if (name.starts_with('$') && std::ranges::count(kMongoTypes, name) > 0) return true;
    if (depth_ > 1) key_ += '.';
    key_ += name;
    return true;
  }

 private:
  void BeginValue() {
    if (row_.is_array_ && depth_ == 1) key_ = std::to_string(++position_);
    if (depth_ == list_depth_ + 1) ++element_;
  }

  bool Open(bool is_list) {
    BeginValue();
    if (depth_ < kMaxJsonDepth) key_sizes_[depth_] = key_.size();
    if (is_list && depth_ > 0 && depth_ < kMaxJsonDepth && list_depth_ == 0) {
      list_depth_ = depth_;
      list_cell_ = row_.size_;
      AddCell("", CellType::kList);
    }
    ++depth_;
    return true;
  }

  bool Close() {
    --depth_;
    if (depth_ < kMaxJsonDepth) key_.resize(key_sizes_[depth_]);
    if (depth_ == list_depth_) list_depth_ = 0;
    return true;
  }

  bool Take(std::string_view text, CellType type) {
    BeginValue();
    if (depth_ > kMaxJsonDepth) return true;
    if (list_depth_ == 0) {
      AddCell(text, type);
      return true;
    }
    size_t cell = list_cell_;
    while (cell < row_.size_ && row_.cells_[cell].key != key_) ++cell;
    if (cell == row_.size_) AddCell("", CellType::kList);
    AddEntry(text, row_.cells_[cell]);
    if (std::string_view(key_).substr(key_sizes_[list_depth_]) == ".name")
      AddEntry(text, row_.cells_[list_cell_]);
    return true;
  }

  void AddCell(std::string_view text, CellType type) {
    if (row_.size_ == row_.cells_.size()) row_.cells_.emplace_back();
    JsonCell& cell = row_.cells_[row_.size_++];
    cell.key = key_;
    cell.text = text;
    cell.type = type;
    cell.entries.clear();
    cell.places.clear();
  }

  void AddEntry(std::string_view text, JsonCell& cell) const {
    cell.places.push_back(element_);
    cell.entries.emplace_back(text);
    if (!text.empty()) cell.text.append(cell.text.empty() ? "" : "|").append(text);
  }

  JsonRow& row_;
  std::string key_;                                // Of the value that comes next.
  size_t depth_ = 0;                               // How many objects and arrays are open.
  std::array<size_t, kMaxJsonDepth> key_sizes_{};  // Of the key of each.
  size_t position_ = 0;                            // In a line that is an array.
  // The outermost open list, other than the line itself. Its depth is 0 if there is none.
  size_t list_depth_ = 0;
  size_t list_cell_ = 0;
  size_t element_ = 0;  // A number that differs for each of its elements.
};

bool JsonRow::Parse(std::string_view line) {
  size_ = 0;
  is_array_ = Trim(line).starts_with('[');
  Parser parser(*this);
  return (is_array_ || Trim(line).starts_with('{')) && nlohmann::json::sax_parse(line, &parser);
}

std::string WithFiniteNumbers(std::string_view line) {
  std::string mended;
  while (!line.empty()) {
    const size_t open = std::min(line.find('"'), line.size());
    size_t close = open + 1;
    while (close < line.size() && line[close] != '"') close += line[close] == '\\' ? 2 : 1;
    mended +=
        absl::StrReplaceAll(ToAbsl(line.substr(0, open)),
                            {{"NaN", "null"}, {"-Infinity", "\"-inf\""}, {"Infinity", "\"inf\""}});
    mended += line.substr(open, close + 1 - open);
    line.remove_prefix(std::min(close + 1, line.size()));
  }
  return mended;
}

}  // namespace coterie
