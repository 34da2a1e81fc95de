#include "offline/ingest/table_reader.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "offline/ingest/advice.h"
#include "offline/ingest/plan/attribute_columns.h"
#include "offline/ingest/plan/formats.h"
#include "offline/ingest/source/parquet.h"
#include "offline/ingest/source/parts.h"

namespace coterie {
namespace {

absl::Status CheckPartitions(const std::vector<Partition>& partitions, const Schema& schema) {
  for (const auto& [column, value] : partitions) {
    if (CountKnownNames({column}, schema) == 0) continue;
    return InvalidArgument(
        "the column {} is in the names of folders, which only Parquet is read with; write it into "
        "the files, or "
        "if they have it too, name their columns with --{}-columns",
        Quoted(column), schema.flag);
  }
  return absl::OkStatus();
}

// The start of a file, up to the end of a row that may have line breaks within quotes.
std::string WholeRowsOf(std::string_view head, bool is_whole) {
  size_t end = 0;
  bool is_in_quotes = false;
  for (size_t i = 0; i < head.size(); ++i) {
    if (head[i] == '"') is_in_quotes = !is_in_quotes;
    if (!is_in_quotes && (head[i] == '\n' || head[i] == '\r')) end = i + 1;
  }
  return std::string(is_whole || end == 0 ? head : head.substr(0, end));
}

class TableReader {
 public:
  TableReader(const Schema& schema, const TableFile& file, const RowVisitor& visit, Turns& turns)
      : schema_(schema),
        file_(file),
        sink_(schema, visit, file, turns),
        table_{.file = file, .sink = sink_} {}

  absl::StatusOr<TableRecord> Read(const ProgressCallback& progress) {
    for (size_t i = 0; i < file_.paths.size(); ++i)
      RETURN_IF_ERROR(ReadPath(file_.paths[i], ShareOfWork(progress, i, file_.paths.size())));
    const std::string paths = Printable(Join(file_.paths, ", "));
    RETURN_IF_ERROR(Named(paths, Advised(Finish())));

    TableRecord record{.first_rows = sink_.first_rows(),
                       .attribute_names = sink_.attribute_names()};
    v1::Manifest::Input& input = record.input;
    input.set_table(std::string(schema_.flag));
    input.set_path(paths);
    input.set_sha256(digest_.Finish());
    input.set_bytes(bytes_);
    input.set_rows(sink_.rows());
    input.set_layout((files_ > 1 ? Counted(files_, "file") + ", " : "") + Join(layouts_, ". "));
    for (const std::string& notice : sink_.Notices()) input.add_notices(notice);
    return record;
  }

 private:
  static ProgressCallback ShareOfWork(const ProgressCallback& progress, size_t part, size_t parts) {
    const double share = 1.0 / static_cast<double>(parts);
    return PartOf(progress, share * static_cast<double>(part),
                  share * static_cast<double>(part + 1));
  }

  absl::Status Named(std::string_view path, const absl::Status& status) const {
    return At(fmt::format("--{} {}", schema_.flag, Printable(path)), status);
  }

  absl::Status Advised(const absl::Status& status) const {
    return WithAdvice(status, schema_, file_, [&](TableFile file, const RowVisitor& visit) {
      file.encoding.clear();  // The sample has been decoded.
      Turns all_own;
      TableReader trial(schema_, file, visit, all_own);
      trial.is_parquet_ = is_parquet_;
      RETURN_IF_ERROR(trial.ReadSource(
          ByteSource::Of(std::make_unique<MemoryStream>(sample_), trial.digest_), IgnoreProgress));
      return trial.Finish();
    });
  }

  absl::Status Finish() {
    RETURN_IF_ERROR(
        sink_.Finish(table_.layout && table_.layout->has_header_row(), table_.has_export));
    // In JSON Lines, a key may first come in the last row.
    for (const AttributeChoice& choice : file_.attributes) {
      if (std::ranges::count(sink_.attribute_names(), choice.name) == 0)
        return NoSuchColumn(choice, table_.layout ? table_.layout->header : Names(), schema_);
    }
    return absl::OkStatus();
  }

