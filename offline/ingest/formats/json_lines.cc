#include <algorithm>

#include "nlohmann/json.hpp"

#include "common/base/status.h"
#include "common/containers/dictionary.h"
#include "offline/ingest/formats/readers.h"
#include "offline/ingest/tables/header.h"

namespace coterie {
namespace {

// The keys of this many rows serve as the header. A later key can still be an optional column.
constexpr size_t kRowsForKeys = 100;

// One line's keys and values, as text. Parsing by events keeps a number as it is written, which an
// id of 21 digits needs. A list of plain values is joined by bars, and deeper ones are ignored.
class JsonRow final : public nlohmann::json::json_sax_t {
 public:
  bool Parse(std::string_view line) {
    keys.clear();
    values.clear();
    depth_ = 0;
    is_array = Trim(line).starts_with('[');
    return (is_array || Trim(line).starts_with('{')) && nlohmann::json::sax_parse(line, this);
  }

  bool is_array = false;
  std::vector<std::string> keys;
  std::vector<std::string> values;

  bool null() override { return Take(""); }
  bool boolean(bool value) override { return Take(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return Take(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return Take(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return Take(text); }
  bool string(string_t& value) override { return Take(value); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool key(string_t& name) override {
    if (depth_ == 1) keys.push_back(name);
    return true;
  }
  bool start_object(size_t /*size*/) override { return Descend(/*is_list=*/false); }
  bool start_array(size_t /*size*/) override { return Descend(/*is_list=*/true); }
  bool end_object() override { return depth_-- > 0; }
  bool end_array() override { return depth_-- > 0; }
  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    return false;
  }

 private:
  bool Take(std::string_view text) {
    if (depth_ == 1) values.emplace_back(Trim(text));
    if (depth_ == 2 && in_list_)
      values.back().append(values.back().empty() ? "" : "|").append(text);
    return true;
  }

  bool Descend(bool is_list) {
    if (depth_++ != 1) return true;
    values.emplace_back();
    in_list_ = is_list;
    return true;
  }

  size_t depth_ = 0;
  bool in_list_ = false;
};

class JsonLinesReader {
 public:
  JsonLinesReader(LineReader& lines, const TableFile& file, RowSink& sink)
      : lines_(lines), file_(file), sink_(sink) {}

  absl::StatusOr<std::string> Read() {
    RETURN_IF_ERROR(ChooseKeys());
    while (const std::optional<std::string_view> line = lines_.Next()) {
      if (Trim(*line).empty() || Trim(*line).find_first_of("#%") == 0) continue;
      if (!json_.Parse(*line) || json_.is_array != layout_.header.empty()) {
        RETURN_IF_ERROR(
            sink_.Reject(InvalidArgument("it is not a JSON {}; put one whole row on each line",
                                         layout_.header.empty() ? "array" : "object"),
                         lines_.line_number()));
        continue;
      }
      Row row;
      for (size_t i = 0; i < json_.values.size(); ++i) {
        const size_t column = json_.is_array ? i : ColumnOf(json_.keys[i]);
        for (size_t role = 0; role < layout_.columns.size(); ++role) {
          if (layout_.columns[role] == column) row.values[role] = json_.values[i];
        }
      }
      RETURN_IF_ERROR(sink_.Add(row, lines_.line_number()));
    }
    return "JSON Lines; " + DescribeColumns(layout_, sink_.schema());
  }

 private:
  absl::Status ChooseKeys() {
    for (size_t ahead = 0; ahead < kRowsForKeys; ++ahead) {
      if (!json_.Parse(lines_.Peek(ahead).value_or(""))) continue;
      layout_.width = std::max(layout_.width, json_.values.size());
      for (const std::string& key : json_.keys) {
        if (keys_.Add(key) == layout_.header.size()) layout_.header.push_back(key);
      }
    }
    return AssignColumns(sink_.schema(), file_, layout_);
  }

  size_t ColumnOf(const std::string& key) {
    const size_t column = keys_.Add(key);
    if (column < layout_.header.size()) return column;
    layout_.header.push_back(key);
    const std::optional<size_t> role =
        file_.columns.empty() ? OptionalRoleNamed(key, sink_.schema()) : std::nullopt;
    if (role && !layout_.columns[*role]) layout_.columns[*role] = column;
    return column;
  }

  LineReader& lines_;
  const TableFile& file_;
  RowSink& sink_;
  JsonRow json_;
  Layout layout_;
  Dictionary keys_;
};

}  // namespace

absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, const TableFile& file, RowSink& sink) {
  return JsonLinesReader(lines, file, sink).Read();
}

}  // namespace coterie
