#pragma once

#include <array>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "offline/ingest/schema.h"
#include "offline/ingest/tables/fields.h"

namespace coterie {

// A row of data. Its text is valid during one visit.
struct Row {
  // Only the formats for graphs have the last two.
  enum Type : uint8_t {
    kPlain,
    kMutual,  // A link that goes both ways.
    kVertex,  // An id and a name. These come after all links.
  };

  std::array<std::string_view, 4> values;  // By role. Empty where an optional one is absent.
  float weight = 1;
  Type type = kPlain;

  std::string_view operator[](size_t role) const { return values[role]; }
};

using RowVisitor = std::function<void(const Row&)>;

// Takes the rows that the reader of any format finds, checks them against their roles, and passes
// the good ones on.
class RowSink {
 public:
  // `schema` and `visit` must outlive this.
  RowSink(const Schema& schema, const RowVisitor& visit, bool skip_bad_rows)
      : schema_(schema), visit_(visit), skip_bad_rows_(skip_bad_rows) {}

  const Schema& schema() const { return schema_; }

  // For a delimited table: its separator, and whether it has a column that is named as the weight.
  void SetWeightRules(Separator separator, bool is_required);

  // These fail on a bad row, naming its line, unless bad rows are to be skipped. Add sets the
  // weight.
  absl::Status Add(Row& row, uint64_t line);
  absl::Status Reject(const absl::Status& cause, uint64_t line);
  absl::Status AddVertex(std::string_view id, std::string_view name, uint64_t line);

  // Notes something like "3 comments skipped", unless the count is 0.
  void Note(uint64_t count, std::string_view noun, std::string_view fate);

  // Fails if there was no good row.
  absl::Status Finish();
  uint64_t rows() const { return rows_; }
  const std::vector<std::string>& notices() const { return notices_; }
  const std::string& first_rows() const { return first_rows_; }

 private:
  absl::Status CheckId(const Role& role, std::string_view value) const;
  absl::Status ParseWeight(std::string_view text, float& weight) const;
  void Remember(const Row& row);

  const Schema& schema_;
  const RowVisitor& visit_;
  const bool skip_bad_rows_;
  Separator separator_ = kNoSeparator;
  bool needs_weight_ = false;
  uint64_t rows_ = 0;
  uint64_t bad_rows_ = 0;
  std::vector<std::string> first_causes_;
  std::vector<std::string> notices_;
  std::string first_rows_;
};

// An error in one line of a file.
absl::Status AtLine(uint64_t line, const absl::Status& status);

}  // namespace coterie
