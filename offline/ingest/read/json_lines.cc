#include <algorithm>

#include "common/base/json_faults.h"
#include "common/base/status.h"
#include "common/containers/dictionary.h"
#include "offline/ingest/plan/columns.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/syntax/json_row.h"
#include "offline/ingest/tables/extra_columns.h"

namespace coterie {
namespace {

// The keys of this many rows serve as the header. A later key can still be an optional column.
constexpr size_t kRowsForKeys = 100;

class JsonLinesReader {
 public:
  JsonLinesReader(LineReader& lines, TableContext& table)
      : lines_(lines), table_(table), file_(table.file), sink_(table.sink) {}

  absl::StatusOr<std::string> Read() {
    RETURN_IF_ERROR(ChooseKeys());
    sink_.SetLayout(layout_);
    while (const std::optional<std::string_view> line = lines_.Next()) {
      if (Trim(*line).empty() || Trim(*line).find_first_of("#%") == 0) continue;
      if (!json_.Parse(*line) || json_.is_array != layout_.header.empty()) {
        RETURN_IF_ERROR(sink_.Reject(BadJsonRow(*line, layout_.header.empty() ? "array" : "object"),
                                     lines_.line_number()));
        continue;
      }
      RETURN_IF_ERROR(Deliver());
    }
    table_.layout = layout_;
    for (const std::string& notice : layout_.notices) sink_.Note(notice);
    return "JSON Lines; " + DescribeColumns(layout_, sink_.schema());
  }

 private:
  absl::Status ChooseKeys() {
    if (table_.is_later_part && table_.layout) {
      layout_ = *table_.layout;
      layout_.attributes.clear();
      json_.flattens = layout_.has_nested_keys;
      for (const std::string& key : layout_.header) keys_.Add(key);
      return absl::OkStatus();
    }
    const bool is_events = sink_.schema().is_events();
    const absl::Status plain = is_events ? absl::OkStatus() : FindLayout(/*flattens=*/false);
    // Nested keys could make a doubt where the others leave none.
    const bool needs_nested = has_nested_rows_ && (!plain.ok() || FlagsNameNestedKeys());
    return is_events || needs_nested ? FindLayout(/*flattens=*/true) : plain;
  }

  bool FlagsNameNestedKeys() const {
    const auto is_nested = [&](std::string_view name) {
      return name.find('.') != std::string_view::npos &&
             std::ranges::count(layout_.header, name) == 0;
    };
    return std::ranges::any_of(Split(file_.columns, ','), is_nested) ||
           std::ranges::any_of(file_.attributes, is_nested, &AttributeChoice::column);
  }

  absl::Status FindLayout(bool flattens) {
    json_.flattens = flattens;
    layout_ = {.has_nested_keys = flattens};
    keys_ = {};
    std::vector<SampleRow> rows;
    for (size_t ahead = 0; ahead < kRowsForKeys; ++ahead) {
      if (!json_.Parse(lines_.Peek(ahead).value_or(""))) continue;
      has_nested_rows_ = has_nested_rows_ || (json_.is_nested && !json_.is_array);
      layout_.width = std::max(layout_.width, json_.values.size());
      std::vector<std::string>& fields = rows.emplace_back().fields;
      for (size_t i = 0; i < json_.values.size(); ++i) {
        const size_t column = json_.is_array ? i : keys_.Add(json_.keys[i]);
        if (!json_.is_array && column == layout_.header.size())
          layout_.header.push_back(json_.keys[i]);
        fields.resize(std::max(fields.size(), column + 1));
        fields[column] = json_.values[i];
      }
    }
    return AssignColumns(rows, sink_.schema(), file_, layout_);
  }

