#include "offline/ingest/source/parquet.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <utility>

#include "absl/strings/str_replace.h"

#include "common/base/status.h"
#include "common/process/child.h"

namespace coterie {
namespace {

// The file is DuckDB's descriptor 3, so its name is never SQL, a pattern or a URL. On several
// threads, DuckDB would buffer rows to keep their order. In JSON, it would write a decimal id as
// 7.0, a FLOAT with digits that it never had, and text that lacks Parquet's mark for it in escapes.
// SQL cannot walk a struct, so there the escapes are undone in the JSON.
constexpr std::string_view kRowsAsJson = R"sql(
SET autoinstall_known_extensions = false;
SET threads = 1;
SET temp_directory = '';
{}
CREATE MACRO as_text(bytes) AS coalesce(try(decode(bytes)), bytes::VARCHAR);
CREATE MACRO with_texts(nest) AS coalesce(try(url_decode(regexp_replace(regexp_replace(
  replace(to_json(nest), '%', '%25'), '\\\\x([0-7][0-9A-F])', '\\u00\1', 'g'),
  '\\\\x([89A-F][0-9A-F])', '%\1', 'g'))::JSON), to_json(nest));
CREATE MACRO as_id(n) AS CASE WHEN n = trunc(n) THEN to_json(n::HUGEINT) ELSE to_json(n) END;
CREATE VIEW part AS SELECT *{} FROM read_parquet('/dev/fd/3');
SET VARIABLE cells = (
  SELECT string_agg(
    CASE regexp_replace(column_type, '^DECIMAL\(\d+,\d+\)', 'DECIMAL')
      WHEN 'DOUBLE' THEN 'nullif(' || name || ', ''nan'')'
      WHEN 'FLOAT' THEN 'nullif(' || name || '::VARCHAR::DOUBLE, ''nan'')'
      WHEN 'BLOB' THEN 'as_text(' || name || ')'
      WHEN 'BLOB[]' THEN '[as_text(entry) FOR entry IN ' || name || ']'
      WHEN 'DECIMAL' THEN 'as_id(' || name || ')'
      WHEN 'DECIMAL[]' THEN '[as_id(entry) FOR entry IN ' || name || ']'
      ELSE if(column_type LIKE '% BLOB%', 'with_texts(', '(') || name || '::' ||
           regexp_replace(column_type, 'DECIMAL\(\d+,0\)', 'HUGEINT', 'g') || ')'
    END || ' AS ' || name, ', ' ORDER BY place)
  FROM (SELECT '"' || replace(column_name, '"', '""') || '"' AS name, column_type,
               row_number() OVER () AS place
        FROM (DESCRIBE part)));
COPY (FROM query('SELECT ' || getvariable('cells') || ' FROM part')) TO '/dev/stdout' (FORMAT json);
)sql";

std::string InSqlQuotes(const std::string& text, const std::string& quote) {
  return quote + absl::StrReplaceAll(text, {{quote, quote + quote}}) + quote;
}

std::string QueryFor(const std::vector<Partition>& partitions, uint64_t memory_limit) {
  std::string constants;
  for (const auto& [column, value] : partitions) {
    constants += fmt::format(", {} AS {}", value.empty() ? "NULL" : InSqlQuotes(value, "'"),
                             InSqlQuotes(column, "\""));
  }
  const std::string setting =
      memory_limit == 0 ? "" : fmt::format("SET memory_limit = '{}B';", memory_limit / 2);
  return fmt::format(kRowsAsJson, setting, constants);
}

class ParquetStream final : public ByteStream {
 public:
  // Takes ownership of `rows`, a pipe's end.
  explicit ParquetStream(int rows) : rows_(rows) {}

  absl::Status Start(const std::string& query, int pipe, int file) {
    std::vector<std::string> environment = Environment();
    environment.insert(environment.begin(), "TZ=UTC");  // So that all machines read the same bytes.
    const MemoryFile no_input;
    return duckdb_.Start({"duckdb", "-init", "/dev/null", "-batch", "-bail", "-c", query},
                         {no_input.descriptor(), pipe, errors_.descriptor(), file},
                         std::move(environment));
  }

 private:
  absl::StatusOr<size_t> ReadSome(char* bytes, size_t size) override {
    ASSIGN_OR_RETURN(const size_t count, rows_.ReadSome(bytes, size));
    const int outcome = count > 0 ? 0 : duckdb_.Wait();
    if (outcome == 0) return count;
    if (outcome == Child::kNoSuchProgram) {
      return FailedPrecondition(
          "this is Parquet, which takes the program duckdb on the PATH; install it from "
          "duckdb.org, or with `conda install --channel conda-forge duckdb-cli`");
    }
    if (LastError().starts_with("Out of Memory"))
      return ResourceExhausted("duckdb has too little memory to read it; raise --memory-limit");
    return DataLoss(
        "duckdb failed on it with status {} ({}); fetch the file again, and check that duckdb is "
        "1.4 or later",
        outcome, LastError());
  }

  std::string LastError() const {
    constexpr size_t kWidth = 200;
    const std::string errors = errors_.Read();
    for (const std::string_view line : Split(errors, '\n')) {
      if (line.find("Error") != std::string_view::npos)
        return Shorten(absl::StrReplaceAll(ToAbsl(line), {{" '/dev/fd/3'", ""}}), kWidth);
    }
    return "no message";
  }

  FileStream rows_;
  MemoryFile errors_;
  Child duckdb_;
};

}  // namespace

bool IsParquetFile(const std::string& path) {
  constexpr std::string_view kMagic = "PAR1";
  constexpr size_t kBytesLookedAt = 4096;
  std::error_code error;
  if (path == "-" || !std::filesystem::is_regular_file(path, error)) return false;
  std::string head(kBytesLookedAt, '\0');
  head.resize(std::ifstream(path).rdbuf()->sgetn(head.data(), std::ssize(head)));
  return head.starts_with(kMagic) && head.find('\0') != std::string::npos;
}

absl::StatusOr<std::unique_ptr<ByteStream>> OpenParquet(const std::string& path,
                                                        const std::vector<Partition>& partitions,
                                                        uint64_t memory_limit) {
  std::array<int, 2> pipe{};
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const FileStream closes_file(file);
  if (file < 0 || pipe2(pipe.data(), O_CLOEXEC) != 0)
    return NotFound("cannot open it: {}; check the path", std::generic_category().message(errno));
  auto stream = std::make_unique<ParquetStream>(pipe[0]);
  const absl::Status started = stream->Start(QueryFor(partitions, memory_limit), pipe[1], file);
  close(pipe[1]);
  RETURN_IF_ERROR(started);
  return stream;
}

}  // namespace coterie
