#include "storage/log/postgres/postgres_connection.h"

#include <endian.h>
#include <poll.h>

#include <array>
#include <thread>
#include <vector>

#include "common/base/status.h"
#include "storage/database/encoding.h"

namespace coterie {
namespace {

constexpr int kText = 0;
constexpr int kBinary = 1;

std::string_view FirstLine(std::string_view text) { return Trim(text.substr(0, text.find('\n'))); }

constexpr std::string_view kReadOnlyState = "25006";

std::string_view StateOf(const PGresult* result) {
  const char* const state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  return state == nullptr ? "" : state;
}

absl::Status StatusOf(const PGresult* result) {
  const ExecStatusType type = PQresultStatus(result);
  if (type == PGRES_COMMAND_OK || type == PGRES_TUPLES_OK) return absl::OkStatus();
  const std::string_view state = StateOf(result);
  const std::string_view cause = FirstLine(PQresultErrorMessage(result));
  if (state == "53100")  // disk_full
    return ResourceExhausted("the change log's disk is full ({}); free some disk space", cause);
  // Read-only, out of time for a lock, or in conflict. The appends divide by zero when they are
  // late.
  if (state == kReadOnlyState || state == "55P03" || state == "40001" || state == "22012")
    return ErrorMaker{absl::StatusCode::kAborted}(
        "the change log is held up ({}); check PostgreSQL, and try again", cause);
  if (state == "42501")  // insufficient_privilege
    return ErrorMaker{absl::StatusCode::kPermissionDenied}(
        "the change log cannot be used ({}); grant its role what it lacks", cause);
  if (state.starts_with("42"))  // The table is missing, or has no key yet, as during a restore.
    return FailedPrecondition("the change log cannot be used ({}); check the database and its role",
                              cause);
  return Unavailable("the change log failed ({}); check PostgreSQL, and try again", cause);
}

absl::Status CheckUrl(const std::string& url) {
  const bool has_scheme = url.starts_with("postgresql://") || url.starts_with("postgres://");
  // libpq's own message would quote the URL. After a bare @ or / in a password, it would take the
  // rest of that for a host, a port or a database, and name those.
  const std::string_view rest = std::string_view(url).substr(has_scheme ? url.find("//") + 2 : 0);
  const size_t at = rest.substr(0, rest.find('?')).rfind('@');
  const bool is_ambiguous = at != std::string_view::npos && rest.find_first_of("@/") < at;
  PQconninfoOption* const options =
      has_scheme && !is_ambiguous ? PQconninfoParse(url.c_str(), nullptr) : nullptr;
  if (options == nullptr) {
    return InvalidArgument(
        "--changes is neither `embedded` nor a URL such as postgresql://user@host/database; in a "
        "password, write @, / and % as %40, %2F and %25");
  }
  PQconninfoFree(options);
  return absl::OkStatus();
}

}  // namespace

std::string_view PostgresRows::Bytes(int row, int column) const {
  return {PQgetvalue(get(), row, column), static_cast<size_t>(PQgetlength(get(), row, column))};
}

int64_t PostgresRows::BigInt(int row, int column) const {
  std::string_view bytes = Bytes(row, column);
  uint64_t value = 0;
  return Take(bytes, value) ? static_cast<int64_t>(be64toh(value)) : 0;
}

absl::Status PostgresConnection::Close(std::string_view cause) {
  absl::Status status = Unavailable(
      "the change log cannot be reached ({}); check PostgreSQL, and try again", FirstLine(cause));
  connection_.reset();
  return status;
}

bool PostgresConnection::TryToConnect(const char* wanted_host) {
  // The URL comes last, and so may override the others.
  const std::array<const char*, 5> keys = {"connect_timeout", "fallback_application_name",
                                           "target_session_attrs", "dbname"};
  const std::array<const char*, 5> values = {"3", "coterie", wanted_host, url_.c_str()};
  connection_.reset(PQconnectdbParams(keys.data(), values.data(), /*expand_dbname=*/1));
  return PQstatus(connection_.get()) == CONNECTION_OK &&
         PQsetnonblocking(connection_.get(), 1) == 0;
}

absl::Status PostgresConnection::Connect() {
  if (!TryToConnect("read-write") && (host_ == Host::kWritable || !TryToConnect("any")))
    return Close(PQerrorMessage(connection_.get()));
  PQsetNoticeProcessor(connection_.get(), [](void*, const char*) {}, nullptr);
  return absl::OkStatus();
}

absl::StatusOr<int64_t> PostgresConnection::BackendPid() {
  ASSIGN_OR_RETURN(const PostgresRows rows,
                   Exchange("SELECT pg_backend_pid()::bigint", {}, {}, kUsualTimeout));
  return rows.BigInt(0, 0);
}

absl::Status PostgresConnection::CheckSessionIsOwn() {
  ASSIGN_OR_RETURN(const int64_t first, BackendPid());
  // A pooler makes up the process id that it gives at the start.
  if (first == PQbackendPID(connection_.get())) return absl::OkStatus();
  // One that shares sessions lends this one to another client, or this client another. Under load
  // it may do neither for a few statements, by chance.
  constexpr int kRounds = 10;
  PostgresConnection other(url_, host_);
  RETURN_IF_ERROR(other.Connect());
  for (int round = 0; round < kRounds; ++round) {
    ASSIGN_OR_RETURN(const int64_t own, BackendPid());
    ASSIGN_OR_RETURN(const int64_t theirs, other.BackendPid());
    if (own != first || theirs == first)
      return FailedPrecondition(
          "--changes names a pooler that shares sessions, as PgBouncer's transaction mode does; "
          "connect to PostgreSQL directly, or use pool_mode = session");
  }
  return absl::OkStatus();
}

absl::Status PostgresConnection::Open() {
  RETURN_IF_ERROR(CheckUrl(url_));
  RETURN_IF_ERROR(Connect());
  RETURN_IF_ERROR(CheckSessionIsOwn());
  return SetUpSession();
}

absl::Status PostgresConnection::SetUpSession() {
  // Each statement is written to see what was committed before it.
  absl::Status status =
      Exchange("SET default_transaction_isolation = 'read committed'", {}, {}, kUsualTimeout)
          .status();
  for (const std::string& statement : setup_) {
    if (status.ok()) status = Exchange(statement, {}, {}, kUsualTimeout).status();
  }
  if (!status.ok()) connection_.reset();
  return status;
}

bool PostgresConnection::IsStillOfUse() {
  if (connection_ == nullptr) return false;
  // One that the server has closed meanwhile has its last words to read, and then its end.
  while (AwaitSocket(/*to_write=*/false, {})) {
    if (PQconsumeInput(connection_.get()) == 0) return false;
  }
  const char* const read_only =
      PQparameterStatus(connection_.get(), "default_transaction_read_only");
  return host_ != Host::kWritable || read_only == nullptr || std::string_view(read_only) != "on";
}

bool PostgresConnection::AwaitSocket(bool to_write, std::chrono::milliseconds timeout) const {
  pollfd socket{.fd = PQsocket(connection_.get()),
                .events = static_cast<int16_t>(to_write ? POLLIN | POLLOUT : POLLIN)};
  return poll(&socket, 1, static_cast<int>(timeout.count())) != 0;
}

absl::StatusOr<PostgresRows> PostgresConnection::Exchange(const std::string& statement,
                                                          std::span<const uint64_t> numbers,
                                                          std::string_view bytes,
                                                          std::chrono::seconds timeout) {
  std::vector<std::string> texts;
  for (const uint64_t number : numbers) texts.push_back(std::to_string(number));
  std::vector<const char*> values;
  values.reserve(texts.size() + 1);
  for (const std::string& text : texts) values.push_back(text.c_str());
  if (!bytes.empty()) values.push_back(bytes.data());
  std::vector<int> formats(texts.size(), kText);
  formats.push_back(kBinary);
  const std::vector<int> lengths(formats.size(),
                                 static_cast<int>(bytes.size()));  // Text ignores it.

  PGconn* const connection = connection_.get();
  const auto count = static_cast<int>(values.size());
  const int is_sent =
      statement.find(' ') == std::string::npos
          ? PQsendQueryPrepared(connection, statement.c_str(), count, values.data(), lengths.data(),
                                formats.data(), kBinary)
          : PQsendQueryParams(connection, statement.c_str(), count, nullptr, values.data(),
                              lengths.data(), formats.data(), kBinary);
  if (is_sent == 0) return Close(PQerrorMessage(connection));
  // The commit comes after the first result, and may yet fail.
  PostgresRows rows(nullptr);
  while (true) {
    const int unsent = PQflush(connection);
    if (unsent == 0 && PQisBusy(connection) == 0) {
      PGresult* const next = PQgetResult(connection);
      if (next == nullptr) break;
      rows = PostgresRows(next);
    } else if (unsent >= 0 && !AwaitSocket(unsent > 0, timeout)) {
      return Close("it does not answer");
    } else if (unsent < 0 || PQconsumeInput(connection) == 0) {
      return Close(PQerrorMessage(connection));
    }
  }
  if (PQstatus(connection) != CONNECTION_OK) return Close(PQerrorMessage(connection));
  // Another host of the URL may have been promoted.
  if (StateOf(rows.get()) == kReadOnlyState) connection_.reset();
  RETURN_IF_ERROR(StatusOf(rows.get()));
  return rows;
}

absl::StatusOr<PostgresRows> PostgresConnection::Run(const std::string& statement,
                                                     std::initializer_list<uint64_t> numbers,
                                                     std::string_view bytes,
                                                     std::chrono::seconds timeout) {
  if (!IsStillOfUse()) {
    RETURN_IF_ERROR(is_in_transaction_ ? Close("the connection was lost") : Connect());
    RETURN_IF_ERROR(SetUpSession());
  }
  return Exchange(statement, numbers, bytes, timeout);
}

absl::Status PostgresConnection::InTransaction(const std::function<absl::Status()>& statements) {
  RETURN_IF_ERROR(Run("BEGIN WORK").status());
  is_in_transaction_ = true;
  absl::Status status = statements();
  if (status.ok()) status = Run("COMMIT WORK").status();
  is_in_transaction_ = false;
  if (!status.ok()) connection_.reset();  // That rolls it back.
  return status;
}

bool PostgresConnection::TakeNotifications() {
  bool has_any = false;
  for (PGnotify* note = nullptr; (note = PQnotifies(connection_.get())) != nullptr; has_any = true)
    PQfreemem(note);
  return has_any;
}

bool PostgresConnection::AwaitNotification(std::chrono::milliseconds timeout) {
  if (connection_ == nullptr) {
    std::this_thread::sleep_for(timeout);
    return false;
  }
  if (TakeNotifications()) return true;
  if (!AwaitSocket(/*to_write=*/false, timeout)) return false;
  if (PQconsumeInput(connection_.get()) != 0) return TakeNotifications();
  connection_.reset();
  return false;
}

}  // namespace coterie
