#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/match.h"

#include "common/base/strings.h"
#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/attribute_cells.h"
#include "offline/ingest/table_record.h"

namespace coterie {

// A row of data. Its text is valid during one visit.
struct Row {
  // Only the formats for graphs have the last three.
  enum Type : uint8_t {
    kPlain,
    kMutual,      // A link that goes both ways.
    kVertex,      // An id and a name. These come after all of a file's links.
    kItemVertex,  // The same, for an item among interests.
  };

  std::array<std::string_view, 4> values;  // By role. Empty where an optional one is absent.
  std::array<std::string_view, 2> extras;  // Likewise.
  float weight = 1;
  Micros time = kNoTime;
  EventMeaning meaning;  // Of an event. For an interest, only its sense is set.
  Type type = kPlain;
  bool is_rating = false;  // Whether it is a like only until the scale of its weight is known.
  bool is_exact = false;   // See exact_rows.h.
  // Of an item. Its value for that role has them between bars.
  std::span<const std::string> classes;
  std::span<const AttributeCell> attributes;

  std::string_view operator[](size_t role) const { return values[role]; }
};

// Puts the cells of each row of a file where its plan says.
class RowFiller {
 public:
  // `plan` and `row` must outlive this.
  RowFiller(const TablePlan& plan, const Schema& schema, Row& row);

  // Sets the values and the extras that have a column, and the type. `cell_at(column)` gives a
  // cell, which is empty where the row has none.
  template <typename CellAt>
  void Fill(const CellAt& cell_at) {
    for (const auto& [value, column] : firsts_) *value = cell_at(column);
    for (const auto& [value, column] : alternatives_) {
      if (IsNullInAnExport(*value)) *value = cell_at(column);
    }
    if (!plan_.direction_column) return;
    const bool is_mutual =
        absl::EqualsIgnoreCase(ToAbsl(cell_at(*plan_.direction_column)), "undirected");
    row_.type = is_mutual || plan_.is_undirected ? Row::kMutual : Row::kPlain;
  }

 private:
  using Targets = std::vector<std::pair<std::string_view*, size_t>>;

  const TablePlan& plan_;
  Row& row_;
  Targets firsts_;
  Targets alternatives_;
};

using RowVisitor = std::function<void(const Row&)>;

// Takes the rows that the reader of any format finds, checks them against their roles, and passes
// the good ones on.
class RowSink {
 public:
  // `schema` and `visit` must outlive this.
  RowSink(const Schema& schema, const RowVisitor& visit, const TableFile& file);

  // Takes the plan of the file whose rows come next. Where a table has several, `place` names it.
  void BeginFile(std::string place, TablePlan plan);

  const Schema& schema() const { return schema_; }
  const TablePlan& plan() const { return plan_; }

  // Says that the table has a column for this attribute.
  void DeclareAttribute(const std::string& name);

  // These fail at a bad row, unless those are to be skipped. Add sets the weight, the time and the
  // meaning.
  absl::Status Add(Row& row, uint64_t line);
  // The same, for a row that has a list where the plan says so.
  absl::Status AddCells(Row& row, uint64_t line) {
    return has_lists_ ? SplitAndAdd(row, line) : Add(row, line);
  }
  // Adds `row` once for each of `values`, as its `role`. An item takes them all, as its classes.
  absl::Status AddEach(Row& row, size_t role, std::span<const std::string> values, uint64_t line);
  // The refusal lists the columns if it `doubts_columns`, as it does for any that have no names.
  absl::Status Reject(const absl::Status& cause, uint64_t line, bool doubts_columns = false);
  absl::Status AddVertex(std::string_view id, std::string_view name, uint64_t line,
                         Row::Type type = Row::kVertex);

  // Notes something like "3 comments skipped", unless the count is 0. Counts add up over files.
  void Note(uint64_t count, std::string_view noun, std::string_view fate);
  // Gives what the rows have shown. Fails if there was no good row, unless this is the export of an
  // empty table.
  absl::StatusOr<TableRecord> Finish();

 private:
  struct Tally {
    std::string noun;
    std::string fate;
    uint64_t count = 0;
  };

  absl::Status SplitAndAdd(Row& row, uint64_t line);
  void NoteUnsplit(std::string_view cell, const Role& role);
  bool MayBeLong(const Role& role, const Row& row) const;
  absl::Status CheckId(const Role& role, std::string_view value) const;
  absl::Status ReadWeight(Row& row, std::string_view text);
  absl::StatusOr<double> NumberInWeight(std::string_view text);
  absl::Status ReadTime(Row& row) const;
  absl::Status ReadMeaning(Row& row) const;

  const Schema& schema_;
  const RowVisitor& visit_;
  const FeedbackRules rules_;
  const bool skip_bad_rows_;
  const Micros latest_time_;
  bool has_export_ = false;
  bool has_weight_ = false;  // Whether any row has had one.

  // Of the file in hand.
  std::string place_;
  TablePlan plan_;
  bool has_lists_ = false;
  bool notes_blank_weights_ = false;
  bool has_ratings_ = false;
  bool has_assumed_decimal_points_ = false;

  uint64_t rows_ = 0;
  uint64_t bad_rows_ = 0;
  std::vector<std::string> first_causes_;
  std::vector<Tally> tallies_;
  TableRecord record_;
};

}  // namespace coterie