  // A list in the place of an id makes a row of each of its values.
  absl::Status Deliver() {
    Row row;
    columns_.clear();
    for (size_t i = 0; i < json_.values.size(); ++i)
      columns_.push_back(json_.is_array ? i : ColumnOf(json_.keys[i]));
    std::optional<std::pair<size_t, size_t>> list;  // Its role, and its place among the values.
    for (size_t role = 0; role < layout_.columns.size(); ++role) {
      std::optional<size_t> place = PlaceOf(layout_.columns[role]);
      for (const auto& [own, column] : layout_.fallbacks) {
        if (own == role && (!place || json_.values[*place].empty())) place = PlaceOf(column);
      }
      if (!place) continue;
      row.values[role] = json_.values[*place];
      const Schema& schema = sink_.schema();
      const bool takes_list = schema.roles[role].type == Role::kId ||
                              (schema.lists_entities() && schema.list_role() == role);
      if (!json_.lists.contains(*place) || !takes_list) continue;
      if (list)
        return sink_.Reject(
            InvalidArgument("two of its ids are lists; give each pair a line of its own"),
            lines_.line_number());
      list = {role, *place};
    }
    for (size_t extra = 0; extra < layout_.extras.size(); ++extra) {
      if (const auto place = PlaceOf(layout_.extras[extra]))
        row.extras[extra] = json_.values[*place];
    }
    row.attributes = TakeCells();
    return list ? sink_.AddEach(row, list->first, json_.lists[list->second], lines_.line_number())
                : sink_.AddCells(row, lines_.line_number());
  }

  // Among the values of the row in hand. Of a key that is there twice, the last counts.
  std::optional<size_t> PlaceOf(std::optional<size_t> column) const {
    const auto found = std::find(columns_.rbegin(), columns_.rend(), column);
    return found != columns_.rend() ? std::optional<size_t>(columns_.rend() - found - 1)
                                    : std::nullopt;
  }

  // Finds the attributes among the columns that no earlier row had.
  void MatchNewColumns() {
    for (; matched_ < (json_.is_array ? json_.values.size() : layout_.header.size()); ++matched_) {
      for (const AttributeChoice& choice : file_.attributes) {
        const bool is_chosen =
            ParseCount(choice.column) == matched_ + 1 ||
            (!json_.is_array && ColumnNamed({layout_.header[matched_]}, choice.column) == 0);
        if (!is_chosen) continue;
        layout_.attributes.push_back({choice.name, matched_});
        sink_.DeclareAttribute(choice.name);
      }
    }
  }

  // Valid until the next row.
  std::span<const AttributeCell> TakeCells() {
    cells_.clear();
    if (file_.attributes.empty()) return cells_;
    MatchNewColumns();
    list_cells_.resize(json_.values.size());
    for (size_t i = 0; i < json_.values.size(); ++i) {
      const size_t column = columns_[i];
      const bool is_list = json_.types[i] == CellType::kList;
      if (is_list && !json_.lists.contains(i)) continue;  // It is nested.
      if (is_list) list_cells_[i] = WriteCell(json_.lists[i], CellType::kList);
      for (const AttributeSource& source : layout_.attributes) {
        if (source.column == column)
          cells_.push_back(
              {source.name, is_list ? list_cells_[i] : json_.values[i], json_.types[i]});
      }
    }
    return cells_;
  }

  size_t ColumnOf(const std::string& key) {
    const size_t column = keys_.Add(key);
    if (column < layout_.header.size()) return column;
    layout_.header.push_back(key);
    const std::optional<size_t> role =
        file_.columns.empty() ? OptionalRoleNamed(key, sink_.schema()) : std::nullopt;
    if (role && !layout_.columns[*role]) layout_.columns[*role] = column;
    if (sink_.schema().is_events() && file_.columns.empty())
      FindFallbackColumns(sink_.schema(), layout_);
    return column;
  }

  LineReader& lines_;
  TableContext& table_;
  const TableFile& file_;
  RowSink& sink_;
  JsonRow json_;
  bool has_nested_rows_ = false;
  TableLayout layout_;
  Dictionary keys_;
  std::vector<size_t> columns_;  // Of each value of the row in hand.
  size_t matched_ = 0;           // How many columns have been compared with the attributes.
  std::vector<AttributeCell> cells_;
  std::vector<std::string> list_cells_;
};

}  // namespace

absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, TableContext& table) {
  return JsonLinesReader(lines, table).Read();
}

}  // namespace coterie
