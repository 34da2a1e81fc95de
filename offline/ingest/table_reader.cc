#include "offline/ingest/table_reader.h"

#include <algorithm>
#include <map>

#include "common/base/status.h"
#include "offline/ingest/plan/attribute_columns.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/formats.h"
#include "offline/ingest/plan/planner.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/source/parquet.h"
#include "offline/ingest/source/parts.h"

namespace coterie {
namespace {

absl::Status CheckPartitions(const std::vector<Partition>& partitions, const Schema& schema) {
  for (const auto& [column, value] : partitions) {
    if (CountKnownNames({column}, schema) == 0) continue;
    return InvalidArgument(
        "the column {} is in the names of folders, which only Parquet is read with; write it into "
        "the files, or if they have it too, name their columns with --{}-columns",
        Quoted(column), schema.flag);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> ReadRows(LineReader& lines, RowSink& sink) {
  static const std::map<Format, decltype(&ReadDelimited)> kReaders = {
      {Format::kTable, ReadDelimited},
      {Format::kJsonLines, ReadJsonLines},
      {Format::kAdjacency, ReadAdjacencyLists},
      {Format::kNetworkX, ReadNetworkX},
      {Format::kMatrixMarket, ReadMatrixMarket},
      {Format::kPajek, ReadPajek},
      {Format::kLgl, ReadLgl},
      {Format::kTgf, ReadTgf},
      {Format::kGml, ReadGml},
      {Format::kXml, ReadXmlGraph}};
  ASSIGN_OR_RETURN(const std::string layout, kReaders.at(sink.plan().format)(lines, sink));
  return layout + (sink.plan().ignores_weights ? "; any weights ignored" : "");
}

class TableReader {
 public:
  TableReader(const Schema& schema, const TableFile& file, const RowVisitor& visit)
      : schema_(schema), file_(file), sink_(schema, visit, file) {}

  absl::StatusOr<TableRecord> Read(const ProgressCallback& progress) {
    for (size_t i = 0; i < file_.paths.size(); ++i)
      RETURN_IF_ERROR(ReadPath(file_.paths[i], ShareOfWork(progress, i, file_.paths.size())));
    const std::string paths = Printable(Join(file_.paths, ", "));
    absl::StatusOr<TableRecord> record = sink_.Finish();
    RETURN_IF_ERROR(Named(paths, record.status()));
    // In JSON Lines, a key may first come in the last row.
    for (const AttributeChoice& choice : file_.attributes) {
      if (std::ranges::count(record->attribute_names, choice.name) == 0)
        return Named(paths, NoSuchColumn(choice, sink_.plan(), schema_));
    }
    v1::Manifest::Input& input = record->input;
    input.set_table(std::string(schema_.flag));
    input.set_path(paths);
    input.set_sha256(digest_.Finish());
    input.set_bytes(bytes_);
    input.set_layout((files_ > 1 ? Counted(files_, "file") + ", " : "") + Join(layouts_, ". "));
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

  absl::Status ReadPath(const std::string& path, const ProgressCallback& progress) {
    const absl::StatusOr<std::vector<std::string>> parts = ListParts(path);
    RETURN_IF_ERROR(Named(path, parts.status()));
    const uint64_t files_before = files_;
    for (size_t i = 0; i < parts->size(); ++i) {
      const std::string& part = (*parts)[i];
      const std::vector<Partition> partitions = PartitionsOf(part.substr(path.size()));
      const FileToPlan start{.path = part,
                             .is_parquet = IsParquetFile(part),
                             .is_only_part = parts->size() == 1,
                             .earlier = files_ > 0 ? &sink_.plan() : nullptr,
                             .is_later_part = files_ > files_before};
      if (!start.is_parquet && file_.columns.empty())
        RETURN_IF_ERROR(Named(path, CheckPartitions(partitions, schema_)));
      place_ = parts->size() > 1 || file_.paths.size() > 1 ? Printable(part) : "";
      RETURN_IF_ERROR(
          Named(part, ReadFile(start, partitions, ShareOfWork(progress, i, parts->size()))));
    }
    return absl::OkStatus();
  }

  absl::Status ReadFile(FileToPlan start, const std::vector<Partition>& partitions,
                        const ProgressCallback& progress) {
    ByteSource source(digest_);
    if (start.is_parquet) {
      ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> rows,
                       OpenParquet(start.path, partitions, file_.memory_limit));
      source.Open(std::move(rows));
    } else {
      RETURN_IF_ERROR(source.Open(start.path));
    }
    ASSIGN_OR_RETURN(const std::string_view first_bytes, source.Peek());
    RETURN_IF_ERROR(CheckIsText(first_bytes, schema_, start.path));
    ASSIGN_OR_RETURN(
        LineReader lines,
        LineReader::Open(source, start.is_parquet ? "" : file_.encoding, schema_.flag, progress));
    start.head = lines.PeekHead();
    RETURN_IF_ERROR(lines.status());
    if (Trim(start.head.text).empty() && start.head.is_whole) {
      bytes_ += source.bytes_read();
      return absl::OkStatus();
    }

    ASSIGN_OR_RETURN(TablePlan plan, PlanFile(start, schema_, file_));
    const bool is_new_plan = !start.is_later_part || start.earlier->first_row.empty();
    sink_.BeginFile(place_, std::move(plan));
    const absl::StatusOr<std::string> layout = ReadRows(lines, sink_);
    // To a reader, a file that fails looks as if it ended early.
    RETURN_IF_ERROR(lines.status());
    RETURN_IF_ERROR(layout.status());

    ++files_;
    bytes_ += source.bytes_read();
    std::vector<std::string> steps = source.packings();
    steps.insert(steps.end(), {start.is_parquet ? "Parquet by DuckDB" : lines.encoding(), *layout});
    if (is_new_plan && std::ranges::count(layouts_, Join(steps, ", ")) == 0)
      layouts_.push_back(Join(steps, ", "));
    return absl::OkStatus();
  }

  const Schema& schema_;
  const TableFile& file_;
  RowSink sink_;
  Sha256 digest_;
  uint64_t files_ = 0;
  uint64_t bytes_ = 0;
  std::vector<std::string> layouts_;
  std::string place_;  // Names the file in hand, if the table has several.
};

}  // namespace

absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit, const ProgressCallback& progress) {
  return TableReader(SchemaOf(table), file, visit).Read(progress);
}

}  // namespace coterie
