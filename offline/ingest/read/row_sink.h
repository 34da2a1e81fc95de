#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/read/turns.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/attribute_cells.h"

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
  bool is_exact = false;  // See exact_rows.h.
  std::span<const std::string>
      classes;  // Of an item. Its value for that role has them between bars.
  std::span<const AttributeCell> attributes;

  std::string_view operator[](size_t role) const { return values[role]; }
};

// As in `user "ann", item "jazz", weight 2`.
std::string DescribeRow(const Row& row, const Schema& schema);

using RowVisitor = std::function<void(const Row&)>;

// Takes the rows that the reader of any format finds, checks them against their roles, and passes
// the good ones on. In another rank's turn it passes on only vertices, and counts nothing.
class RowSink {
 public:
  // `schema`, `visit` and `turns` must outlive this.
  RowSink(const Schema& schema, const RowVisitor& visit, const TableFile& file, Turns& turns)
      : schema_(schema),
        visit_(visit),
        turns_(turns),
        rules_(file.rules),
        skip_bad_rows_(file.skip_bad_rows) {}

  const Schema& schema() const { return schema_; }

  // Where a table has several files, `place` names the one whose rows come next.
  void BeginFile(std::string place, bool ignore_weights);
  // For a format with columns: how the values in them are written.
  void SetLayout(const TableLayout& layout);

  // Turns go by the number of rows, unless the file's reader takes them over, so that it can skip
  // those of other ranks.
  Turns& TakeOverTurns() {
    counts_turns_ = false;
    return turns_;
  }

  // Says that the table has a column for this attribute.
  void DeclareAttribute(const std::string& name);
  const std::vector<std::string>& attribute_names() const { return attribute_names_; }

  // Unless bad rows are to be skipped, these fail some rows after the first bad one, with Fault().
  // No row is passed on meanwhile. Add sets the weight, the time and the meaning.
  absl::Status Add(Row& row, uint64_t line);
  // The same, for a row that has a list where the layout says so.
  absl::Status AddCells(Row& row, uint64_t line) {
    return has_lists_ ? SplitAndAdd(row, line) : Add(row, line);
  }
  // Adds `row` once for each of `values`, as its `role`. An item takes them all, as its classes.
  absl::Status AddEach(Row& row, size_t role, std::span<const std::string> values, uint64_t line);
  absl::Status Reject(const absl::Status& cause, uint64_t line);
  absl::Status AddVertex(std::string_view id, std::string_view name, uint64_t line,
                         Row::Type type = Row::kVertex);
  // The first bad row and its line, if it stops the build. The message offers --skip-bad-rows only
  // if most rows around it are good, since otherwise the file is being misread.
  absl::Status Fault() const;

  // Notes something like "3 comments skipped", unless the count is 0. Counts add up over files.
  void Note(uint64_t count, std::string_view noun, std::string_view fate);
  void Note(const std::string& notice);
  // Adds up the counts of all ranks, and fails if there was no good row, unless this is the export
  // of an empty table.
  absl::Status Finish(bool has_header, bool is_export);

  uint64_t rows() const { return rows_; }
  std::vector<std::string> Notices() const;
  const std::string& first_rows() const { return first_rows_; }

 private:
  struct Tally {
    std::string noun;
    std::string fate;
    uint64_t count = 0;
  };

  bool IsOwnRow();
  absl::Status SplitAndAdd(Row& row, uint64_t line);
  void NoteUnsplit(std::string_view cell, const Role& role);
  void AddUpRanks();
  absl::Status FaultIfDue() const;
  Cures CuresOfFault(bool is_stray) const;
  void AddToTally(uint64_t count, std::string_view noun, std::string_view fate);
  bool MayBeLong(const Role& role, const Row& row) const;
  absl::Status CheckId(const Role& role, std::string_view value) const;
  std::optional<double> NumberInWeight(std::string_view text);
  absl::Status ParseWeight(std::string_view text, float& weight);
  absl::Status ReadFeedback(Row& row);

  const Schema& schema_;
  const RowVisitor& visit_;
  Turns& turns_;
  bool counts_turns_ = true;
  uint64_t rows_of_turn_ = 0;
  const FeedbackRules rules_;
  const bool skip_bad_rows_;
  std::string place_;
  bool ignore_weights_ = false;
  TableLayout layout_;
  bool has_lists_ = false;
  std::optional<uint64_t> fault_due_;  // The count of rows at which to stop.
  uint64_t rows_ = 0;
  uint64_t bad_rows_ = 0;
  std::vector<std::string> first_causes_;
  Cures first_cures_;  // Of the first bad row.
  std::vector<Tally> tallies_;
  std::vector<std::string> notices_;
  std::string first_rows_;
  std::vector<std::string> attribute_names_;
};

// An error in one line of a file.
absl::Status AtLine(uint64_t line, const absl::Status& status);

}  // namespace coterie
