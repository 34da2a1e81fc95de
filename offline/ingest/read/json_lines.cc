#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/base/json_faults.h"
#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/syntax/json_row.h"

namespace coterie {
namespace {

class JsonLinesReader {
 public:
  JsonLinesReader(LineReader& lines, RowSink& sink)
      : lines_(lines), sink_(sink), plan_(sink.plan()), schema_(sink.schema()) {}

  absl::StatusOr<std::string> Read() {
    while (const std::optional<std::string_view> line = lines_.Next()) {
      if (Trim(*line).empty() || HasCommentMark(*line)) continue;
      const bool is_row =
          json_.Parse(*line) || (plan_.is_parquet && json_.Parse(WithFiniteNumbers(*line)));
      if (is_row && json_.is_array() == plan_.has_arrays) {
        RETURN_IF_ERROR(Deliver());
      } else {
        RETURN_IF_ERROR(sink_.Reject(BadJsonRow(*line, plan_.has_arrays ? "array" : "object"),
                                     lines_.line_number()));
      }
    }
    return DescribeColumns(plan_, schema_, [&](size_t column) {
      return std::ranges::any_of(columns_,
                                 [&](const auto& entry) { return entry.second == column; });
    });
  }

 private:
  std::optional<size_t> ColumnOf(const std::string& key) {
    // Objects that are keyed by ids have keys without end.
    constexpr size_t kMaxKeysKept = 100'000;
    if (const auto known = columns_.find(key); known != columns_.end()) return known->second;
    std::optional<size_t> column;
    const auto late_keys =
        plan_.names.begin() + static_cast<ptrdiff_t>(std::min(plan_.width, plan_.names.size()));
    auto name = std::find(plan_.names.begin(), late_keys, key);
    if (name == late_keys) name = std::find(late_keys, plan_.names.end(), HeaderKey(key));
    if (name != plan_.names.end()) column = name - plan_.names.begin();
    if (plan_.has_arrays && IsDigits(key)) column = ParseCount(key).value_or(1) - 1;
    if (columns_.size() < kMaxKeysKept) columns_[key] = column;
    return column;
  }

  // Null if the row in hand lacks it.
  const JsonCell* CellAt(size_t column) const {
    return column < cells_.size() ? cells_[column] : nullptr;
  }

  absl::Status Deliver() {
    std::ranges::fill(cells_, nullptr);
    for (const JsonCell& cell : json_.cells()) {
      const std::optional<size_t> column = ColumnOf(cell.key);
      if (!column) continue;
      if (*column >= cells_.size()) cells_.resize(*column + 1);
      cells_[*column] = &cell;
    }
    filler_.Fill([&](size_t column) {
      return CellAt(column) != nullptr ? std::string_view(CellAt(column)->text) : "";
    });
    TakeAttributes();
    row_.attributes = attributes_;
    return AddRows();
  }

  // A list in the place of an id makes a row of each of its values. An item takes all its classes.
  absl::Status AddRows() {
    std::optional<size_t> split;
    size_t lists = 0;
    size_t longest = 0;
    for (size_t role = 0; role < plan_.columns.size(); ++role) {
      const JsonCell* const list = ListOf(role);
      if (list == nullptr) continue;
      ++lists;
      longest = std::max(longest, list->entries.size());
      const bool takes_list = schema_.role(role).type == Role::kId ||
                              (role == schema_.list_role() && !list->entries.empty());
      if (takes_list && (!split || ListOf(*split)->entries.size() == 1)) split = role;
    }
    const uint64_t line = lines_.line_number();
    if (!split) return sink_.AddCells(row_, line);
    if (schema_.role(*split).needs_column() && lists > 1 && longest > 1) {
      return AtLine(
          line,
          InvalidArgument("several of its values are lists; give each row a line of its own: {}",
                          kSeeRecipes));
    }
    return sink_.AddEach(row_, *split, EntriesOf(*split), line);
  }

  // Of a role that has a list. Each object in that gives the first of the role's keys that it has,
  // as one product of an order may have a product_id, and the next only a sku.
  std::vector<std::string> EntriesOf(size_t role) const {
    const JsonCell& first = *ListOf(role);
    std::vector<std::string> entries = first.entries;
    std::map<size_t, size_t> entry_at;
    for (size_t i = 0; i < entries.size() && plan_.columns[role].size() > 1; ++i)
      entry_at[first.places[i]] = i;
    const std::string_view list_key =
        std::string_view(first.key).substr(0, first.key.rfind('.') + 1);
    for (const size_t column : plan_.columns[role]) {
      const JsonCell* const other = CellAt(column);
      if (other == nullptr || other == &first || list_key.empty() ||
          !other->key.starts_with(list_key))
        continue;
      for (size_t i = 0; i < other->entries.size(); ++i) {
        const auto [place, is_new] = entry_at.try_emplace(other->places[i], entries.size());
        if (is_new) entries.emplace_back();
        if (entries[place->second].empty()) entries[place->second] = other->entries[i];
      }
    }
    return entries;
  }

  // The cell that gives `role` its value in the row in hand, if that is a list.
  const JsonCell* ListOf(size_t role) const {
    const JsonCell* cell = nullptr;
    for (const size_t column : plan_.columns[role]) {
      if (CellAt(column) != nullptr && (cell == nullptr || IsNullInAnExport(cell->text)))
        cell = CellAt(column);
    }
    return cell != nullptr && cell->type == CellType::kList ? cell : nullptr;
  }

  void TakeAttributes() {
    attributes_.clear();
    list_texts_.clear();
    for (const AttributeSource& source : plan_.attributes) {
      const JsonCell* const cell = CellAt(source.column);
      if (cell == nullptr) continue;
      sink_.DeclareAttribute(source.name);
      const bool is_list = cell->type == CellType::kList;
      if (is_list) list_texts_.push_back(WriteCell(cell->entries, CellType::kList));
      attributes_.push_back({source.name, is_list ? list_texts_.back() : cell->text, cell->type});
    }
  }

  LineReader& lines_;
  RowSink& sink_;
  const TablePlan& plan_;
  const Schema& schema_;
  JsonRow json_;
  absl::flat_hash_map<std::string, std::optional<size_t>> columns_;  // Of the keys met so far.

  // Of the row in hand.
  Row row_;
  RowFiller filler_{plan_, schema_, row_};
  std::vector<const JsonCell*> cells_;  // By column.
  std::vector<AttributeCell> attributes_;
  std::deque<std::string> list_texts_;  // Some of those point into these.
};

}  // namespace

absl::StatusOr<std::string> ReadJsonLines(LineReader& lines, RowSink& sink) {
  return JsonLinesReader(lines, sink).Read();
}

}  // namespace coterie