  absl::Status ReadPath(const std::string& path, const ProgressCallback& progress) {
    const absl::StatusOr<std::vector<std::string>> parts = ListParts(path);
    RETURN_IF_ERROR(Named(path, parts.status()));
    format_.reset();
    for (size_t i = 0; i < parts->size(); ++i) {
      const std::string& part = (*parts)[i];
      const std::vector<Partition> partitions = PartitionsOf(part.substr(path.size()));
      is_parquet_ = IsParquetFile(part);
      if (!is_parquet_ && file_.columns.empty())
        RETURN_IF_ERROR(Named(path, CheckPartitions(partitions, schema_)));
      path_ = part;
      place_ = parts->size() > 1 || file_.paths.size() > 1 ? Printable(part) : "";
      RETURN_IF_ERROR(
          Named(part, Advised(ReadFile(partitions, ShareOfWork(progress, i, parts->size())))));
    }
    return absl::OkStatus();
  }

  absl::Status ReadFile(const std::vector<Partition>& partitions,
                        const ProgressCallback& progress) {
    if (is_parquet_) {
      ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> rows, OpenParquet(path_, partitions));
      return ReadSource(ByteSource::Of(std::move(rows), digest_), progress);
    }
    ASSIGN_OR_RETURN(ByteSource source, ByteSource::Open(path_, digest_));
    return ReadSource(std::move(source), progress);
  }

  absl::Status ReadSource(ByteSource source, const ProgressCallback& progress) {
    ASSIGN_OR_RETURN(
        LineReader lines,
        LineReader::Open(std::move(source), is_parquet_ ? "" : file_.encoding, progress));
    if (Trim(lines.head()).empty() && lines.head_is_whole()) return lines.source().CheckArchive();
    const absl::StatusOr<std::string> layout = ReadRows(lines);
    // An archive's first member may be the wrong one, and to a reader, a file that fails looks as
    // if it ended early.
    RETURN_IF_ERROR(lines.source().CheckArchive());
    RETURN_IF_ERROR(sink_.Fault());
    RETURN_IF_ERROR(lines.status());
    RETURN_IF_ERROR(layout.status());

    NoteWindows1252(lines, sink_);
    ++files_;
    bytes_ += lines.source().bytes_read();
    std::vector<std::string> steps = lines.source().packings();
    steps.insert(steps.end(), {is_parquet_ ? "Parquet by DuckDB" : lines.encoding(), *layout});
    if (!table_.is_later_part && std::ranges::count(layouts_, Join(steps, ", ")) == 0)
      layouts_.push_back(Join(steps, ", "));
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> ReadRows(LineReader& lines) {
    // The parts of a folder are of one format, and some are too short to tell it by.
    table_.is_later_part = format_.has_value();
    if (!format_) {
      sample_ = WholeRowsOf(lines.head(), lines.head_is_whole());
      const FileSample sample(lines.head(), lines.head_is_whole(), schema_, file_);
      ASSIGN_OR_RETURN(format_, is_parquet_ ? Recognized{ReadJsonLines, file_.ignore_weights}
                                            : Recognize(sample, file_, path_));
    }
    sink_.BeginFile(place_, format_->ignore_weights);
    ASSIGN_OR_RETURN(const std::string layout, format_->read(lines, table_));
    return layout +
           (format_->ignore_weights && schema_.has_weights() ? "; any weights ignored" : "");
  }

  const Schema& schema_;
  const TableFile& file_;
  RowSink sink_;
  TableContext table_;
  Sha256 digest_;
  uint64_t files_ = 0;
  uint64_t bytes_ = 0;
  std::vector<std::string> layouts_;

  // Of the path in hand.
  std::optional<Recognized> format_;
  std::string sample_;  // Cures are tried on it.

  // Of the file in hand.
  std::string path_;
  bool is_parquet_ = false;
  std::string place_;
};

}  // namespace

void TableRecord::Note(uint64_t count, std::string_view noun, std::string_view fate) {
  if (count > 0) input.add_notices(fmt::format("{} {}", Counted(count, noun), fate));
}

absl::Status CheckSameTable(const TableRecord& record, Communicator& communicator) {
  if (AllAgree(communicator, record.input.table() + record.input.sha256())) return absl::OkStatus();
  return FailedPrecondition(
      "the ranks have read different tables for --{}; give all the same files",
      record.input.table());
}

absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit, Turns& turns,
                                      const ProgressCallback& progress) {
  return TableReader(SchemaOf(table), file, visit, turns).Read(progress);
}

}  // namespace coterie
