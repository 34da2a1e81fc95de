// A random table, written by a plain writer in any dialect, is read back exactly or is refused.

#include "absl/strings/str_replace.h"

#include "common/base/random.h"
#include "tests/offline/reading.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

using PlainRow = std::vector<std::string>;

enum class Escaping : uint8_t { kWhereNeeded, kAllQuoted, kBackslashes, kCopyText, kJson };

class RandomTable {
 public:
  explicit RandomTable(uint64_t seed) : random_(seed) {
    escaping_ = static_cast<Escaping>(random_.Below(5));
    separator_ =
        escaping_ == Escaping::kCopyText ? "\t" : Pick({",", ";", "\t", "|", "::", "\x01", " "});
    has_header_ = escaping_ == Escaping::kJson || random_.Chance(0.7);
    if (random_.Chance(0.5)) {
      table_ = InputTable::kItems;
      names_ = {"id", "title", "description"};
    }
    order_ = {0, 1, 2};
    if (has_header_) random_.Shuffle(order_);
    for (uint32_t rows = 1 + random_.Below(12); rows > 0; --rows) {
      rows_.push_back({Value(), Value(), Value()});
      if (table_ == InputTable::kLinks) rows_.back()[2] = Pick({"1", "2.5", "1200", "0.125"});
      if (table_ == InputTable::kItems && random_.Chance(0.3)) rows_.back()[2] = "";
    }
    // With no header, a line that starts with a comment's mark may be one.
    for (PlainRow& row : rows_) row[0].insert(0, has_header_ ? "" : "k");
    // Only \" shows that backslashes are escapes.
    if (escaping_ == Escaping::kBackslashes) rows_[0][1] += "\"x";
  }

  InputTable table() const { return table_; }

  // What the file itself does not declare.
  TableFile Flags() const {
    TableFile file;
    if (escaping_ == Escaping::kCopyText) file.format = "postgres-text";
    if (!has_header_) file.separator = separator_;
    return file;
  }

  std::string Write() {
    const std::string line_end = Pick({"\n", "\r\n", "\r"});
    std::string text = random_.Chance(0.2) ? "\uFEFF" : "";
    if (has_header_ && escaping_ != Escaping::kJson) text += Line(names_) + line_end;
    for (const PlainRow& row : rows_) text += Line(row) + line_end;
    return text;
  }

  // As RowsOf spells them.
  std::string Rows() const {
    std::vector<std::string> rows;
    for (const PlainRow& row : rows_) {
      const std::string all = Join(row, "|");
      rows.push_back(table_ == InputTable::kLinks ? fmt::format("{}>{} {}", row[0], row[1], row[2])
                                                  : all.substr(0, all.find_last_not_of('|') + 1));
    }
    return Join(rows, ", ");
  }

 private:
  std::string Pick(const std::vector<std::string>& choices) {
    return choices[random_.Below(choices.size())];
  }

  std::string Value() {
    std::string value;
    while (Trim(value).empty() || random_.Chance(0.55)) {
      value += Pick({"a", "b", "Kite", "7", "007", "é",  "日本", "#", "%", "\"", "\\",
                     "'", ",", ";",    "|", ":",   "\t", "\n",   " ", "-", "NA"});
    }
    return std::string(Trim(value));
  }

  std::string Field(const std::string& value) const {
    if (escaping_ == Escaping::kCopyText)
      return value.empty()
                 ? "\\N"
                 : absl::StrReplaceAll(value, {{"\\", "\\\\"}, {"\t", "\\t"}, {"\n", "\\n"}});
    if (escaping_ == Escaping::kJson)
      return '"' +
             absl::StrReplaceAll(value,
                                 {{"\\", "\\\\"}, {"\"", "\\\""}, {"\t", "\\t"}, {"\n", "\\n"}}) +
             '"';
    if (escaping_ == Escaping::kBackslashes)
      return '"' + absl::StrReplaceAll(value, {{"\\", "\\\\"}, {"\"", "\\\""}}) + '"';
    const bool is_plain = value.find_first_of(separator_ + "\"\n\t") == std::string::npos &&
                          (separator_ != " " || (!value.empty() && value.find_first_of("#%") != 0));
    if (is_plain && escaping_ == Escaping::kWhereNeeded) return value;
    return '"' + absl::StrReplaceAll(value, {{"\"", "\"\""}}) + '"';
  }

  std::string Line(const PlainRow& row) const {
    const bool is_json = escaping_ == Escaping::kJson;
    std::vector<std::string> fields;
    for (const size_t role : order_)
      fields.push_back((is_json ? Field(names_[role]) + ": " : "") + Field(row[role]));
    return is_json ? '{' + Join(fields, ", ") + '}' : Join(fields, separator_);
  }

  Random random_;
  Escaping escaping_{};
  std::string separator_;
  bool has_header_ = false;
  InputTable table_ = InputTable::kLinks;
  PlainRow names_ = {"source", "target", "weight"};
  std::vector<size_t> order_;  // The role of each column.
  std::vector<PlainRow> rows_;
};

TEST(RandomTables, AreReadBackExactlyOrAreRefused) {
  constexpr int kTables = 1000;
  int refused = 0;
  for (int seed = 0; seed < kTables; ++seed) {
    RandomTable table(seed);
    const std::string text = table.Write();
    const std::string rows = RowsOf(table.table(), text, table.Flags());
    if (rows.starts_with("error: ")) {
      ++refused;
    } else {
      EXPECT_EQ(rows, table.Rows()) << seed << ": " << ::testing::PrintToString(text);
    }
  }
  EXPECT_LT(refused, kTables / 100);
}

}  // namespace
}  // namespace coterie
